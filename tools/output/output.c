/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output.h"

#include "cli/error.h"
#include "cli/target.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define PENDING_BYTES (1 << 18)
#define READER_POLL_US 20000
#define PART_NAME ".gst-radix2-XXXXXX.part"

static gboolean
fail (const Output *output, GError **error)
{
  const char *cause = g_strerror (errno);

  return FAIL (error, "cannot write %s: %s", target_describe (output->name), cause);
}

/* Opening */

static int
open_draft (const char *folder)
{
  int descriptor = -1;

#ifdef O_TMPFILE
  descriptor = open (folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
  if (descriptor >= 0)
    return descriptor;

  g_autofree char *part = g_build_filename (folder, PART_NAME, NULL);

  descriptor = g_mkstemp_full (part, O_RDWR | O_CLOEXEC, 0666);
  if (descriptor >= 0)
    g_unlink (part);
  return descriptor;
}

static gboolean
check_older (const Output *output, GError **error)
{
  struct stat older;

  if (stat (output->path, &older) != 0)
    return errno == ENOENT || fail (output, error);
  if (!S_ISREG (older.st_mode))
    return FAIL (error, "cannot write %s: it is not a regular file", output->name);
  if (!output->may_replace)
    return FAIL (error, "%s exists, and is left as it is", output->name);
  return access (output->path, W_OK) == 0 || fail (output, error);
}

static int
open_stream (const char *name, const int *interrupted)
{
  int descriptor = target_descriptor (name);
  struct stat status;

  if (descriptor >= 0)
    return fcntl (descriptor, F_DUPFD_CLOEXEC, 0);
  while ((descriptor = open (name, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)) < 0 &&
      errno == ENXIO && stat (name, &status) == 0 && S_ISFIFO (status.st_mode) &&
      !g_atomic_int_get (interrupted))
    g_usleep (READER_POLL_US);
  return descriptor;
}

gboolean
output_open (Output *output, const char *name, const Options *options, gboolean is_live,
    const int *interrupted, GError **error)
{
  gboolean is_stream = target_is_stream (name);
  gboolean direct = options->writes_text && (is_stream || options->microphone);

  *output = (Output){ name, is_stream ? NULL : target_resolve (name), -1, -1, !direct,
    !options->microphone && !options->no_clobber, direct && is_live,
    g_byte_array_sized_new (PENDING_BYTES), 0, 0 };
  if (is_stream)
    output->stream = open_stream (name, interrupted);
  if (is_stream ? output->stream < 0 && !fail (output, error) : !check_older (output, error))
    return FALSE;

  g_autofree char *folder =
      is_stream ? g_strdup (g_get_tmp_dir ()) : g_path_get_dirname (output->path);

  if (strstr (options->output, "{}"))
    g_mkdir_with_parents (folder, 0777);
  if (output->is_draft)
    output->descriptor = open_draft (folder);
  else if (is_stream)
    output->descriptor = fcntl (output->stream, F_DUPFD_CLOEXEC, 0);
  else
    output->descriptor = open (output->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  return output->descriptor >= 0 || fail (output, error);
}

void
output_clear (Output *output)
{
  if (output->pending && output->descriptor >= 0)
    close (output->descriptor);
  if (output->pending && output->stream >= 0)
    close (output->stream);
  g_clear_pointer (&output->pending, g_byte_array_unref);
  g_free (output->path);
}

/* Writing */

static gboolean
write_all (int descriptor, const guint8 *bytes, gsize count)
{
  for (ssize_t step; count > 0; count -= MAX (step, 0), bytes += MAX (step, 0)) {
    step = write (descriptor, bytes, count);
    if (step < 0 && errno == EAGAIN)
      poll (&(struct pollfd){ descriptor, POLLOUT, 0 }, 1, -1);
    else if (step < 0 && errno != EINTR)
      return FALSE;
  }
  return TRUE;
}

static gboolean
flush (Output *output, GError **error)
{
  if ((output->is_draft && lseek (output->descriptor, (off_t) output->pending_at, SEEK_SET) < 0) ||
      !write_all (output->descriptor, output->pending->data, output->pending->len))
    return fail (output, error);
  output->pending_at = output->position;
  g_byte_array_set_size (output->pending, 0);
  return TRUE;
}

gboolean
output_write (Output *output, const guint8 *bytes, gsize count, GError **error)
{
  GByteArray *pending = output->pending;

  if (output->position - output->pending_at > pending->len && !flush (output, error))
    return FALSE;

  gsize offset = output->position - output->pending_at;

  g_byte_array_set_size (pending, MAX (pending->len, offset + count));
  memcpy (pending->data + offset, bytes, count);
  output->position += count;
  return (!output->is_live && pending->len < PENDING_BYTES / 8 * 7) || flush (output, error);
}

/* Finishing */

/* Some file systems tell of a full quota only as a descriptor is closed. Any one of them will do.
 */
static gboolean
closes_without_error (int descriptor)
{
  int spare = dup (descriptor);

  return spare >= 0 && (close (spare) == 0 || errno == EINTR);
}

static gboolean
copy_draft (const Output *output, int to)
{
  guint8 *room = g_byte_array_set_size (output->pending, PENDING_BYTES)->data;
  ssize_t count;

  for (off_t at = 0; (count = pread (output->descriptor, room, PENDING_BYTES, at)) > 0; at += count)
    if (!write_all (to, room, count))
      return FALSE;
  return count == 0 && closes_without_error (to);
}

static gboolean
link_draft (const Output *output, const char *path)
{
  g_autofree char *own = g_strdup_printf ("/proc/self/fd/%d", output->descriptor);

  return linkat (AT_FDCWD, own, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

/* Gives the draft the older file's owner and mode, and puts it on the disk before the older file
 * goes. Only root can hand on the owner. */
static gboolean
prepare_to_replace (int descriptor, const struct stat *older)
{
  if (!older)
    return TRUE;
  if (fchown (descriptor, older->st_uid, older->st_gid) != 0 &&
      fchown (descriptor, -1, older->st_gid) != 0)
    errno = 0;
  fchmod (descriptor, older->st_mode & 0777);
  return fsync (descriptor) == 0 || errno == EINVAL;
}

/* A file that is a mount point cannot be replaced. It is touched only once there is room. */
static gboolean
overwrite (const Output *output)
{
  off_t size = lseek (output->descriptor, 0, SEEK_END);
  int older = open (output->path, O_WRONLY | O_CLOEXEC);

  if (older < 0)
    return FALSE;
#ifdef FALLOC_FL_KEEP_SIZE
  gboolean has_room =
      size == 0 || fallocate (older, FALLOC_FL_KEEP_SIZE, 0, size) == 0 || errno == EOPNOTSUPP;
#else
  gboolean has_room = TRUE;
#endif
  gboolean done = has_room && copy_draft (output, older) && ftruncate (older, size) == 0;
  int cause = errno;

  close (older);
  errno = cause;
  return done;
}

/* A link cannot replace a file, so the draft has a passing name first. Where it cannot be linked at
 * all, it is copied to that name. */
static gboolean
rename_draft (const Output *output, const struct stat *older, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (output->path);
  g_autofree char *name = g_strdup_printf (".gst-radix2-%08x.part", g_random_int ());
  g_autofree char *part = g_build_filename (folder, name, NULL);

  if (!prepare_to_replace (output->descriptor, older))
    return fail (output, error);

  gboolean linked = link_draft (output, part);
  int copy = linked ? -1 : open (part, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  gboolean is_ready =
      linked || (copy >= 0 && copy_draft (output, copy) && prepare_to_replace (copy, older));
  gboolean is_renamed = is_ready && g_rename (part, output->path) == 0;
  gboolean done =
      is_renamed || (is_ready && errno == EBUSY && overwrite (output)) || fail (output, error);

  if (copy >= 0)
    close (copy);
  if (!is_renamed && (linked || copy >= 0))
    g_unlink (part);
  return done;
}

gboolean
output_commit (Output *output, GError **error)
{
  struct stat older;

  if (!flush (output, error) ||
      !(closes_without_error (output->descriptor) || fail (output, error)) || !output->is_draft)
    return *error == NULL;
  if (!output->path)
    return copy_draft (output, output->stream) || fail (output, error);
  return link_draft (output, output->path) ||
      (check_older (output, error) &&
          rename_draft (output, stat (output->path, &older) == 0 ? &older : NULL, error));
}
