/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses round values to mark along an axis. */
#pragma once

#include "analysis/settings/scale.h"

typedef struct {
  /* If set, the axis is these bands from edge to edge, in Hz. Otherwise it is linear. */
  const R2Scale *scale;
  double from, to;
  /* Ticks are at least this far apart in value. */
  double least_step;
} R2Axis;

typedef struct {
  /* 0 at the axis's start, 1 at its end. */
  double fraction;
  char text[24];
} R2Tick;

/* Returns R2Ticks that are at least the fraction `spacing` of the axis apart. */
GArray *r2_ticks_choose (const R2Axis *axis, double spacing);
