/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bars, each with a cap that holds its recent peak and then falls. */
#include "palette.h"
#include "view.h"

#include <math.h>

#define CAP_HOLD_SECONDS 0.5
/* Narrower bars touch, and merge into a curve. */
#define NARROWEST_SEPARATE_BAR_PX 4

typedef struct {
  R2View view;
  /* Per channel: a bar per band, or per column of pixels if those would be too narrow. */
  size_t bars;
  R2Resampler *to_bars;
  R2Level *incoming;
  /* The greatest levels in the frame under way. */
  R2Level *levels;
  R2Cap *peaks;
  /* For each column of pixels, in rows. */
  int *heights;
} Bars;

static R2Chart *
new_chart (const R2View *view, const R2Look *look)
{
  return r2_chart_new_levels (look);
}

static gboolean
init (R2View *view)
{
  Bars *self = (Bars *) view;
  const R2Look *look = &view->chart->look;
  size_t width = view->chart->panel.width;

  self->bars = look->scale.bands <= width / NARROWEST_SEPARATE_BAR_PX ? look->scale.bands : width;
  self->to_bars = r2_resampler_new_whole (look->scale.bands, self->bars);
  self->incoming = g_new (R2Level, self->bars);
  self->heights = g_new (int, width);
  self->levels = g_try_new (R2Level, self->bars * look->channels);
  self->peaks = g_try_new (R2Cap, self->bars * look->channels);
  if (!self->levels || !self->peaks)
    return FALSE;
  r2_level_clear (self->levels, self->bars * look->channels);
  for (size_t i = 0; i < self->bars * look->channels; i++)
    self->peaks[i] = (R2Cap){ -INFINITY, 0 };
  return TRUE;
}

static void
clear (R2View *view)
{
  Bars *self = (Bars *) view;

  g_free (self->to_bars);
  g_free (self->incoming);
  g_free (self->heights);
  g_free (self->levels);
  g_free (self->peaks);
}

static void
add (R2View *view, size_t channel, const R2Level *levels, gint64 from_ns, gint64 to_ns)
{
  Bars *self = (Bars *) view;

  r2_resampler_apply (self->to_bars, levels, self->incoming);
  r2_level_raise (self->levels + channel * self->bars, self->incoming, self->bars);
}

/* How many rows reach up to a level, the one that holds it included. */
static int
rows_for (const R2Chart *chart, double db)
{
  double fraction = (db - chart->look.min_db) / (chart->look.max_db - chart->look.min_db);

  return fraction > 0
      ? MIN ((int) (fmin (fraction, 1) * chart->panel.height) + 1, chart->panel.height)
      : 0;
}

/* The columns of pixels that a bar fills. */
static void
bar_columns (const Bars *self, size_t bar, size_t *left, size_t *right)
{
  size_t width = self->view.chart->panel.width;
  size_t gap = self->bars < width ? MAX (1, width / self->bars / 8) : 0;

  *left = bar * width / self->bars + gap / 2;
  *right = (bar + 1) * width / self->bars - (gap + 1) / 2;
}

static void
draw_bars (Bars *self, guint channel, const R2Canvas *canvas)
{
  const R2Chart *chart = self->view.chart;
  const R2Look *look = &chart->look;
  int width = chart->panel.width;
  int *heights = self->heights;
  int tallest = 0;

  for (int x = 0; x < width; x++)
    heights[x] = 0;
  for (size_t bar = 0, x, right; bar < self->bars; bar++) {
    int height =
        rows_for (chart, (double) self->levels[channel * self->bars + bar] / R2_LEVELS_PER_DB);

    for (bar_columns (self, bar, &x, &right); x < right; x++)
      heights[x] = height;
    tallest = MAX (tallest, height);
  }
  for (int row = 0; row < tallest; row++) {
    double db = look->min_db + (look->max_db - look->min_db) * (row + 0.5) / chart->panel.height;
    guint32 colour = r2_palette_colour (chart->palette, (R2Level) lround (db * R2_LEVELS_PER_DB));
    guint32 *line = r2_chart_row (chart, canvas, channel, row);

    for (int x = 0; x < width; x++)
      line[x] = heights[x] > row ? colour : line[x];
  }
}

static void
draw_caps (const Bars *self, guint channel, gint64 now_ns, const R2Canvas *canvas)
{
  const R2Chart *chart = self->view.chart;
  guint32 colour = 0xff000000 | r2_palette_theme (chart->look.palette)->titles;
  int thickness = MAX (1, chart->font_px / 7);

  for (size_t bar = 0, x, right; bar < self->bars; bar++) {
    int top = rows_for (chart,
        r2_cap_db (&self->peaks[channel * self->bars + bar], now_ns, CAP_HOLD_SECONDS));

    for (int row = MAX (0, top - thickness); row < top; row++)
      for (bar_columns (self, bar, &x, &right); x < right; x++)
        r2_chart_row (chart, canvas, channel, row)[x] = colour;
  }
}

static gboolean
draw (R2View *view, gint64 now_ns, const R2Canvas *canvas)
{
  Bars *self = (Bars *) view;
  guint channels = view->chart->look.channels;

  for (size_t i = 0; i < self->bars * channels; i++) {
    double db = (double) self->levels[i] / R2_LEVELS_PER_DB;

    if (db >= r2_cap_db (&self->peaks[i], now_ns, CAP_HOLD_SECONDS))
      self->peaks[i] = (R2Cap){ db, now_ns };
  }
  if (canvas)
    r2_chart_paint (view->chart, canvas);
  for (guint channel = 0; canvas && channel < channels; channel++) {
    draw_bars (self, channel, canvas);
    draw_caps (self, channel, now_ns, canvas);
  }
  r2_level_clear (self->levels, self->bars * channels);
  return TRUE;
}

const R2ViewClass r2_view_bars = { .size = sizeof (Bars),
  .new_chart = new_chart,
  .init = init,
  .add = add,
  .draw = draw,
  .clear = clear };
