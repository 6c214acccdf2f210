/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bars.h"
#include "viewing.h"

#include "analysis/settings/measures.h"
#include "cli/error.h"
#include "cli/terminal.h"

#include <math.h>

#define DEFAULT_MIN_DB (-90)
/* The analyser's own floor, which measures keep. */
#define LOWEST_SHOWN_DB (-120)
/* Columns: of the scale on the left, and between the labels of frequencies. Rows: between the
 * scale's labels. */
#define SCALE_WIDTH 5
#define LABEL_PITCH 9
#define SCALE_PITCH 4

static void
read_scale (const Options *options, int *min_db, int *max_db)
{
  double gain_db = 0;

  gst_structure_get_double (options->analyser, "gain", &gain_db);
  *min_db = DEFAULT_MIN_DB + (int) gain_db;
  *max_db = (int) gain_db;
  gst_structure_get_int (options->scope, "min-db", min_db);
  gst_structure_get_int (options->scope, "max-db", max_db);
}

static void
write_status (const Plan *plan, const GstStructure *fields, GString *out)
{
  g_autofree char *base = g_filename_display_basename (plan->inputs->name);
  g_autofree char *name = terminal_escape (base);
  guint64 time = 0;

  gst_structure_get_uint64 (fields, "stream-time", &time);
  g_string_append_printf (out, "%u:%02u", (guint) (time / GST_SECOND / 60),
      (guint) (time / GST_SECOND % 60));
  for (const R2Measure *each = r2_measures; each->name; each++) {
    const GValue *value = gst_structure_get_value (fields, each->name);
    gboolean is_asked = r2_measures_have (plan->options->measures, each->id) ||
        (plan->options->message_pitch && each->quantity == R2_QUANTITY_PITCH);

    if (value && is_asked)
      g_string_append_printf (out, "  %s %.1f", each->name, g_value_get_double (value));
  }
  g_string_append_printf (out, "  %s (%s)", name, plan->inputs->description);
}

/* A column shows the greatest of the bands that it covers, in eighths of a row. */
static void
write_bars (const Options *options, const float *db, gsize bands, int columns, int rows,
    GString *out)
{
  static const char *const blocks[] = { " ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
  g_autofree double *heights = g_new (double, columns);
  gboolean has_blocks = g_get_charset (NULL);
  int min_db, max_db;

  read_scale (options, &min_db, &max_db);
  for (gsize column = 0; column < (gsize) columns; column++) {
    gsize band = column * bands / columns;
    float top = db[band];

    while (++band < (column + 1) * bands / columns)
      top = MAX (top, db[band]);
    heights[column] = 8. * rows * (top - (double) min_db) / (max_db - min_db);
  }
  for (int row = 0; row < rows; row++) {
    g_string_append (out, TERMINAL_NEXT_LINE);
    if (row % SCALE_PITCH == 0)
      g_string_append_printf (out, "%*d ", SCALE_WIDTH - 1,
          max_db - (max_db - min_db) * row / rows);
    else
      g_string_append_printf (out, "%*s", SCALE_WIDTH, "");
    for (int column = 0; column < columns; column++) {
      long eighths = lround (CLAMP (heights[column] - 8 * (rows - 1 - row), 0, 8));

      g_string_append (out, has_blocks ? blocks[eighths] : eighths >= 4 ? "#" : " ");
    }
  }
}

/* Each label begins under its column. */
static void
write_frequencies (const float *hz, gsize bands, int columns, GString *out)
{
  g_string_append_printf (out, TERMINAL_NEXT_LINE "%-*s", SCALE_WIDTH, "  Hz");
  for (gsize column = 0; column + LABEL_PITCH <= (gsize) columns; column += LABEL_PITCH)
    g_string_append_printf (out, "%-*.0f", LABEL_PITCH, hz[(2 * column + 1) * bands / columns / 2]);
}

static GstBusSyncReply
draw (GstBus *bus, GstMessage *message, gpointer data)
{
  const Plan *plan = data;
  g_autoptr (GBytes) db = NULL;
  g_autoptr (GBytes) hz = NULL;
  int columns, rows;

  if (!gst_message_has_name (message, "spectrum"))
    return GST_BUS_PASS;

  const GstStructure *fields = gst_message_get_structure (message);
  g_autoptr (GString) frame = g_string_new (NULL);

  terminal_size (&columns, &rows);
  columns -= SCALE_WIDTH + 1;
  write_status (plan, fields, frame);
  if (columns > 0 && rows > 2 &&
      gst_structure_get (fields, "magnitude", G_TYPE_BYTES, &db, "frequencies", G_TYPE_BYTES, &hz,
          NULL)) {
    gsize bands = g_bytes_get_size (hz) / sizeof (float);

    write_bars (plan->options, g_bytes_get_data (db, NULL), bands, columns, rows - 2, frame);
    write_frequencies (g_bytes_get_data (hz, NULL), bands, columns, frame);
  }
  terminal_show (frame->str);
  gst_message_unref (message);
  return GST_BUS_DROP;
}

gboolean
bars_plan (Plan *plan, GError **error)
{
  const Options *options = plan->options;
  Settings *analyser = viewing_plan (plan, "analyser", NULL);
  int min_db, max_db, is_apart = FALSE;

  read_scale (options, &min_db, &max_db);
  SETTINGS_GET (analyser, "multi-channel", &is_apart);
  if (is_apart || options->width)
    return FAIL (error, "bars in the terminal cannot follow %s",
        is_apart ? "multi-channel" : "--size");
  for (int i = 0; i < gst_structure_n_fields (options->scope); i++) {
    const char *name = gst_structure_nth_field_name (options->scope, i);

    if (!g_str_has_suffix (name, "-db") &&
        !(g_str_equal (name, "style") && properties_say (options->scope, name, "bars")))
      return FAIL (error, "bars in the terminal cannot follow %s", name);
  }
  settings_set_default (analyser, "preset=visualiser strict=true threshold=%d",
      MIN (min_db, LOWEST_SHOWN_DB));
  settings_force (analyser,
      "units=db post-messages=true message-magnitude=true message-format=bytes sync-messages=%d",
      !options->microphone);
  return min_db < max_db || FAIL (error, "min-db must be less than max-db");
}

void
bars_begin (Result *result)
{
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (result->plan.pipeline), draw, &result->plan, NULL);
}
