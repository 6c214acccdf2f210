/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "target.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_LINKS 40

/* The names of descriptors are links too, but opening one anew would lose its position, or that it
 * appends. */
static int
descriptor_in (const char *path)
{
  g_autofree char *whole = g_canonicalize_filename (path, NULL);
  g_autofree char *pattern =
      g_strdup_printf ("^/(dev|proc/(self|%d))/fd/\\d{1,9}$", (int) getpid ());

  return g_regex_match_simple (pattern, whole, G_REGEX_RAW, 0)
      ? (int) g_ascii_strtoll (strrchr (whole, '/') + 1, NULL, 10)
      : -1;
}

char *
target_resolve (const char *name)
{
  char *path = g_strdup (name);

  for (int i = 0; i < MOST_LINKS; i++) {
    g_autofree char *link = g_file_read_link (path, NULL);

    if (!link || descriptor_in (path) >= 0)
      break;

    g_autofree char *folder = g_path_get_dirname (path);

    g_free (path);
    path = g_build_filename (g_path_is_absolute (link) ? "/" : folder, link, NULL);
  }
  return path;
}

int
target_descriptor (const char *name)
{
  if (g_str_equal (name, "-"))
    return STDOUT_FILENO;

  g_autofree char *path = target_resolve (name);

  return strstr (path, "/fd/") ? descriptor_in (path) : -1;
}

gboolean
target_is_stream (const char *name)
{
  struct stat status;

  return target_descriptor (name) >= 0 ||
      (stat (name, &status) == 0 && (S_ISFIFO (status.st_mode) || S_ISCHR (status.st_mode)));
}

const char *
target_describe (const char *name)
{
  return g_str_equal (name, "-") ? "standard output" : name;
}
