/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last step from power to output values: gain, units and floor. */
#pragma once

#include "analysis/settings/config.h"

#include <math.h>

/* Remembers what a factor comes to, since it seldom changes. Zero it when the settings do. */
typedef struct {
  double factor;
  float term;
} R2UnitsCache;

#define R2_DB_PER_E_FOLD 4.342944819032518

/* For dB or ln: the floor, lowered by that many dB. */
static inline float
r2_units_floor (const R2Settings *s, double below_db)
{
  return (float) (s->units == R2_UNITS_DB ? s->threshold_db - below_db
                                          : logf (FLT_EPSILON) - below_db / R2_DB_PER_E_FOLD);
}

/* Writes a value per band, from `power` times `factor`. The floor leaves room for `auto-gain`.
 * Returns R2Notice bits. */
guint r2_units_convert (R2UnitsCache *cache, const R2Config *config, const float *padded_power,
    double factor, float *values);
/* The output value for one power. */
double r2_units_of (const R2Config *config, double power);
/* A power as an output value in dB, whatever `units` is. */
double r2_decibels_of (const R2Config *config, double power);
/* A power in dB, without `gain`. */
double r2_digital_decibels_of (const R2Config *config, double power);
