/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "error.h"

GQuark
r2_error_quark (void)
{
  return g_quark_from_static_string ("radix2-analysis-error");
}

gboolean
r2_refuse (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (R2_ERROR, R2_ERROR_SETTINGS, format, arguments));
  va_end (arguments);
  return FALSE;
}

gboolean
r2_out_of_memory (GError **error)
{
  g_set_error_literal (error, R2_ERROR, R2_ERROR_MEMORY,
      "Out of memory for the analysis: use smaller sizes, or fewer bands or channels");
  return FALSE;
}
