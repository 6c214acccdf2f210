#include "source.h"
#include "error.h"
#include "word.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <gst/gst.h>
#include <string.h>

#ifndef O_NONBLOCK
#define O_NONBLOCK 0
#endif

#define OGG_HEADER_BYTES 27
#define OGG_BEGINS_STREAM 2
#define WAV_MS_ADPCM 2
#define WAV_IMA_ADPCM 17

/* Demuxers play a WAV, AIFF or Ogg file that stops short without a word. */
static gboolean
stops_short (const guint8 *data, gsize size)
{
  if (size >= 8 && (memcmp (data, "RIFF", 4) == 0 || memcmp (data, "FORM", 4) == 0)) {
    guint32 declared = word_at (data + 4, data[0] == 'F');

    /* Streamed files declare a size near 2 or 4 GiB. */
    return declared > size && declared < 0x7fff0000;
  }
  for (gsize at = size; size > 6 && memcmp (data, "OggS", 4) == 0 && at >= 6; at--)
    if (memcmp (data + at - 6, "OggS", 4) == 0)
      return !(data[at - 1] & 4);
  return FALSE;
}

/* Ogg files that were made to be reproducible share a serial number. If they are joined, a demuxer
 * that seeks takes them for one. */
static gboolean
repeats_ogg_serial (const guint8 *data, gsize size)
{
  for (gsize at = 0, next; at + OGG_HEADER_BYTES <= size && memcmp (data + at, "OggS", 4) == 0;
       at = next) {
    const guint8 *lengths = data + at + OGG_HEADER_BYTES;

    if (at > 0 && (data[at + 5] & OGG_BEGINS_STREAM) && memcmp (data + at + 14, data + 14, 4) == 0)
      return TRUE;
    next = at + OGG_HEADER_BYTES + lengths[-1];
    for (int i = 0; i < lengths[-1] && next <= size; i++)
      next += lengths[i];
  }
  return FALSE;
}

static gboolean
is_adpcm_wav (const guint8 *data, gsize size)
{
  if (size < 12 || memcmp (data, "RIFF", 4) != 0 || memcmp (data + 8, "WAVE", 4) != 0)
    return FALSE;
  for (guint64 at = 12; at + 12 <= size;
       at += 8 + (word_at (data + at + 4, FALSE) + (guint64) 1) / 2 * 2) {
    guint codec = word_at (data + at + 8, FALSE) & 0xffff;

    if (memcmp (data + at, "fmt ", 4) == 0)
      return codec == WAV_MS_ADPCM || codec == WAV_IMA_ADPCM;
  }
  return FALSE;
}

static gboolean
inspect (Source *source, GError **error)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (source->path, FALSE, error);

  /* A file that is too large for the address space can still be decoded. */
  if (!file && g_error_matches (*error, G_FILE_ERROR, G_FILE_ERROR_NOMEM))
    g_clear_error (error);
  if (!file)
    return *error == NULL;

  const guint8 *data = (const guint8 *) g_mapped_file_get_contents (file);

  source->bytes = g_mapped_file_get_length (file);
  if (source->bytes == 0)
    return FAIL (error, "the file is empty");
  source->mp3 = mp3_read_tag (data, source->bytes);
  source->truncated = stops_short (data, source->bytes) || source->mp3.bytes > source->bytes;
  source->is_sequential = repeats_ogg_serial (data, source->bytes);
  source->has_false_times = source->is_sequential || is_adpcm_wav (data, source->bytes);
  return TRUE;
}

char *
source_path (const char *name)
{
  if (g_file_test (name, G_FILE_TEST_EXISTS) || !strstr (name, "://") || !gst_uri_is_valid (name))
    return g_strdup (name);
  return g_filename_from_uri (name, NULL, NULL);
}

gboolean
source_open (Source *source, const char *name, GError **error)
{
  *source = (Source){ .path = source_path (name), .descriptor = -1 };
  if (!source->path) {
    source->uri = g_strdup (name);
    return TRUE;
  }
  if (!g_file_test (source->path, G_FILE_TEST_EXISTS))
    return FAIL (error, "there is no such file");
  if (g_file_test (source->path, G_FILE_TEST_IS_DIR))
    return FAIL (error, "it is a folder, not a regular file");
  if (g_file_test (source->path, G_FILE_TEST_IS_REGULAR))
    return inspect (source, error);
  /* Looking into a pipe would use it up. Opening one must not wait, as nothing could interrupt
   * that. */
  source->descriptor = g_open (source->path, O_RDONLY | O_NONBLOCK, 0);
  return source->descriptor >= 0 || FAIL (error, "%s", g_strerror (errno));
}

void
source_clear (Source *source)
{
  if (source->path && source->descriptor >= 0)
    g_close (source->descriptor, NULL);
  g_free (source->path);
  g_free (source->uri);
}
