/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the likeliest path through each frame's candidates for the period, by Viterbi's
 * algorithm: a path gains its candidates' scores, and pays for jumps and for starting and stopping.
 */
#pragma once

#include "autocorrelation.h"

/* A contour remembers this many frames. */
#define R2_CONTOUR_FRAMES 8

typedef struct {
  /* The first candidate stands for having no pitch, and its `samples` is 0. */
  R2Repeat candidates[R2_MOST_REPEATS + 1];
  guint count;
  double energy;

  /* For each candidate: its period in octaves, the best path's score, and where that came from. */
  double octaves[R2_MOST_REPEATS + 1], totals[R2_MOST_REPEATS + 1];
  guint8 sources[R2_MOST_REPEATS + 1];
} R2ContourFrame;

/* A new contour is all zeros. */
typedef struct {
  R2ContourFrame frames[R2_CONTOUR_FRAMES];
  /* How many frames there have been, and the first in which a note can count as ringing. */
  gint64 count, settled;
} R2Contour;

static inline R2ContourFrame *
r2_contour_frame (R2Contour *contour, gint64 index)
{
  return &contour->frames[index % R2_CONTOUR_FRAMES];
}

/* Adds frame `count`, once its candidates are filled in. Costs are for frames 10 ms apart, and are
 * scaled by `weight`. */
void r2_contour_extend (R2Contour *contour, double weight);
/* The candidate of that frame which lies on the best path so far. */
const R2Repeat *r2_contour_choice (R2Contour *contour, gint64 index);
