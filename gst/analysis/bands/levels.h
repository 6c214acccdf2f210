/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns one channel's averaged bins into output values: weighting, bands, calibration, units.
 *
 * In each call, `power` times `factor` is the mean or greatest output of r2_transform_power(). */
#pragma once

#include "lobe.h"

#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

typedef struct R2Levels R2Levels;

/* NULL for lack of memory. */
R2Levels *r2_levels_new (const R2Config *config, const R2Taper *taper);
void r2_levels_free (R2Levels *levels);
/* For a window that was fitted to less than a frame, or restored. */
void r2_levels_calibrate (R2Levels *levels, const R2Taper *taper);

/* Weighs the bins in place, and returns a padded row of the bands' power, good until the next call.
 */
const float *r2_levels_form_bands (R2Levels *levels, float *padded_power);
/* Writes a value for each band of r2_levels_form_bands(). Returns R2Notice bits. */
guint r2_levels_convert (R2Levels *levels, const float *padded_bands, double factor, float *values);

/* For one resolution among several: adds its share to a row of all bands, which counts power in
 * multiples of `unit`. The greatest of their gains is a unit that keeps the row within a float. */
void r2_levels_add_bands (R2Levels *levels, float *padded_power, double unit, float *padded_bands);
double r2_levels_gain (const R2Levels *levels);

/* Fills in all of the R2Bins but the channel and the peak. They are good until the next call. */
void r2_levels_describe (R2Levels *levels, const float *padded_power, double factor, R2Bins *bins);

/* The strongest peak in range, weighted and calibrated. */
R2Peak r2_levels_find_peak (R2Levels *levels, const float *padded_power, double factor);

/* The bin whose phase a band takes. */
size_t r2_levels_nearest_bin (const R2Levels *levels, guint band);
