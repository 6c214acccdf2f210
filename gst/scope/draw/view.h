/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways of drawing a stream of spectra. They know nothing of pads or video caps. */
#pragma once

#include "chart.h"

#include "analysis/settings/clock.h"

typedef struct R2View R2View;

typedef struct {
  size_t size;
  /* What the view has gathered can be drawn at any size. */
  gboolean resizable;
  R2Chart *(*new_chart) (const R2View *view, const R2Look *look);
  /* Called once the first chart is made. FALSE for lack of memory. */
  gboolean (*init) (R2View *view);
  /* Takes a channel's bands, and then its cells of traces.h, that hold from one time to another. */
  void (*add) (R2View *view, size_t channel, const R2Level *levels, gint64 from_ns, gint64 to_ns);
  /* Ends a video frame at `now_ns`, and draws it unless `canvas` is NULL. FALSE for lack of
   * memory. */
  gboolean (*draw) (R2View *view, gint64 now_ns, const R2Canvas *canvas);
  void (*clear) (R2View *view);
} R2ViewClass;

struct R2View {
  const R2ViewClass *klass;
  R2Chart *chart;
};

extern const R2ViewClass r2_view_spectrogram, r2_view_bars, r2_view_overview, r2_view_line,
    r2_view_meter;

/* NULL for lack of memory. */
R2View *r2_view_new (const R2ViewClass *klass, const R2Look *look);
void r2_view_free (R2View *view);
/* Takes on another look and keeps what it has gathered. FALSE if it cannot. */
gboolean r2_view_restyle (R2View *view, const R2Look *look);

/* The mark that holds a bar's recent peak for a while, and then falls. */
typedef struct {
  double db;
  gint64 reached_ns;
} R2Cap;

double r2_cap_db (const R2Cap *cap, gint64 now_ns, double hold_seconds);

/* Rounds down, also below zero. */
static inline gint64
r2_floor_divide (gint64 a, gint64 b)
{
  return a / b - (a % b < 0);
}

static inline size_t
r2_ring_index (gint64 index, size_t capacity)
{
  return (size_t) (index - r2_floor_divide (index, (gint64) capacity) * (gint64) capacity);
}

/* The first and last column that a result goes in: those whose middle it covers, or if there is
 * none, the one that holds its own middle. Column i runs from i to i + 1. */
void r2_view_columns (double from, double to, gint64 *first, gint64 *last);
