/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The spectrum as a curve for each channel, with the strongest peaks labelled, and a test tone's
 * harmonics. */
#include "pen.h"
#include "view.h"

#include "analysis/settings/result.h"

#include <math.h>

#define MOST_PEAKS 5
/* A peak is the greatest for this many font heights around, and this far above the least on both
 * sides. */
#define PEAK_ROOM 1.5
#define PEAK_RISE_DB 6
#define PEAK_RANGE_DB 60
/* A test tone is this far above every other peak, and its harmonics that far above what lies
 * between them. */
#define TONE_LEAD_DB 20
#define HARMONIC_RISE_DB 10

typedef struct {
  R2View view;
  /* The greatest levels in the frame under way: of each channel, and of any. */
  R2Level *levels, *greatest;
  /* For each column: the first band that is centred in it or beyond, and its own middle in bands.
   */
  guint *firsts;
  double *middles;
  /* Scratch, for each column. */
  double *db;
} Line;

static R2Chart *
new_chart (const R2View *view, const R2Look *look)
{
  return r2_chart_new_curves (look);
}

static double
hz_at (const R2Chart *chart, double x)
{
  return r2_scale_hz (&chart->axis, x / chart->panel.width * chart->axis.bands - 0.5);
}

static double
band_at (const R2Chart *chart, double x)
{
  return chart->look.scale.step > 0 ? r2_scale_position (&chart->look.scale, hz_at (chart, x)) : 0;
}

static gboolean
init (R2View *view)
{
  Line *self = (Line *) view;
  const R2Chart *chart = view->chart;
  size_t width = chart->panel.width, bands = chart->look.scale.bands;

  self->levels = g_try_new (R2Level, bands * (chart->look.channels + 1));
  self->firsts = g_new (guint, width + 1);
  self->middles = g_new (double, width + 1);
  self->db = g_new (double, width);
  for (size_t x = 0; x <= width; x++) {
    self->firsts[x] = (guint) CLAMP (ceil (band_at (chart, (double) x)), 0, bands);
    self->middles[x] = CLAMP (band_at (chart, (double) x + 0.5), 0, bands - 1);
  }
  self->firsts[width] = bands;
  if (!self->levels)
    return FALSE;
  self->greatest = self->levels + bands * chart->look.channels;
  r2_level_clear (self->levels, bands * (chart->look.channels + 1));
  return TRUE;
}

static void
clear (R2View *view)
{
  Line *self = (Line *) view;

  g_free (self->levels);
  g_free (self->firsts);
  g_free (self->middles);
  g_free (self->db);
}

static void
add (R2View *view, size_t channel, const R2Level *levels, gint64 from_ns, gint64 to_ns)
{
  Line *self = (Line *) view;
  size_t bands = view->chart->look.scale.bands;

  r2_level_raise (self->levels + channel * bands, levels, bands);
  r2_level_raise (self->greatest, levels, bands);
}

/* The strongest band that is centred in a column, or else the one before its middle. */
static guint
band_in (const Line *self, const R2Level *levels, int x)
{
  guint best = self->firsts[x] < self->firsts[x + 1] ? self->firsts[x] : (guint) self->middles[x];

  for (guint band = best; band < self->firsts[x + 1]; band++)
    best = levels[band] > levels[best] ? band : best;
  return best;
}

static void
fill_columns (Line *self, const R2Level *levels)
{
  for (int x = 0; x < self->view.chart->panel.width; x++) {
    guint band = band_in (self, levels, x);
    double beyond = self->firsts[x] < self->firsts[x + 1] ? 0 : self->middles[x] - band;

    self->db[x] = (levels[band] + (beyond > 0 ? beyond * (levels[band + 1] - levels[band]) : 0)) /
        R2_LEVELS_PER_DB;
  }
}

static double
y_of (const R2Chart *chart, double db)
{
  double share = (db - chart->look.min_db) / (chart->look.max_db - chart->look.min_db);

  return chart->panel.y + chart->panel.height * (1 - CLAMP (share, -0.1, 1.1));
}

static gboolean
is_peak (const Line *self, int x)
{
  const R2Chart *chart = self->view.chart;
  int room = (int) (PEAK_ROOM * chart->font_px);

  for (int side = -1; side <= 1; side += 2) {
    double least = self->db[x];

    for (int i = 1, at; (at = x + side * i) >= 0 && at < chart->panel.width && i <= 3 * room; i++) {
      if (self->db[at] > self->db[x] || (self->db[at] == self->db[x] && side < 0)) {
        if (i <= room)
          return FALSE;
        break;
      }
      least = fmin (least, self->db[at]);
    }
    if (least > self->db[x] - PEAK_RISE_DB)
      return FALSE;
  }
  return TRUE;
}

/* The top of the parabola through a band and its neighbours. */
static double
hz_of_peak (const Line *self, guint band)
{
  const R2Scale *scale = &self->view.chart->look.scale;
  const R2Level *at = self->greatest + band;
  double bend = band > 0 && band + 1 < scale->bands ? 2. * at[0] - at[-1] - at[1] : 0;

  return r2_scale_hz (scale,
      band +
          (bend > 0 && !r2_scale_is_standard (scale->type)
                  ? CLAMP ((at[1] - at[-1]) / (2 * bend), -0.5, 0.5)
                  : 0));
}

static gboolean
is_above_curves (const Line *self, cairo_rectangle_int_t box)
{
  const R2Chart *chart = self->view.chart;

  for (int x = MAX (box.x - chart->panel.x - 1, 0);
       x <= box.x - chart->panel.x + box.width && x < chart->panel.width; x++)
    if (y_of (chart, self->db[x]) < box.y + box.height + 2)
      return FALSE;
  return TRUE;
}

/* Draws the label as low as it is clear of the curves and of other labels: above the peak, or to
 * one side. */
static gboolean
place_label (const Line *self, const R2Pen *pen, int x, const char *text,
    cairo_rectangle_int_t *box)
{
  const R2Chart *chart = pen->chart;
  int width = r2_pen_text_width (pen, text), ceiling = chart->panel.y + pen->em / 6;
  int lefts[] = { x - width / 2, x + pen->tick, x - width - pen->tick, x + pen->em,
    x - width - pen->em };

  for (int y = MAX ((int) y_of (chart, self->db[x]) - pen->em * 3 / 2, ceiling);
       y >= ceiling && width + 2 * pen->tick < chart->panel.width; y -= pen->tick) {
    for (size_t i = 0; i < G_N_ELEMENTS (lefts); i++) {
      *box = (cairo_rectangle_int_t){ chart->panel.x +
            CLAMP (lefts[i], pen->tick, chart->panel.width - width - pen->tick),
        y, width, pen->em };
      if (is_above_curves (self, *box) &&
          r2_pen_label (pen, (R2Label){ 0 }, text, box->x, y + pen->em / 2, 0))
        return TRUE;
    }
  }
  return FALSE;
}

/* A peak is named by its `order` if it is a harmonic, and else by its frequency. */
static void
label_peak (const Line *self, const R2Pen *pen, int x, int order)
{
  const R2Chart *chart = pen->chart;
  double hz = hz_of_peak (self, band_in (self, self->greatest, x));
  char number[G_ASCII_DTOSTR_BUF_SIZE], level[G_ASCII_DTOSTR_BUF_SIZE];
  gboolean is_fine = hz < 100 || fabs (hz_at (chart, x + 2) - hz_at (chart, x - 2)) < 1;
  g_autofree char *name = order ? g_strdup_printf ("H%d", order)
                                : g_strconcat (g_ascii_formatd (number, sizeof number,
                                                   hz < 1        ? "%.2f"
                                                       : is_fine ? "%.1f"
                                                                 : "%.0f",
                                                   hz),
                                      " Hz", NULL);
  g_autofree char *text = g_strdup_printf ("%s, %s%s", name, self->db[x] < -0.05 ? "\u2212" : "",
      g_ascii_formatd (level, sizeof level, "%.1f", fabs (self->db[x])));
  cairo_rectangle_int_t box;

  if (!place_label (self, pen, x, text, &box))
    return;

  double top = fmax (y_of (chart, self->db[x]), chart->panel.y), column = chart->panel.x + x + 0.5;

  /* A label that had to move away has a line to its peak. */
  if (box.y + box.height + pen->em < top) {
    cairo_move_to (pen->cr, column, top);
    cairo_line_to (pen->cr, CLAMP (column, box.x, box.x + box.width), box.y + box.height + 1);
    r2_pen_set_colour (pen, pen->theme->rules);
    cairo_set_line_width (pen->cr, pen->rule);
    cairo_stroke (pen->cr);
  }
  cairo_arc (pen->cr, column, top, pen->em / 6., 0, 2 * G_PI);
  r2_pen_set_colour (pen, pen->theme->titles);
  cairo_fill (pen->cr);
}

static int
column_of (const R2Chart *chart, double hz)
{
  return (int) CLAMP ((r2_scale_position (&chart->axis, hz) + 0.5) / chart->axis.bands *
          chart->panel.width,
      0, chart->panel.width);
}

/* The column of the harmonic of that order; -1 if none stands out. */
static int
find_harmonic (const Line *self, double hz, int order)
{
  const R2Chart *chart = self->view.chart;
  int best = column_of (chart, order * hz), below = column_of (chart, (order - 0.5) * hz);
  int above = MIN (column_of (chart, (order + 0.5) * hz), chart->panel.width - 1);

  if (best <= below + 1 || best >= above - 1)
    return -1;
  best += self->db[best - 1] > fmax (self->db[best], self->db[best + 1])
      ? -1
      : self->db[best + 1] > self->db[best];
  return self->db[best] >
          fmax (fmax (self->db[below], self->db[above]) + HARMONIC_RISE_DB, chart->look.min_db)
      ? best
      : -1;
}

/* Labels the harmonics, and takes them out of the `peaks`, of which the first is the tone. */
static void
label_harmonics (const Line *self, const R2Pen *pen, GArray *peaks)
{
  double hz = hz_of_peak (self, band_in (self, self->greatest, g_array_index (peaks, int, 0)));

  for (int order = 2; order <= R2_LAST_HARMONIC; order++) {
    int x = find_harmonic (self, hz, order);

    for (guint i = peaks->len - 1; x >= 0 && i > 0; i--)
      if (ABS (g_array_index (peaks, int, i) - x) <= 1)
        g_array_remove_index (peaks, i);
    if (x >= 0)
      label_peak (self, pen, x, order);
  }
}

static void
label_peaks (Line *self, const R2Pen *pen)
{
  const R2Chart *chart = pen->chart;
  g_autoptr (GArray) peaks = g_array_new (FALSE, FALSE, sizeof (int));

  fill_columns (self, self->greatest);
  for (int x = 0; x < chart->panel.width; x++) {
    guint place = 0;

    if (self->db[x] <= chart->look.min_db || !is_peak (self, x))
      continue;
    while (place < peaks->len && self->db[g_array_index (peaks, int, place)] >= self->db[x])
      place++;
    g_array_insert_val (peaks, place, x);
  }
  if (peaks->len == 0)
    return;

  const int *columns = (const int *) peaks->data;

  label_peak (self, pen, columns[0], 0);
  if (r2_measures_overlap (chart->look.measures, R2_MEASURES (R2_THD, R2_THD_N)) ||
      (peaks->len > 1 && self->db[columns[1]] < self->db[columns[0]] - TONE_LEAD_DB))
    label_harmonics (self, pen, peaks);
  for (guint i = 1; i < MIN (peaks->len, MOST_PEAKS); i++)
    if (self->db[columns[i]] > self->db[columns[0]] - PEAK_RANGE_DB)
      label_peak (self, pen, columns[i], 0);
}

static void
draw_curves (Line *self, const R2Canvas *canvas)
{
  R2Chart *chart = self->view.chart;

  r2_chart_paint (chart, canvas);

  g_auto (R2Pen) pen = r2_pen_begin (chart, canvas);

  /* The first channel is drawn last, to lie on top. */
  for (size_t channel = chart->look.channels; channel-- > 0;) {
    fill_columns (self, self->levels + channel * chart->look.scale.bands);
    for (int x = 0; x < chart->panel.width; x++)
      cairo_line_to (pen.cr, chart->panel.x + x + 0.5, y_of (chart, self->db[x]));
    r2_pen_stroke (&pen, channel, chart->panel, FALSE);
  }
  if (chart->panel.x > 0)
    label_peaks (self, &pen);
}

static gboolean
draw (R2View *view, gint64 now_ns, const R2Canvas *canvas)
{
  Line *self = (Line *) view;
  R2Chart *chart = view->chart;

  g_array_set_size (chart->labels, chart->own_labels);
  if (canvas)
    draw_curves (self, canvas);
  r2_level_clear (self->levels, (size_t) chart->look.scale.bands * (chart->look.channels + 1));
  return TRUE;
}

const R2ViewClass r2_view_line = { .size = sizeof (Line),
  .new_chart = new_chart,
  .init = init,
  .add = add,
  .draw = draw,
  .clear = clear };
