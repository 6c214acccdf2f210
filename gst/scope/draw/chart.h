/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Everything in a picture but the data: a panel per channel, strips for measures, axes, labels and
 * the legend. */
#pragma once

#include "look.h"

#include <cairo.h>

/* Rows of ARGB pixels. */
typedef struct {
  void *pixels;
  ptrdiff_t stride_bytes;
} R2Canvas;

typedef enum {
  R2_AXIS_NONE,
  R2_AXIS_X,
  R2_AXIS_Y,
  R2_AXIS_LEGEND,
  R2_AXIS_STRIP
} R2AxisName;

typedef struct {
  char text[32];
  cairo_rectangle_int_t box;
  gboolean upright;
  /* The axis whose tick the label names, and that tick's column or row. */
  R2AxisName axis;
  int tick;
} R2Label;

typedef struct {
  R2Look look;
  /* The first channel's panel. Each next one is `pitch` rows lower. */
  cairo_rectangle_int_t panel;
  int pitch;
  guint panels;
  /* Strips that are not drawn have no height. */
  cairo_rectangle_int_t strips[R2_STRIPS];
  /* The frequency axis, from its first band's lower edge to its last one's upper. */
  R2Scale axis;
  cairo_rectangle_int_t legend;
  /* R2Labels. They lie inside the picture, and clear of each other. */
  GArray *labels;
  /* A view may add more labels, for one frame. */
  guint own_labels;
  int font_px;
  guint32 *palette;
  cairo_surface_t *surface;
} R2Chart;

/* The picture must have at least a row per channel. The panels' place depends on neither the ranges
 * nor the times. Each constructor returns NULL for lack of memory. */

/* Time across, frequency up. */
R2Chart *r2_chart_new_spectrogram (const R2Look *look, double from_seconds, double to_seconds);
/* Frequency across, level up. */
R2Chart *r2_chart_new_levels (const R2Look *look);
/* Frequency across and level up, with one panel for all channels, and a key to their curves. */
R2Chart *r2_chart_new_curves (const R2Look *look);
/* The background alone, for a view that lays out its own chart. */
R2Chart *r2_chart_new_blank (const R2Look *look);
void r2_chart_free (R2Chart *chart);

/* NULL if the look has no name for that channel. */
char *r2_chart_channel_name (const R2Look *look, guint channel);

void r2_chart_paint (const R2Chart *chart, const R2Canvas *canvas);

/* Rows that are left over when a bare picture is shared among the channels repeat the last.
 * Colours, which cairo has multiplied by their alpha, become video's. */
void r2_chart_finish (const R2Chart *chart, const R2Canvas *canvas);

/* The start of a panel's row, counting from the bottom. */
static inline guint32 *
r2_chart_row (const R2Chart *chart, const R2Canvas *canvas, guint channel, int row)
{
  int y = chart->panel.y + (int) channel * chart->pitch + chart->panel.height - 1 - row;

  return (guint32 *) ((char *) canvas->pixels + y * canvas->stride_bytes) + chart->panel.x;
}
