/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ticks and numbers along a chart's areas, and its legend of colours. */
#pragma once

#include "pen.h"
#include "ticks.h"

int r2_axes_widest (const R2Pen *pen, const GArray *ticks);
GArray *r2_axes_choose_up (const R2Pen *pen, const R2Axis *axis, int height);
GArray *r2_axes_choose_across (const R2Pen *pen, const R2Axis *axis, int width);
void r2_axes_draw_up (const R2Pen *pen, const GArray *ticks, cairo_rectangle_int_t area,
    R2AxisName name, gboolean grid);
void r2_axes_draw_across (const R2Pen *pen, const GArray *ticks, cairo_rectangle_int_t area,
    gboolean labelled, gboolean grid);
R2Axis r2_axes_of_level (const R2Look *look);
char *r2_axes_level_unit (const R2Look *look);
void r2_axes_draw_legend (const R2Pen *pen);
