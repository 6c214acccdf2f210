/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "row.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A spreadsheet takes text that begins with one of these for a formula. */
#define FORMULA_MARKS "=+-@\t\r"

Row *
row_new (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_variant_unref);
}

void
row_set_number (Row *row, const char *column, double value)
{
  if (isfinite (value))
    g_hash_table_insert (row, g_strdup (column), g_variant_ref_sink (g_variant_new_double (value)));
}

void
row_add_text (Row *row, const char *column, const char *text)
{
  GVariant *held = g_hash_table_lookup (row, column);
  g_autofree char *both =
      held ? g_strjoin ("; ", g_variant_get_bytestring (held), text, NULL) : NULL;

  if (text)
    g_hash_table_insert (row, g_strdup (column),
        g_variant_ref_sink (g_variant_new_bytestring (both ? both : text)));
}

static void
write_csv_text (const char *text, GString *out)
{
  g_autoptr (GString) cell = g_string_new (*text && strchr (FORMULA_MARKS, *text) ? "'" : "");

  g_string_replace (g_string_append (cell, text), "\"", "\"\"", 0);
  g_string_append_printf (out, strpbrk (text, ",;\"\t\r\n ") ? "\"%s\"" : "%s", cell->str);
}

/* A byte that is not UTF-8 becomes the lone surrogate that Python has for it in a file's name. */
static void
write_json_text (const char *text, GString *out)
{
  g_string_append_c (out, '"');
  for (const char *invalid = text; *text; text++) {
    if (text >= invalid)
      g_utf8_validate (text, -1, &invalid);
    if (text == invalid || (guchar) *text < ' ' || *text == '"' || *text == '\\')
      g_string_append_printf (out, "\\u%04x", (text == invalid ? 0xdc00 : 0) + (guchar) *text);
    else
      g_string_append_c (out, *text);
  }
  g_string_append_c (out, '"');
}

/* A count keeps all its digits. */
static void
write_number (double value, GString *out)
{
  g_string_append_printf (out, "%.*g", value == floor (value) ? DBL_DIG : 7, value);
}

void
row_write (Row *row, const char *columns, gboolean as_json, GString *out)
{
  g_auto (GStrv) names = g_strsplit (columns, ",", -1);

  for (char **name = names; *name; name++) {
    GVariant *cell = g_hash_table_lookup (row, *name);

    g_string_append (out, name > names ? "," : as_json ? "{" : "");
    if (as_json)
      g_string_append_printf (out, "\"%s\":%s", *name, cell ? "" : "null");
    if (cell && g_variant_is_of_type (cell, G_VARIANT_TYPE_DOUBLE))
      write_number (g_variant_get_double (cell), out);
    else if (cell)
      (as_json ? write_json_text : write_csv_text) (g_variant_get_bytestring (cell), out);
  }
  g_string_append (out, as_json ? "}\n" : "\n");
}
