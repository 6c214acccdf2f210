/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "axes.h"

#include "analysis/settings/settings.h"

#include <math.h>

/* In font heights: the least distance between ticks up an axis, and between labels across one. */
#define TICK_SPACING 2.4
#define TIGHT_TICK_SPACING 1.3
#define LABEL_GAP 2.
#define TIGHT_LABEL_GAP 0.6

int
r2_axes_widest (const R2Pen *pen, const GArray *ticks)
{
  int widest = 0;

  for (guint i = 0; i < ticks->len; i++)
    widest = MAX (widest, r2_pen_text_width (pen, g_array_index (ticks, R2Tick, i).text));
  return widest;
}

static int
pixel_at (double fraction, int pixels)
{
  return CLAMP ((int) floor (fraction * pixels), 0, pixels - 1);
}

/* The ticks are widely spaced if that gives enough to read a scale from, and otherwise tight. */
GArray *
r2_axes_choose_up (const R2Pen *pen, const R2Axis *axis, int height)
{
  GArray *ticks = r2_ticks_choose (axis, TICK_SPACING * pen->em / height);

  if (ticks->len >= 3)
    return ticks;
  g_array_unref (ticks);
  return r2_ticks_choose (axis, TIGHT_TICK_SPACING * pen->em / height);
}

/* The labels' width depends on the ticks chosen, so choose again until they fit. */
GArray *
r2_axes_choose_across (const R2Pen *pen, const R2Axis *axis, int width)
{
  /* On a warped axis only a few pairs of ticks are at the least distance. */
  gboolean warped = axis->scale && axis->scale->type != R2_SCALE_LINEAR;
  double gap = (warped ? TIGHT_LABEL_GAP : LABEL_GAP) * pen->em;

  for (int widest = pen->em;; widest++) {
    GArray *ticks = r2_ticks_choose (axis, (widest + gap) / width);

    if (r2_axes_widest (pen, ticks) <= widest)
      return ticks;
    g_array_unref (ticks);
  }
}

void
r2_axes_draw_up (const R2Pen *pen, const GArray *ticks, cairo_rectangle_int_t area, R2AxisName name,
    gboolean grid)
{
  gboolean on_right = name == R2_AXIS_LEGEND;
  int x = on_right ? area.x + area.width : area.x - pen->tick;

  for (guint i = 0; i < ticks->len; i++) {
    const R2Tick *tick = &g_array_index (ticks, R2Tick, i);
    int y = area.y + area.height - 1 - pixel_at (tick->fraction, area.height);

    r2_pen_fill (pen, pen->theme->rules, x, y - pen->rule / 2, pen->tick, pen->rule);
    if (grid)
      r2_pen_fill (pen, pen->theme->grid, area.x, y, area.width, 1);
    r2_pen_label (pen, (R2Label){ .axis = name, .tick = y }, tick->text,
        on_right ? x + 2 * pen->tick : x - pen->tick, y, on_right ? 0 : 2);
  }
}

void
r2_axes_draw_across (const R2Pen *pen, const GArray *ticks, cairo_rectangle_int_t area,
    gboolean labelled, gboolean grid)
{
  int y = area.y + area.height;

  for (guint i = 0; i < ticks->len; i++) {
    const R2Tick *tick = &g_array_index (ticks, R2Tick, i);
    int x = area.x + pixel_at (tick->fraction, area.width);

    r2_pen_fill (pen, pen->theme->rules, x - pen->rule / 2, y, pen->rule, pen->tick);
    if (grid)
      r2_pen_fill (pen, pen->theme->grid, x, area.y, 1, area.height);
    if (labelled)
      r2_pen_label (pen, (R2Label){ .axis = R2_AXIS_X, .tick = x }, tick->text, x,
          y + pen->tick + pen->em * 3 / 4, 1);
  }
}

R2Axis
r2_axes_of_level (const R2Look *look)
{
  return (R2Axis){ .from = look->min_db, .to = look->max_db, .least_step = 1 };
}

char *
r2_axes_level_unit (const R2Look *look)
{
  return r2_level_unit (R2_QUANTITY_MAGNITUDE,
      look->normalization == R2_NORMALIZATION_FULL_SCALE    ? "dBFS"
          : look->normalization == R2_NORMALIZATION_DENSITY ? "dB/Hz"
                                                            : "dB",
      look->weighting);
}

void
r2_axes_draw_legend (const R2Pen *pen)
{
  const R2Chart *chart = pen->chart;
  cairo_rectangle_int_t area = chart->legend;
  R2Axis axis = r2_axes_of_level (&chart->look);
  g_autofree char *unit = r2_axes_level_unit (&chart->look);
  g_autoptr (GArray) ticks = r2_axes_choose_up (pen, &axis, area.height);

  for (int row = 0; row < area.height; row++) {
    double db = axis.from + (axis.to - axis.from) * (row + 0.5) / area.height;

    r2_pen_fill (pen, r2_palette_colour (chart->palette, (R2Level) lround (db * R2_LEVELS_PER_DB)),
        area.x, area.y + area.height - 1 - row, area.width, 1);
  }
  r2_axes_draw_up (pen, ticks, area, R2_AXIS_LEGEND, FALSE);
  r2_pen_label (pen, (R2Label){ 0 }, unit,
      MIN (area.x, chart->look.width - r2_pen_text_width (pen, unit) - 1),
      area.y + area.height + pen->tick + 2 * pen->em, 0);
}
