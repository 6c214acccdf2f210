/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scrolling spectrogram: the present is at the right edge. */
#include "palette.h"
#include "traces.h"
#include "view.h"

#include <math.h>
#include <string.h>

typedef struct {
  R2View view;
  R2Resampler *to_rows;
  R2Level *column;
  /* A ring of columns for each row of each panel, and for each of the traces' cells. It is twice
   * the panel's width, since results can run ahead of the frame that is drawn. */
  R2Level *rings;
  size_t capacity, cells, rows;
  /* The cells' rings in order. */
  R2Level *traces;
  double columns_per_ns;
  gint64 newest;
} Spectrogram;

static R2Chart *
new_chart (const R2View *view, const R2Look *look)
{
  return r2_chart_new_spectrogram (look, -(double) look->span_ns / R2_NS_PER_SECOND, 0);
}

static gboolean
init (R2View *view)
{
  Spectrogram *self = (Spectrogram *) view;
  const R2Chart *chart = view->chart;

  self->capacity = 2 * (size_t) chart->panel.width;
  self->cells = r2_traces_cells (&chart->look);
  self->rows = (size_t) chart->panel.height * chart->look.channels + self->cells;
  self->traces = g_try_new (R2Level, self->cells * chart->panel.width + 1);
  self->columns_per_ns = chart->panel.width / (double) chart->look.span_ns;
  self->newest = G_MININT64 / 2;
  self->to_rows = r2_resampler_new_whole (chart->look.scale.bands, chart->panel.height);
  self->column = g_new (R2Level, chart->panel.height);
  self->rings = g_try_new (R2Level, self->rows * self->capacity);
  return self->rings && self->traces;
}

static void
clear (R2View *view)
{
  Spectrogram *self = (Spectrogram *) view;

  g_free (self->to_rows);
  g_free (self->column);
  g_free (self->rings);
  g_free (self->traces);
}

/* Makes sure that the ring holds `column`, and empties those that are new to it. */
static void
scroll_to (Spectrogram *self, gint64 column)
{
  gint64 capacity = (gint64) self->capacity;

  if (column - self->newest >= capacity || self->newest - column >= capacity / 2) {
    r2_level_clear (self->rings, self->rows * self->capacity);
    self->newest = column;
  }
  while (self->newest < column) {
    R2Level *cell = self->rings + r2_ring_index (++self->newest, self->capacity);

    for (size_t row = 0; row < self->rows; row++)
      cell[row * self->capacity] = R2_NO_LEVEL;
  }
}

static void
raise_rows (Spectrogram *self, gint64 column, size_t first_row, const R2Level *levels, size_t count)
{
  R2Level *cell = self->rings + first_row * self->capacity + r2_ring_index (column, self->capacity);

  for (size_t row = 0; row < count; row++, cell += self->capacity)
    *cell = (R2Level) MAX (*cell, levels[row]);
}

static void
add (R2View *view, size_t channel, const R2Level *levels, gint64 from_ns, gint64 to_ns)
{
  Spectrogram *self = (Spectrogram *) view;
  const R2Look *look = &view->chart->look;
  size_t height = view->chart->panel.height, cells = self->cells / look->channels;
  gint64 first, last;

  r2_resampler_apply (self->to_rows, levels, self->column);
  r2_view_columns ((double) from_ns * self->columns_per_ns, (double) to_ns * self->columns_per_ns,
      &first, &last);
  scroll_to (self, last);
  for (gint64 column = MAX (first, self->newest - (gint64) self->capacity + 1); column <= last;
       column++) {
    raise_rows (self, column, channel * height, self->column, height);
    raise_rows (self, column, self->rows - self->cells + channel * cells,
        levels + look->scale.bands, cells);
  }
}

static void
colour_in (guint32 *restrict pixels, const R2Level *levels, size_t count, const guint32 *palette)
{
  for (size_t x = 0; x < count; x++)
    pixels[x] = r2_palette_colour (palette, levels[x]);
}

static gboolean
draw (R2View *view, gint64 now_ns, const R2Canvas *canvas)
{
  Spectrogram *self = (Spectrogram *) view;
  const R2Chart *chart = view->chart;
  size_t width = chart->panel.width;
  gint64 first, last;

  if (!canvas)
    return TRUE;
  r2_view_columns ((double) now_ns * self->columns_per_ns - (double) width,
      (double) now_ns * self->columns_per_ns, &first, &last);
  scroll_to (self, last);
  r2_chart_paint (chart, canvas);

  size_t start = r2_ring_index (first, self->capacity);
  size_t before_wrap = MIN (width, self->capacity - start);
  const R2Level *ring = self->rings;

  for (guint channel = 0; channel < chart->look.channels; channel++) {
    for (int row = 0; row < chart->panel.height; row++, ring += self->capacity) {
      guint32 *line = r2_chart_row (chart, canvas, channel, row);

      colour_in (line, ring + start, before_wrap, chart->palette);
      colour_in (line + before_wrap, ring, width - before_wrap, chart->palette);
    }
  }
  for (size_t cell = 0; cell < self->cells; cell++, ring += self->capacity) {
    memcpy (self->traces + cell * width, ring + start, before_wrap * sizeof (R2Level));
    memcpy (self->traces + cell * width + before_wrap, ring,
        (width - before_wrap) * sizeof (R2Level));
  }
  r2_traces_draw (view->chart, canvas, self->traces);
  return TRUE;
}

const R2ViewClass r2_view_spectrogram = { .size = sizeof (Spectrogram),
  .new_chart = new_chart,
  .init = init,
  .add = add,
  .draw = draw,
  .clear = clear };
