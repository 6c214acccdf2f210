/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws rules and text on a chart, at sizes that follow the picture's. */
#pragma once

#include "chart.h"

typedef struct {
  R2Chart *chart;
  cairo_t *cr;
  /* The font's height, a tick's length, and a line's width. */
  int em, tick, rule;
  const R2Theme *theme;
} R2Pen;

/* On a canvas of the chart's size, or if that is NULL, on the chart itself. */
R2Pen r2_pen_begin (R2Chart *chart, const R2Canvas *canvas);
void r2_pen_end (R2Pen *pen);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (R2Pen, r2_pen_end)

void r2_pen_set_colour (const R2Pen *pen, guint32 rgb);
void r2_pen_fill (const R2Pen *pen, guint32 rgb, int x, int y, int width, int height);
/* As r2_pen_fill(), for a background, which a transparent picture does not have. */
void r2_pen_fill_background (const R2Pen *pen, guint32 rgb, cairo_rectangle_int_t area);
/* A rule around the area, outside it. */
void r2_pen_outline (const R2Pen *pen, cairo_rectangle_int_t area);
int r2_pen_text_width (const R2Pen *pen, const char *text);

/* Draws `text`, and returns TRUE, if there is room. The point (x, y) is `halves` half-widths into
 * its box, and halfway down. */
gboolean r2_pen_label (const R2Pen *pen, R2Label label, const char *text, int x, int y, int halves);
/* As r2_pen_label(), for a user's text, of any bytes, from x on. The text loses its middle if it is
 * wider than `room`. Returns its width. */
int r2_pen_caption (const R2Pen *pen, const char *text, int x, int y, int room);

/* Strokes the path as number `series` of several curves, within `area`. An outline sets it off from
 * a spectrogram. */
void r2_pen_stroke (const R2Pen *pen, guint series, cairo_rectangle_int_t area, gboolean outlined);
/* A sample of a curve, and its name. Returns their width. */
int r2_pen_key (const R2Pen *pen, guint series, const char *name, int x, int y, int room);
