/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "formats.h"
#include "decimal.h"

#include "base/enums.h"

#define NPY_MAGIC "\x93NUMPY\x01\x00"
#define NPY_HEADER_BYTES 128

static void
append_values (GString *out, const float *values, guint count)
{
  gsize start = out->len;

  g_string_set_size (out, start + (gsize) count * (R2_DECIMAL_LONGEST + 1) + R2_DECIMAL_SLACK);
  g_string_truncate (out,
      (gsize) (r2_decimal_write (out->str + start, values, count) - 1 - out->str));
}

/* printf would cost as much as twenty values. */
static void
append_whole (GString *out, guint64 number, int least_digits)
{
  char digits[20];
  int count = 0;

  for (; number > 0 || count < least_digits; number /= 10)
    digits[sizeof digits - ++count] = (char) ('0' + number % 10);
  g_string_append_len (out, digits + sizeof digits - count, count);
}

static void
append_frequencies (GString *out, const R2Scale *scale)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  /* Twelve digits keep every centre distinct, and hide the last bits of a logarithm. */
  for (guint band = 0; band < scale->bands; band++)
    g_string_append_printf (out, "%s%s", band ? "," : "",
        g_ascii_formatd (digits, sizeof digits, "%.12g", r2_scale_hz (scale, band)));
}

static void
append_seconds (GString *out, GstClockTime time, const char *if_unknown)
{
  if (!GST_CLOCK_TIME_IS_VALID (time)) {
    g_string_append (out, if_unknown);
    return;
  }
  append_whole (out, time / GST_SECOND, 1);
  g_string_append_c (out, '.');
  append_whole (out, time % GST_SECOND, 9);
}

/* ISO 8601, to the millisecond, in the local zone. */
static void
append_clock (GString *out, const GstRadix2Record *record, const char *quote,
    const char *if_unknown)
{
  guint64 ms = (record->clock_origin / 2 + record->time / 2) / (GST_MSECOND / 2);
  g_autoptr (GDateTime) second = GST_CLOCK_TIME_IS_VALID (record->time)
      ? g_date_time_new_from_unix_local ((gint64) (ms / 1000))
      : NULL;
  g_autofree char *local = second ? g_date_time_format (second, "%Y-%m-%dT%H:%M:%S") : NULL;
  g_autofree char *zone = second ? g_date_time_format (second, "%:z") : NULL;

  if (second)
    g_string_append_printf (out, "%s%s.%03u%s%s", quote, local, (guint) (ms % 1000), zone, quote);
  else
    g_string_append (out, if_unknown);
}

static void
csv_header (GString *out, const GstRadix2SpectrumInfo *info, guint64 results, gboolean has_clock)
{
  g_string_append (out, info->scale.bands ? "time,channel," : "time,channel");
  append_frequencies (out, &info->scale);
  for (guint i = 0; i < info->columns - info->scale.bands; i++)
    g_string_append_printf (out, ",%s", r2_measures_column (info->measures, i)->name);
  g_string_append (out, has_clock ? ",clock\n" : "\n");
}

static void
csv_record (GString *out, const GstRadix2Record *record)
{
  guint columns = record->info->columns;

  for (guint channel = 0; channel < record->info->channels; channel++) {
    append_seconds (out, record->time, "");
    g_string_append_c (out, ',');
    append_whole (out, channel, 1);
    g_string_append_c (out, ',');
    append_values (out, record->values + (size_t) channel * columns, columns);
    if (record->clock_origin)
      append_clock (g_string_append_c (out, ','), record, "", "");
    g_string_append_c (out, '\n');
  }
}

/* A key with, for each channel, an array of `count` values from that column on; or if `count` is 0,
 * that column's value. */
static void
append_member (GString *out, const GstRadix2Record *record, const char *name, guint column,
    guint count)
{
  g_string_append (out, ",\"");
  g_string_append (out, name);
  g_string_append (out, "\":[");
  for (size_t channel = 0; channel < record->info->channels; channel++) {
    g_string_append (out, channel ? "," : "");
    g_string_append (out, count ? "[" : "");
    append_values (out, record->values + channel * record->info->columns + column, MAX (count, 1));
    g_string_append (out, count ? "]" : "");
  }
  g_string_append_c (out, ']');
}

static void
jsonl_record (GString *out, const GstRadix2Record *record)
{
  const GstRadix2SpectrumInfo *info = record->info;

  g_string_append (out, "{\"time\":");
  append_seconds (out, record->time, "null");
  g_string_append (out, ",\"duration\":");
  append_seconds (out, record->duration, "null");
  g_string_append (out, ",\"units\":\"");
  g_string_append (out, gst_radix2_enum_nick (gst_radix2_units_get_type (), info->units));
  g_string_append_c (out, '"');
  if (record->first && info->scale.bands) {
    g_string_append (out, ",\"frequencies\":[");
    append_frequencies (out, &info->scale);
    g_string_append_c (out, ']');
  }
  if (info->scale.bands)
    append_member (out, record, "magnitude", 0, info->scale.bands);
  for (guint i = 0; i < info->columns - info->scale.bands; i++)
    append_member (out, record, r2_measures_column (info->measures, i)->name, info->scale.bands + i,
        0);
  if (record->clock_origin)
    append_clock (g_string_append (out, ",\"clock\":"), record, "\"", "null");
  g_string_append (out, "}\n");
}

/* NPY 1.0: the magic, a little-endian length, and a Python dictionary padded with spaces. */
static void
npy_header (GString *out, const GstRadix2SpectrumInfo *info, guint64 results, gboolean has_clock)
{
  const char length[] = { NPY_HEADER_BYTES - (sizeof NPY_MAGIC - 1) - 2, 0 };
  g_autofree char *dictionary =
      g_strdup_printf ("{'descr': '%c%s', 'fortran_order': False, 'shape': (%" G_GUINT64_FORMAT
                       ", %u, %u)}",
          G_BYTE_ORDER == G_LITTLE_ENDIAN ? '<' : '>',
          info->units == R2_UNITS_COMPLEX ? "c8" : "f4", results, info->channels, info->columns);

  g_string_append_len (out, NPY_MAGIC, sizeof NPY_MAGIC - 1);
  g_string_append_len (out, length, sizeof length);
  g_string_append_printf (out, "%-*s\n", length[0] - 1, dictionary);
}

static void
npy_record (GString *out, const GstRadix2Record *record)
{
  g_string_append_len (out, (const char *) record->values,
      (gssize) (sizeof (float) * gst_radix2_info_result_floats (record->info)));
}

const GstRadix2Format gst_radix2_format_csv = {
  .media_type = "text/csv", .header = csv_header, .record = csv_record
};
const GstRadix2Format gst_radix2_format_jsonl = { .media_type = "application/x-ndjson",
  .record = jsonl_record };
const GstRadix2Format gst_radix2_format_npy = { .media_type = "application/x-npy",
  .header = npy_header,
  .counts_results = TRUE,
  .takes_complex = TRUE,
  .record = npy_record };
