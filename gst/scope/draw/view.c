/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "view.h"

#include <math.h>

/* Keeps absurd times within what a double counts exactly. */
#define FARTHEST_COLUMN 0x1p52
#define CAP_FALL_DB_PER_SECOND 30

R2View *
r2_view_new (const R2ViewClass *klass, const R2Look *look)
{
  R2View *view = g_malloc0 (klass->size);

  view->klass = klass;
  view->chart = klass->new_chart (view, look);
  if (!view->chart || !klass->init (view))
    g_clear_pointer (&view, r2_view_free);
  return view;
}

void
r2_view_free (R2View *view)
{
  view->klass->clear (view);
  g_clear_pointer (&view->chart, r2_chart_free);
  g_free (view);
}

gboolean
r2_view_restyle (R2View *view, const R2Look *look)
{
  const R2Look *old = &view->chart->look;
  gboolean same_size = old->width == look->width && old->height == look->height &&
      old->span_ns == look->span_ns && old->bare == look->bare && !old->title == !look->title &&
      !old->names == !look->names && old->log_axis == look->log_axis;

  if (old->channels != look->channels || !r2_measures_equal (old->measures, look->measures) ||
      !r2_scale_equal (&old->scale, &look->scale) || !(same_size || view->klass->resizable))
    return FALSE;
  if (same_size && old->min_db == look->min_db && old->max_db == look->max_db &&
      old->normalization == look->normalization && old->weighting == look->weighting &&
      old->palette == look->palette && old->transparent == look->transparent &&
      old->title == look->title && old->names == look->names)
    return TRUE;

  R2Chart *chart = view->klass->new_chart (view, look);

  if (chart) {
    r2_chart_free (view->chart);
    view->chart = chart;
  }
  return chart != NULL;
}

double
r2_cap_db (const R2Cap *cap, gint64 now_ns, double hold_seconds)
{
  double age_seconds = fabs ((double) now_ns - (double) cap->reached_ns) / R2_NS_PER_SECOND;

  return cap->db - fmax (0, age_seconds - hold_seconds) * CAP_FALL_DB_PER_SECOND;
}

void
r2_view_columns (double from, double to, gint64 *first, gint64 *last)
{
  from = CLAMP (from, -FARTHEST_COLUMN, FARTHEST_COLUMN);
  to = CLAMP (to, -FARTHEST_COLUMN, FARTHEST_COLUMN);
  *first = (gint64) ceil (from - 0.5);
  *last = (gint64) ceil (to - 0.5) - 1;
  if (*last < *first)
    *first = *last = (gint64) floor ((from + to) / 2);
}
