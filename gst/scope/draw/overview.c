/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One spectrogram of the whole stream, whose length is not known until it ends.
 *
 * Results go into a fixed number of columns. Whenever those run out, each pair merges into one that
 * lasts twice as long and keeps the greater level, so memory stays the same and no click is lost.
 */
#include "palette.h"
#include "traces.h"
#include "view.h"

#include <math.h>

/* Leaves at least two columns to a pixel once the columns have begun to merge. */
#define COLUMNS_PER_PIXEL 4

typedef struct {
  R2View view;
  R2Resampler *to_rows;
  /* A column has each channel's rows, and then the traces' cells. */
  size_t panel_rows, cells, rows;
  R2Level *incoming;

  /* A ring, since in reverse the stream grows to the left. It holds columns `first` to `last`,
   * and column 0 starts at origin_ns. */
  R2Level *columns, *spare;
  size_t capacity;
  gint64 first, last;
  double origin_ns, column_ns;
  /* The times that the picture spans. */
  double from_ns, to_ns;
} Overview;

static gboolean
is_empty (const Overview *self)
{
  return self->column_ns == 0;
}

static R2Chart *
new_chart (const R2View *view, const R2Look *look)
{
  const Overview *self = (const Overview *) view;

  if (is_empty (self))
    return r2_chart_new_spectrogram (look, 0, 1);
  return r2_chart_new_spectrogram (look, self->from_ns / R2_NS_PER_SECOND,
      self->to_ns / R2_NS_PER_SECOND);
}

static gboolean
init (R2View *view)
{
  Overview *self = (Overview *) view;
  const R2Chart *chart = view->chart;

  self->panel_rows = chart->panel.height;
  self->cells = r2_traces_cells (&chart->look);
  self->rows = self->panel_rows * chart->look.channels + self->cells;
  self->capacity = COLUMNS_PER_PIXEL * (size_t) chart->panel.width;
  self->to_rows = r2_resampler_new_whole (chart->look.scale.bands, self->panel_rows);
  self->incoming = g_new (R2Level, self->panel_rows);
  self->columns = g_try_new (R2Level, self->rows * self->capacity);
  self->spare = g_try_new (R2Level, self->rows * self->capacity);
  if (self->columns)
    r2_level_clear (self->columns, self->rows * self->capacity);
  return self->columns && self->spare;
}

static void
clear (R2View *view)
{
  Overview *self = (Overview *) view;

  g_free (self->to_rows);
  g_free (self->incoming);
  g_free (self->columns);
  g_free (self->spare);
}

static R2Level *
column_in (const Overview *self, R2Level *ring, gint64 column)
{
  return ring + r2_ring_index (column, self->capacity) * self->rows;
}

static void
merge_pairs (Overview *self)
{
  R2Level *merged = self->spare;

  r2_level_clear (merged, self->rows * self->capacity);
  for (gint64 column = self->first; column <= self->last; column++)
    r2_level_raise (column_in (self, merged, r2_floor_divide (column, 2)),
        column_in (self, self->columns, column), self->rows);
  self->spare = self->columns;
  self->columns = merged;
  self->first = r2_floor_divide (self->first, 2);
  self->last = r2_floor_divide (self->last, 2);
  self->column_ns *= 2;
}

static double
column_at (const Overview *self, double ns)
{
  return (ns - self->origin_ns) / self->column_ns;
}

static void
add (R2View *view, size_t channel, const R2Level *levels, gint64 from_ns, gint64 to_ns)
{
  Overview *self = (Overview *) view;
  const R2Look *look = &view->chart->look;
  size_t cells = self->cells / look->channels;
  double from = (double) from_ns;
  /* Nanoseconds are too fine for a double to tell apart once times are huge. */
  double to = fmax ((double) to_ns, from + fmax (1, fabs (from) * 1e-12));
  gint64 first, last;

  if (is_empty (self)) {
    self->origin_ns = from;
    self->from_ns = self->to_ns = from;
    self->column_ns = to - from;
  }
  for (;; merge_pairs (self)) {
    r2_view_columns (column_at (self, from), column_at (self, to), &first, &last);
    if (MAX (last, self->last) - MIN (first, self->first) < (gint64) self->capacity)
      break;
  }
  self->first = MIN (first, self->first);
  self->last = MAX (last, self->last);
  self->from_ns = fmin (self->from_ns, from);
  self->to_ns = fmax (self->to_ns, to);

  r2_resampler_apply (self->to_rows, levels, self->incoming);
  for (gint64 column = first; column <= last; column++) {
    R2Level *rows = column_in (self, self->columns, column);

    r2_level_raise (rows + channel * self->panel_rows, self->incoming, self->panel_rows);
    r2_level_raise (rows + self->rows - self->cells + channel * cells, levels + look->scale.bands,
        cells);
  }
}

/* Fits that many rows, from the first on, to the panel's width. */
static void
fit_across (const Overview *self, size_t first, size_t rows, R2Level *grid)
{
  size_t width = self->view.chart->panel.width;
  size_t count = (size_t) (self->last - self->first + 1);
  g_autoptr (R2Resampler) across =
      r2_resampler_new (count, column_at (self, self->from_ns) - (double) self->first - 0.5,
          column_at (self, self->to_ns) - (double) self->first - 0.5, width);
  g_autofree R2Level *in = g_new (R2Level, count);

  for (size_t row = 0; row < rows; row++) {
    for (size_t i = 0; i < count; i++)
      in[i] = column_in (self, self->columns, self->first + (gint64) i)[first + row];
    r2_resampler_apply (across, in, grid + row * width);
  }
}

/* The panel's height may have changed since the first result. */
static void
draw_panel (const Overview *self, guint channel, const R2Canvas *canvas, R2Level *grid)
{
  const R2Chart *chart = self->view.chart;
  size_t width = chart->panel.width;
  g_autoptr (R2Resampler) up = r2_resampler_new_whole (self->panel_rows, chart->panel.height);
  g_autofree R2Level *in = g_new (R2Level, self->panel_rows);
  g_autofree R2Level *out = g_new (R2Level, chart->panel.height);

  fit_across (self, channel * self->panel_rows, self->panel_rows, grid);
  for (size_t x = 0; x < width; x++) {
    for (size_t row = 0; row < self->panel_rows; row++)
      in[row] = grid[row * width + x];
    r2_resampler_apply (up, in, out);
    for (int row = 0; row < chart->panel.height; row++)
      r2_chart_row (chart, canvas, channel, row)[x] = r2_palette_colour (chart->palette, out[row]);
  }
}

static gboolean
draw (R2View *view, gint64 now_ns, const R2Canvas *canvas)
{
  const Overview *self = (const Overview *) view;
  R2Look look = view->chart->look;
  size_t width = view->chart->panel.width;
  g_autofree R2Level *grid = g_try_new (R2Level, (self->panel_rows + self->cells) * width);

  if (!grid)
    return FALSE;

  R2Level *traces = grid + self->panel_rows * width;

  if (!is_empty (self)) {
    fit_across (self, self->rows - self->cells, self->cells, traces);
    r2_traces_fit (&look, traces, width);
  }

  R2Chart *chart = new_chart (view, &look);

  if (!chart)
    return FALSE;
  r2_chart_free (view->chart);
  view->chart = chart;
  r2_chart_paint (chart, canvas);
  for (guint channel = 0; !is_empty (self) && channel < chart->panels; channel++)
    draw_panel (self, channel, canvas, grid);
  if (!is_empty (self))
    r2_traces_draw (chart, canvas, traces);
  return TRUE;
}

const R2ViewClass r2_view_overview = { .size = sizeof (Overview),
  .resizable = TRUE,
  .new_chart = new_chart,
  .init = init,
  .add = add,
  .draw = draw,
  .clear = clear };
