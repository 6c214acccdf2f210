/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The voicing decision: how well a frame must repeat to have a pitch. */
#pragma once

#include "contour.h"
#include "envelope.h"

/* No noise repeats this well by chance. */
#define R2_SURE_MATCH 0.7

/* A new R2Voicing is all zeros. Its owner watches each frame for the `glitch`. */
typedef struct {
  R2Envelope loudest;
  R2Glitch glitch;
} R2Voicing;

typedef struct {
  /* The rate of the samples that periods are counted in, and the time between frames. */
  double rate, hop_seconds;
  /* The match that noise of this colour has by chance, as a standard deviation. */
  double chance;
  /* Mean squares: of the frame's stretch, which is 0 if nothing repeats, and of its middle. */
  double power, middle_power;
} R2Evidence;

/* Gives the frame's first candidate, which is to have no pitch, its score; and lowers that of hum.
 */
void r2_voicing_weigh (R2Voicing *voicing, const R2Evidence *evidence, R2ContourFrame *frame);
