#include "tasks.h"
#include "error.h"
#include "input/input.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>

static char *
stem_of (const char *input)
{
  g_autofree char *path = input_path (input);
  g_autofree char *address = path ? NULL : g_strndup (input, strcspn (input, "?#"));
  char *stem = g_path_get_basename (path ? path : address);
  char *dot = strrchr (stem, '.');

  if (dot && dot > stem)
    *dot = '\0';
  return stem;
}

/* The same for all names of one place, through any links among its folders. */
static char *
place_of (const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *name = g_path_get_basename (path);
  GStatBuf status;

  /* Windows gives every folder the inode 0. */
  if (g_stat (folder, &status) != 0 || status.st_ino == 0)
    return g_canonicalize_filename (path, NULL);
  return g_strdup_printf ("%" G_GUINT64_FORMAT ":%" G_GUINT64_FORMAT ":%s", (guint64) status.st_dev,
      (guint64) status.st_ino, name);
}

GPtrArray *
targets_name (const Options *options, GError **error)
{
  g_autoptr (GPtrArray) targets = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) inputs = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GHashTable) writers = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_auto (GStrv) parts = g_strsplit (options->output, "{}", -1);

  for (guint i = 0; i < options->inputs->len; i++) {
    g_autofree char *path = input_path (options->inputs->pdata[i]);

    if (path)
      g_hash_table_add (inputs, place_of (path));
  }
  for (guint i = 0; i < options->inputs->len; i++) {
    char *input = options->inputs->pdata[i];
    g_autofree char *stem = stem_of (input);
    char *target = g_strjoinv (stem, parts);
    g_autofree char *place = place_of (target);
    const char *rival = g_hash_table_lookup (writers, place);

    g_ptr_array_add (targets, target);
    if (rival)
      g_set_error (error, TOOL_ERROR, 0, "%s and %s would both be written to %s%s", rival, input,
          target, parts[1] ? "" : "; put {} in the output's name");
    else if (g_hash_table_contains (inputs, place))
      g_set_error (error, TOOL_ERROR, 0, "the output %s would replace an input", target);
    if (*error)
      return NULL;
    g_hash_table_insert (writers, g_steal_pointer (&place), input);
  }
  return g_steal_pointer (&targets);
}

char *
target_begin (const char *path, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *draft = g_build_filename (folder, ".gst-radix2-XXXXXX.part", NULL);

  if (g_file_test (path, G_FILE_TEST_EXISTS) && !g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
    g_set_error (error, TOOL_ERROR, 0, "cannot write %s: it is not a regular file", path);
    return NULL;
  }

  int descriptor = g_mkstemp_full (draft, O_WRONLY, 0666);

  if (descriptor < 0) {
    g_set_error (error, TOOL_ERROR, 0, "cannot write %s: %s", path, g_strerror (errno));
    return NULL;
  }
  g_close (descriptor, NULL);
  return g_steal_pointer (&draft);
}

gboolean
target_commit (const char *draft, const char *path, GError **error)
{
  return g_rename (draft, path) == 0 ||
      FAIL (error, "cannot write %s: %s", path, g_strerror (errno));
}
