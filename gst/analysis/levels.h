/* Turns one channel's averaged bins into output values: weighting, bands, calibration, units.
 *
 * In each call, `power` times `factor` is the mean or greatest output of r2_transform_power(). */
#pragma once

#include "config.h"
#include "lobe.h"

typedef struct R2Levels R2Levels;

/* NULL for lack of memory. */
R2Levels *r2_levels_new (const R2Config *config, const R2Taper *taper);
void r2_levels_free (R2Levels *levels);
/* For a window that was fitted to less than a frame, or restored. */
void r2_levels_calibrate (R2Levels *levels, const R2Taper *taper);

/* Writes a value per band, and uses `power` as scratch. Returns R2Notice bits. */
guint r2_levels_convert (R2Levels *levels, float *padded_power, double factor, float *values);

/* The strongest peak in range, weighted and calibrated. */
R2Peak r2_levels_find_peak (R2Levels *levels, const float *padded_power, double factor);

/* The bin whose phase a band takes. */
size_t r2_levels_nearest_bin (const R2Levels *levels, guint band);
