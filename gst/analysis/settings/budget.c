/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "budget.h"
#include "error.h"

#include <math.h>

#define MIB (1024. * 1024.)
#define MEMORY_LIMIT (1024 * MIB)

gboolean
r2_check_memory (double bytes, GError **error, const char *format, ...)
{
  va_list arguments;

  if (bytes <= MEMORY_LIMIT)
    return TRUE;
  va_start (arguments, format);
  g_autofree char *properties = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return r2_refuse (error, "%s would need %.0f MiB of working memory; the limit is 1 GiB",
      properties, ceil (bytes / MIB));
}
