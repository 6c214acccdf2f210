/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chart.h"
#include "axes.h"
#include "traces.h"

#include <math.h>
#include <string.h>

#define MINUTE 60.
#define HOUR 3600.
#define SMALLEST_FONT_PX 8
/* The widest number on a dB axis. */
#define WIDEST_DB "\u2212999"
#define WIDEST_HZ "99999"
/* The main strip is this many times as high as each of the others. */
#define MAIN_STRIP_PARTS 4
/* A logarithmic axis for linear bands starts no lower, and spans at least this ratio. */
#define LOWEST_LOG_HZ 10
#define NARROWEST_LOG_RATIO 2
/* An axis that ends below this is of vibration or the like, and spans as large a ratio. */
#define LOWEST_AUDIO_HZ 500

/* Layout */

/* What is drawn along the two axes. */
typedef struct {
  R2Axis x, y;
  const char *x_title, *y_title;
  gboolean has_strips, has_curves;
} Plan;

/* Strips lie at the bottom, each with `gap` above it. Returns how much height they take. */
static int
place_strips (R2Chart *chart, int top, int height, int gap)
{
  int count = 0, y = top + height;
  /* With no spectrum above them, the strip of levels is the main one. */
  int extra =
      !chart->panels && r2_traces_have_strip (&chart->look, R2_STRIP_DB) ? MAIN_STRIP_PARTS - 1 : 0;

  for (R2Strip strip = 0; strip < R2_STRIPS; strip++)
    count += r2_traces_have_strip (&chart->look, strip);

  int each = count == 0 ? 0
      : chart->panels   ? MIN (height * 3 / 10, height * 11 / 20 / count)
                        : height / (count + extra);

  if (each <= gap || height - count * each < (int) chart->panels)
    return 0;
  for (R2Strip strip = R2_STRIPS; strip-- > 0;) {
    int own = count == 1 && extra ? height : each * (strip == R2_STRIP_DB ? 1 + extra : 1);

    if (r2_traces_have_strip (&chart->look, strip)) {
      y -= own;
      chart->strips[strip] = (cairo_rectangle_int_t){ 0, y + gap, 0, own - gap };
    }
  }
  return top + height - y;
}

/* Returns whether there is room between the panels for labels. */
static gboolean
place_rows (const R2Pen *pen, const Plan *plan, int top, int bottom)
{
  R2Chart *chart = pen->chart;
  int panels = MAX ((int) chart->panels, 1);
  int height = chart->look.height - top - bottom;
  int gap = pen->em * 7 / 4;

  height -= plan->has_strips ? place_strips (chart, top, height, top ? gap + pen->tick : 0) : 0;

  gboolean has_label_room = (height + gap) / panels >= gap + 2 * pen->em;

  if (!has_label_room || chart->look.bare)
    gap = height / panels >= 4 && !chart->look.bare ? 1 : 0;
  chart->pitch = (height + gap) / panels;
  chart->panel.y = top;
  chart->panel.height = chart->panels ? chart->pitch - gap : 0;
  return has_label_room;
}

static void
place_columns (R2Chart *chart, int x, int width)
{
  chart->panel.x = x;
  chart->panel.width = width;
  for (R2Strip strip = 0; strip < R2_STRIPS; strip++) {
    chart->strips[strip].x = x;
    chart->strips[strip].width = width;
  }
}

/* Drawing */

static void
draw_frame (const R2Pen *pen, cairo_rectangle_int_t area, gboolean underlined)
{
  r2_pen_fill (pen, pen->theme->rules, area.x - pen->rule, area.y, pen->rule, area.height);
  if (underlined)
    r2_pen_fill (pen, pen->theme->rules, area.x - pen->rule, area.y + area.height,
        area.width + pen->rule, pen->rule);
  r2_pen_fill_background (pen, pen->theme->panel, area);
}

char *
r2_chart_channel_name (const R2Look *look, guint channel)
{
  const char *name = look->names;

  for (guint i = 0; name && i < channel; i++)
    name = strchr (name, '\n') ? strchr (name, '\n') + 1 : NULL;
  return name ? g_strndup (name, strcspn (name, "\n")) : NULL;
}

static char *
name_channel (const R2Look *look, guint channel)
{
  char *name = r2_chart_channel_name (look, channel);

  return name ? name : g_strdup_printf ("Channel %u", channel);
}

/* Of a channel's name, a key has room only for what comes before any tab. */
static char *
name_trace (const R2Look *look, const R2Measure *measure, guint channel)
{
  g_autofree char *name =
      look->names ? name_channel (look, channel) : g_strdup_printf ("%u", channel);
  size_t length = strcspn (name, "\t");

  length -= length > 0 && name[length - 1] == ':';
  return g_strdup_printf ("%s (%.*s)", measure->name, (int) length, name);
}

static gboolean
names_channels (const R2Look *look)
{
  return look->channels > 1 || look->names;
}

static void
draw_keys (const R2Pen *pen, R2MeasureSet measures, guint channels, int x, int y)
{
  const R2Chart *chart = pen->chart;
  guint series = 0;

  R2_FOR_EACH_COLUMN (measure, measures) {
    for (guint each = 0; each < channels; each++) {
      g_autofree char *name =
          channels > 1 ? name_trace (&chart->look, measure, each) : g_strdup (measure->name);

      x +=
          pen->em + r2_pen_key (pen, series++, name, x, y, chart->panel.x + chart->panel.width - x);
    }
  }
}

static void
draw_panels (const R2Pen *pen, const Plan *plan, const GArray *x_ticks, const GArray *y_ticks,
    gboolean has_label_room, gboolean is_lowest)
{
  const R2Chart *chart = pen->chart;
  const R2Look *look = &chart->look;
  cairo_rectangle_int_t area = chart->panel;
  gboolean has_overlay = plan->has_strips && !r2_measures_are_empty (r2_traces_overlaid (look));

  for (guint panel = 0; panel < chart->panels; panel++, area.y += chart->pitch) {
    g_autofree char *name = name_channel (look, panel);
    gboolean is_last = panel == chart->panels - 1;
    int x = area.x + pen->tick, y = area.y - pen->em * 2 / 3;

    draw_frame (pen, area, has_label_room);
    if (has_label_room)
      r2_axes_draw_up (pen, y_ticks, area, R2_AXIS_Y, !plan->y.scale);
    if (has_label_room || is_last)
      r2_axes_draw_across (pen, x_ticks, area, is_last && is_lowest, plan->has_curves);
    if (has_label_room && names_channels (look) && !plan->has_curves)
      x +=
          2 * pen->em + r2_pen_caption (pen, name, x, y, has_overlay ? area.width / 2 : area.width);
    if (panel == 0 && has_overlay)
      draw_keys (pen, r2_traces_overlaid (look), 1, x, y);
  }
}

/* The unit that all in the strip of levels have, or else plain dB. */
static char *
unit_of_levels (const R2Look *look)
{
  const char *base = look->normalization == R2_NORMALIZATION_FULL_SCALE ? "dBFS" : "dB";
  R2MeasureSet measures = r2_traces_in_strip (look, R2_STRIP_DB);
  g_autofree char *shared = NULL;

  R2_FOR_EACH_COLUMN (measure, measures) {
    g_autofree char *unit = r2_level_unit (measure->quantity, base, look->weighting);

    if (!shared)
      shared = g_steal_pointer (&unit);
    else if (!g_str_equal (shared, unit))
      return g_strdup ("dB");
  }
  return g_steal_pointer (&shared);
}

static void
draw_strips (const R2Pen *pen, const GArray *x_ticks, int bottom)
{
  static const char *const titles[R2_STRIPS] = { "Hz", NULL, "MIDI", "BPM", "LU", "Seconds",
    "Samples", "", "" };
  const R2Look *look = &pen->chart->look;
  g_autofree char *unit = unit_of_levels (look);

  for (R2Strip strip = 0; strip < R2_STRIPS; strip++) {
    cairo_rectangle_int_t area = pen->chart->strips[strip];
    R2Axis axis = {
      .from = look->ranges[strip].from, .to = look->ranges[strip].to, .least_step = 0.1
    };

    if (area.height == 0)
      continue;

    g_autoptr (GArray) ticks = r2_axes_choose_up (pen, &axis, area.height);

    draw_frame (pen, area, TRUE);
    r2_axes_draw_up (pen, ticks, area, R2_AXIS_STRIP, TRUE);
    r2_axes_draw_across (pen, x_ticks, area, area.y + area.height == bottom, FALSE);
    draw_keys (pen, r2_traces_in_strip (look, strip), look->channels, area.x + pen->tick,
        area.y - pen->em * 2 / 3);
    r2_pen_label (pen, (R2Label){ .upright = TRUE }, titles[strip] ? titles[strip] : unit,
        pen->em / 2, area.y + area.height / 2, 0);
  }
}

/* Above the panel: each name on a line of its own if they are long, or else side by side. */
static int
key_lines (const R2Look *look, const Plan *plan, int em)
{
  int lines = look->names ? (int) MIN (look->channels, (guint) (look->height / em / 6)) : 1;

  return plan->has_curves && names_channels (look) ? lines : 0;
}

static void
draw_curve_keys (const R2Pen *pen, int lines)
{
  const R2Chart *chart = pen->chart;
  int columns = lines ? ((int) chart->look.channels + lines - 1) / lines : 0;

  for (int i = 0; lines && i < (int) chart->look.channels; i++) {
    g_autofree char *name = name_channel (&chart->look, i);
    int room = MIN (chart->panel.width / columns, chart->look.names ? G_MAXINT : 9 * pen->em);

    r2_pen_key (pen, i, name, chart->panel.x + i / lines * room,
        chart->panel.y - pen->em * 3 / 4 - (lines - 1 - i % lines) * pen->em * 5 / 4,
        room - pen->tick);
  }
}

static void
draw_chart (const R2Pen *pen, const Plan *plan)
{
  R2Chart *chart = pen->chart;
  const R2Look *look = &chart->look;
  int em = pen->em, keys = key_lines (look, plan, em);
  gboolean has_legend = chart->panels && !plan->has_curves;
  gboolean has_heading = has_legend &&
      (names_channels (look) ||
          (plan->has_strips && !r2_measures_are_empty (r2_traces_overlaid (look))));
  int top = (has_heading   ? em * 3 / 2
                    : keys ? em / 2 + keys * em * 5 / 4
                           : em) +
      (look->title ? em * (has_heading || keys ? 4 : 3) / 2 : 0);
  int bottom = pen->tick + 3 * em;
  int right = 2 * em + 2 * pen->tick + r2_pen_text_width (pen, WIDEST_DB) + em / 2;

  /* A picture too small for axes is all data. */
  if (look->bare || look->height < 2 * (top + bottom) ||
      look->height - top - bottom < (int) chart->panels || look->width < 3 * right) {
    place_rows (pen, plan, 0, 0);
    place_columns (chart, 0, look->width);
    return;
  }

  gboolean has_label_room = place_rows (pen, plan, top, bottom);
  g_autoptr (GArray) y_ticks =
      chart->panels ? r2_axes_choose_up (pen, &plan->y, chart->panel.height) : NULL;
  int numbers =
      y_ticks && plan->y.scale ? r2_axes_widest (pen, y_ticks) : r2_pen_text_width (pen, WIDEST_DB);
  int height = chart->pitch * MAX ((int) chart->panels - 1, 0) + chart->panel.height,
      end = top + height;

  for (R2Strip strip = 0; strip < R2_STRIPS; strip++) {
    if (chart->strips[strip].height > 0) {
      numbers = MAX (numbers,
          r2_pen_text_width (pen,
              strip == R2_STRIP_HZ || strip == R2_STRIP_SAMPLES ? WIDEST_HZ : WIDEST_DB));
      end = chart->strips[strip].y + chart->strips[strip].height;
    }
  }

  int left = MIN (2 * em + numbers + 2 * pen->tick, look->width / 2);

  place_columns (chart, left, look->width - left - (has_legend ? right : 2 * em));

  g_autoptr (GArray) x_ticks = r2_axes_choose_across (pen, &plan->x, chart->panel.width);

  if (look->title)
    r2_pen_caption (pen, look->title, left, em * 5 / 4, look->width - left - em);
  if (has_legend) {
    chart->legend = (cairo_rectangle_int_t){ look->width - right + em, top, em, height };
    r2_axes_draw_legend (pen);
  }
  draw_panels (pen, plan, x_ticks, y_ticks, has_label_room, end == top + height);
  draw_strips (pen, x_ticks, end);
  draw_curve_keys (pen, keys);
  r2_pen_label (pen, (R2Label){ 0 }, plan->x_title, left + chart->panel.width / 2,
      end + pen->tick + 2 * em, 1);
  if (chart->panels)
    r2_pen_label (pen, (R2Label){ .upright = TRUE }, plan->y_title, em / 2, top + height / 2, 0);
}

static char *
hold (char *text)
{
  return text ? g_ref_string_acquire (text) : NULL;
}

R2Chart *
r2_chart_new_blank (const R2Look *look)
{
  R2Chart *chart = g_new (R2Chart, 1);

  *chart = (R2Chart){ .look = *look,
    .labels = g_array_new (FALSE, FALSE, sizeof (R2Label)),
    .font_px = MAX (SMALLEST_FONT_PX, (int) lround (fmin (look->height / 48., look->width / 72.))),
    .palette = r2_palette_new (look->palette, look->min_db, look->max_db, look->transparent),
    .surface = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, look->width, look->height) };
  chart->look.title = hold (look->title);
  chart->look.names = hold (look->names);
  if (cairo_surface_status (chart->surface) != CAIRO_STATUS_SUCCESS) {
    r2_chart_free (chart);
    return NULL;
  }

  g_auto (R2Pen) pen = r2_pen_begin (chart, NULL);

  r2_pen_fill_background (&pen, look->bare ? pen.theme->panel : pen.theme->background,
      (cairo_rectangle_int_t){ 0, 0, look->width, look->height });
  return chart;
}

static R2Chart *
make_chart (const R2Look *look, const Plan *plan)
{
  R2Chart *chart = r2_chart_new_blank (look);

  if (!chart)
    return NULL;
  chart->panels = look->scale.bands == 0 ? 0 : plan->has_curves ? 1 : look->channels;
  chart->axis = plan->x.scale ? *plan->x.scale : *plan->y.scale;

  g_auto (R2Pen) pen = r2_pen_begin (chart, NULL);

  draw_chart (&pen, plan);
  chart->own_labels = chart->labels->len;
  return chart;
}

/* A lone bin has no width; any will do to put its tick in the middle. */
static R2Scale
with_width (R2Scale scale)
{
  scale.step = scale.step > 0 ? scale.step : 1;
  return scale;
}

static const char *
frequency_title (const R2Look *look)
{
  return look->scale.type == R2_SCALE_NOTE ? "Note" : "Frequency (Hz)";
}

R2Chart *
r2_chart_new_spectrogram (const R2Look *look, double from_seconds, double to_seconds)
{
  R2Scale scale = with_width (look->scale);
  double length = to_seconds - from_seconds;
  double unit = length > 3 * HOUR ? HOUR : length > 20 * MINUTE ? MINUTE : 1;
  R2Axis time = { .from = from_seconds / unit, .to = to_seconds / unit, .least_step = 1e-9 };
  R2Axis frequency = { .scale = &scale, .least_step = R2_SCALE_LEAST_HZ };

  return make_chart (look,
      &(Plan){ time, frequency,
          unit == HOUR         ? "Time (h)"
              : unit == MINUTE ? "Time (min)"
                               : "Time (s)",
          frequency_title (look), TRUE, FALSE });
}

static R2Chart *
make_level_chart (const R2Look *look, const R2Scale *scale, gboolean has_curves)
{
  R2Axis frequency = { .scale = scale, .least_step = R2_SCALE_LEAST_HZ };
  g_autofree char *unit = r2_axes_level_unit (look);
  g_autofree char *title = g_strdup_printf (look->weighting ? "Level, %s" : "Level (%s)", unit);

  return make_chart (look,
      &(Plan){
          frequency, r2_axes_of_level (look), frequency_title (look), title, FALSE, has_curves });
}

R2Chart *
r2_chart_new_levels (const R2Look *look)
{
  R2Scale scale = with_width (look->scale);

  return make_level_chart (look, &scale, FALSE);
}

R2Chart *
r2_chart_new_curves (const R2Look *look)
{
  R2Scale scale = with_width (look->scale);
  double high_hz = r2_scale_hz (&scale, scale.bands - 1.);
  double low_hz = fmax (fmax (scale.origin, scale.step),
      high_hz < LOWEST_AUDIO_HZ ? high_hz / LOWEST_AUDIO_HZ : LOWEST_LOG_HZ);

  if (look->log_axis && scale.type == R2_SCALE_LINEAR && high_hz > NARROWEST_LOG_RATIO * low_hz)
    scale = r2_scale_make (R2_SCALE_LOG, 1, 0, low_hz, high_hz, R2_A4_HZ);
  return make_level_chart (look, &scale, TRUE);
}

void
r2_chart_free (R2Chart *chart)
{
  cairo_surface_destroy (chart->surface);
  g_array_unref (chart->labels);
  g_clear_pointer (&chart->look.title, g_ref_string_release);
  g_clear_pointer (&chart->look.names, g_ref_string_release);
  g_free (chart->palette);
  g_free (chart);
}

void
r2_chart_paint (const R2Chart *chart, const R2Canvas *canvas)
{
  const guint8 *from = cairo_image_surface_get_data (chart->surface);
  size_t row_bytes = sizeof (guint32) * chart->look.width;

  for (int y = 0; y < chart->look.height; y++)
    memcpy ((char *) canvas->pixels + y * canvas->stride_bytes, from + y * row_bytes, row_bytes);
}

static void
divide_by_alpha (guint32 *pixels, int count)
{
  for (int x = 0; x < count; x++) {
    guint32 pixel = pixels[x], alpha = pixel >> 24;

    if (alpha == 0 || alpha == 0xff)
      continue;
    pixels[x] = alpha << 24;
    for (int shift = 0; shift < 24; shift += 8)
      pixels[x] |= MIN (((pixel >> shift & 0xff) * 0xff + alpha / 2) / alpha, 0xff) << shift;
  }
}

void
r2_chart_finish (const R2Chart *chart, const R2Canvas *canvas)
{
  const R2Look *look = &chart->look;
  int end = look->bare && chart->panels ? look->height : 0;

  for (R2Strip strip = 0; strip < R2_STRIPS; strip++)
    end = chart->strips[strip].height ? MIN (end, chart->strips[strip].y) : end;
  for (int y = chart->pitch * (int) chart->panels; y < end; y++) {
    char *row = (char *) canvas->pixels + y * canvas->stride_bytes;

    memcpy (row, row - canvas->stride_bytes, sizeof (guint32) * look->width);
  }
  for (int y = 0; look->transparent && y < look->height; y++)
    divide_by_alpha ((guint32 *) ((char *) canvas->pixels + y * canvas->stride_bytes), look->width);
}
