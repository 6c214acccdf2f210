#include "chart.h"
#include "ticks.h"

#include <math.h>
#include <string.h>

#define MINUTE 60.
#define HOUR 3600.
#define SMALLEST_FONT_PX 8
/* The widest number on a dB axis. */
#define WIDEST_DB "\u2212999"
/* In font heights: the least distance between ticks up an axis, and between labels across one. */
#define TICK_SPACING 2.4
#define TIGHT_TICK_SPACING 1.3
#define LABEL_GAP 2.
#define TIGHT_LABEL_GAP 0.6

/* A chart in the making. */
typedef struct {
  R2Chart *chart;
  cairo_t *cr;
  /* The font's height, a tick's length, and a line's width. */
  int em, tick, rule;
  gboolean grid;
  const R2Theme *theme;
} Pen;

static void
set_colour (const Pen *pen, guint32 rgb)
{
  cairo_set_source_rgb (pen->cr, (rgb >> 16 & 0xff) / 255., (rgb >> 8 & 0xff) / 255.,
      (rgb & 0xff) / 255.);
}

static void
fill (const Pen *pen, guint32 rgb, int x, int y, int width, int height)
{
  set_colour (pen, rgb);
  cairo_rectangle (pen->cr, x, y, width, height);
  cairo_fill (pen->cr);
}

static int
text_width (const Pen *pen, const char *text)
{
  cairo_text_extents_t extents;

  cairo_text_extents (pen->cr, text, &extents);
  return (int) ceil (extents.x_advance);
}

static int
widest_tick (const Pen *pen, const GArray *ticks)
{
  int widest = 0;

  for (guint i = 0; i < ticks->len; i++)
    widest = MAX (widest, text_width (pen, g_array_index (ticks, R2Tick, i).text));
  return widest;
}

/* Labels */

static gboolean
has_room_for (const R2Chart *chart, const cairo_rectangle_int_t *box)
{
  if (box->x < 0 || box->y < 0 || box->x + box->width > chart->look.width ||
      box->y + box->height > chart->look.height)
    return FALSE;
  for (guint i = 0; i < chart->labels->len; i++) {
    const cairo_rectangle_int_t *other = &g_array_index (chart->labels, R2Label, i).box;

    if (box->x < other->x + other->width && other->x < box->x + box->width &&
        box->y < other->y + other->height && other->y < box->y + box->height)
      return FALSE;
  }
  return TRUE;
}

/* Draws `text` if there is room. The point (x, y) is `halves` half-widths into its box, and
 * halfway down. */
static void
add_label (const Pen *pen, R2Label label, const char *text, int x, int y, int halves)
{
  int length = text_width (pen, text);
  int width = label.upright ? pen->em : length;
  int height = label.upright ? length : pen->em;
  double baseline = round (0.85 * pen->em);

  label.box = (cairo_rectangle_int_t){ x - width * halves / 2, y - height / 2, width, height };
  if (!has_room_for (pen->chart, &label.box))
    return;
  g_strlcpy (label.text, text, sizeof label.text);
  g_array_append_val (pen->chart->labels, label);

  cairo_save (pen->cr);
  set_colour (pen, label.axis == R2_AXIS_NONE ? pen->theme->titles : pen->theme->numbers);
  cairo_translate (pen->cr, label.box.x, label.box.y + (label.upright ? length : 0));
  cairo_rotate (pen->cr, label.upright ? -G_PI / 2 : 0);
  cairo_move_to (pen->cr, 0, baseline);
  cairo_show_text (pen->cr, text);
  cairo_restore (pen->cr);
}

/* Axes */

static int
pixel_at (double fraction, int pixels)
{
  return CLAMP ((int) floor (fraction * pixels), 0, pixels - 1);
}

/* Roomy if that gives enough ticks to read a scale from, and otherwise tight. */
static GArray *
choose_ticks_up (const Pen *pen, const R2Axis *axis, int height)
{
  GArray *ticks = r2_ticks_choose (axis, TICK_SPACING * pen->em / height);

  if (ticks->len >= 3)
    return ticks;
  g_array_unref (ticks);
  return r2_ticks_choose (axis, TIGHT_TICK_SPACING * pen->em / height);
}

/* The labels' width depends on the ticks chosen, so choose again until they fit. */
static GArray *
choose_ticks_across (const Pen *pen, const R2Axis *axis, int width)
{
  /* On a warped axis only a few pairs of ticks are at the least distance. */
  gboolean warped = axis->scale && axis->scale->type != R2_SCALE_LINEAR;
  double gap = (warped ? TIGHT_LABEL_GAP : LABEL_GAP) * pen->em;

  for (int widest = pen->em;; widest++) {
    GArray *ticks = r2_ticks_choose (axis, (widest + gap) / width);

    if (widest_tick (pen, ticks) <= widest)
      return ticks;
    g_array_unref (ticks);
  }
}

static void
draw_ticks_up (const Pen *pen, const GArray *ticks, cairo_rectangle_int_t area, R2AxisName name)
{
  gboolean on_right = name == R2_AXIS_LEGEND;
  int x = on_right ? area.x + area.width : area.x - pen->tick;

  for (guint i = 0; i < ticks->len; i++) {
    const R2Tick *tick = &g_array_index (ticks, R2Tick, i);
    int y = area.y + area.height - 1 - pixel_at (tick->fraction, area.height);

    fill (pen, pen->theme->rules, x, y - pen->rule / 2, pen->tick, pen->rule);
    if (pen->grid && !on_right)
      fill (pen, pen->theme->grid, area.x, y, area.width, 1);
    add_label (pen, (R2Label){ .axis = name, .tick = y }, tick->text,
        on_right ? x + 2 * pen->tick : x - pen->tick, y, on_right ? 0 : 2);
  }
}

static void
draw_ticks_across (const Pen *pen, const GArray *ticks, cairo_rectangle_int_t area,
    gboolean labelled)
{
  int y = area.y + area.height;

  for (guint i = 0; i < ticks->len; i++) {
    const R2Tick *tick = &g_array_index (ticks, R2Tick, i);
    int x = area.x + pixel_at (tick->fraction, area.width);

    fill (pen, pen->theme->rules, x - pen->rule / 2, y, pen->rule, pen->tick);
    if (labelled)
      add_label (pen, (R2Label){ .axis = R2_AXIS_X, .tick = x }, tick->text, x,
          y + pen->tick + pen->em * 3 / 4, 1);
  }
}

static R2Axis
level_axis (const R2Look *look)
{
  return (R2Axis){ .from = look->min_db, .to = look->max_db, .least_step = 1 };
}

static const char *
level_unit (const R2Look *look)
{
  return look->normalization == R2_NORMALIZATION_FULL_SCALE ? "dBFS"
      : look->normalization == R2_NORMALIZATION_DENSITY     ? "dB/Hz"
                                                            : "dB";
}

static void
draw_legend (const Pen *pen)
{
  const R2Chart *chart = pen->chart;
  cairo_rectangle_int_t area = chart->legend;
  R2Axis axis = level_axis (&chart->look);
  g_autoptr (GArray) ticks = choose_ticks_up (pen, &axis, area.height);

  for (int row = 0; row < area.height; row++) {
    double db = axis.from + (axis.to - axis.from) * (row + 0.5) / area.height;

    fill (pen, r2_palette_colour (chart->palette, (R2Level) lround (db * R2_LEVELS_PER_DB)), area.x,
        area.y + area.height - 1 - row, area.width, 1);
  }
  draw_ticks_up (pen, ticks, area, R2_AXIS_LEGEND);
  add_label (pen, (R2Label){ 0 }, level_unit (&chart->look), area.x,
      area.y + area.height + pen->tick + 2 * pen->em, 0);
}

/* Layout */

/* Returns whether there is room between the panels for labels. */
static gboolean
place_rows (const Pen *pen, int top, int bottom)
{
  R2Chart *chart = pen->chart;
  int channels = (int) chart->look.channels;
  int height = chart->look.height - top - bottom;
  int gap = pen->em * 7 / 4;

  g_assert (channels > 0);

  gboolean roomy = (height + gap) / channels >= gap + 2 * pen->em;

  if (!roomy || chart->look.bare)
    gap = height / channels >= 4 && !chart->look.bare ? 1 : 0;
  chart->pitch = (height + gap) / channels;
  chart->panel.y = top;
  chart->panel.height = chart->pitch - gap;
  return roomy;
}

static void
draw_panels (const Pen *pen, const GArray *x_ticks, const GArray *y_ticks, gboolean roomy)
{
  const R2Chart *chart = pen->chart;
  cairo_rectangle_int_t area = chart->panel;
  guint channels = chart->look.channels;

  for (guint channel = 0; channel < channels; channel++, area.y += chart->pitch) {
    char name[24];

    fill (pen, pen->theme->rules, area.x - pen->rule, area.y, area.width + pen->rule,
        area.height + (roomy ? pen->rule : 0));
    fill (pen, pen->theme->panel, area.x, area.y, area.width, area.height);
    if (roomy)
      draw_ticks_up (pen, y_ticks, area, R2_AXIS_Y);
    if (roomy || channel == channels - 1)
      draw_ticks_across (pen, x_ticks, area, channel == channels - 1);
    g_snprintf (name, sizeof name, "Channel %u", channel);
    if (roomy && channels > 1)
      add_label (pen, (R2Label){ 0 }, name, area.x + pen->tick, area.y - pen->em * 2 / 3, 0);
  }
}

static void
draw_chart (const Pen *pen, const R2Axis *x_axis, const char *x_title, const R2Axis *y_axis,
    const char *y_title)
{
  R2Chart *chart = pen->chart;
  const R2Look *look = &chart->look;
  int em = pen->em;
  int top = look->channels > 1 ? em * 3 / 2 : em;
  int bottom = pen->tick + 3 * em;
  int right = 2 * em + 2 * pen->tick + text_width (pen, WIDEST_DB) + em / 2;

  /* A picture too small for axes is all data. */
  if (look->bare || look->height < 2 * (top + bottom) ||
      look->height - top - bottom < (int) look->channels || look->width < 3 * right) {
    place_rows (pen, 0, 0);
    chart->panel.width = look->width;
    return;
  }

  gboolean roomy = place_rows (pen, top, bottom);
  g_autoptr (GArray) y_ticks = choose_ticks_up (pen, y_axis, chart->panel.height);
  int numbers = y_axis->scale ? widest_tick (pen, y_ticks) : text_width (pen, WIDEST_DB);
  int height = chart->pitch * ((int) look->channels - 1) + chart->panel.height;

  chart->panel.x = MIN (2 * em + numbers + 2 * pen->tick, look->width / 2);
  chart->panel.width = look->width - chart->panel.x - right;
  chart->legend = (cairo_rectangle_int_t){ look->width - right + em, top, em, height };

  g_autoptr (GArray) x_ticks = choose_ticks_across (pen, x_axis, chart->panel.width);

  draw_legend (pen);
  draw_panels (pen, x_ticks, y_ticks, roomy);
  add_label (pen, (R2Label){ 0 }, x_title, chart->panel.x + chart->panel.width / 2,
      top + height + pen->tick + 2 * em, 1);
  add_label (pen, (R2Label){ .upright = TRUE }, y_title, em / 2, top + height / 2, 0);
}

static R2Chart *
make_chart (const R2Look *look, const R2Axis *x_axis, const char *x_title, const R2Axis *y_axis,
    const char *y_title)
{
  R2Chart *chart = g_new0 (R2Chart, 1);
  int em = MAX (SMALLEST_FONT_PX, (int) lround (fmin (look->height / 48., look->width / 72.)));

  chart->look = *look;
  chart->font_px = em;
  chart->labels = g_array_new (FALSE, FALSE, sizeof (R2Label));
  chart->palette = r2_palette_new (look->palette, look->min_db, look->max_db);
  chart->surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, look->width, look->height);
  if (cairo_surface_status (chart->surface) != CAIRO_STATUS_SUCCESS) {
    r2_chart_free (chart);
    return NULL;
  }

  Pen pen = { chart, cairo_create (chart->surface), em, (em + 1) / 3, MAX (1, em / 15),
    !y_axis->scale, r2_palette_theme (look->palette) };
  cairo_font_options_t *options = cairo_font_options_create ();

  /* Subpixel smoothing would leave coloured fringes on any other screen. */
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options (pen.cr, options);
  cairo_font_options_destroy (options);
  cairo_select_font_face (pen.cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size (pen.cr, em);

  fill (&pen, look->bare ? pen.theme->panel : pen.theme->background, 0, 0, look->width,
      look->height);
  draw_chart (&pen, x_axis, x_title, y_axis, y_title);
  cairo_destroy (pen.cr);
  cairo_surface_flush (chart->surface);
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

  return make_chart (look, &time,
      unit == HOUR         ? "Time (h)"
          : unit == MINUTE ? "Time (min)"
                           : "Time (s)",
      &frequency, frequency_title (look));
}

R2Chart *
r2_chart_new_levels (const R2Look *look)
{
  R2Scale scale = with_width (look->scale);
  R2Axis frequency = { .scale = &scale, .least_step = R2_SCALE_LEAST_HZ };
  R2Axis level = level_axis (look);
  g_autofree char *title = g_strdup_printf ("Level (%s)", level_unit (look));

  return make_chart (look, &frequency, frequency_title (look), &level, title);
}

void
r2_chart_free (R2Chart *chart)
{
  cairo_surface_destroy (chart->surface);
  g_array_unref (chart->labels);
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

void
r2_chart_finish (const R2Chart *chart, const R2Canvas *canvas)
{
  const R2Look *look = &chart->look;

  for (int y = chart->pitch * (int) look->channels; look->bare && y < look->height; y++) {
    char *row = (char *) canvas->pixels + y * canvas->stride_bytes;

    memcpy (row, row - canvas->stride_bytes, sizeof (guint32) * look->width);
  }
}
