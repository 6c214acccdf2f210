/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Conditions a frame, windows it, pads it, and transforms it.
 *
 * The window is scaled to sum to 1, so no bin is much larger than the largest sample. Even so, the
 * square of a huge sample overflows a float. Such a loud frame must be `attenuated`, which scales
 * it by R2_ATTENUATION; the caller undoes that when it converts to units. */
#pragma once

#include "framer.h"
#include "window.h"

#include "analysis/settings/settings.h"

#define R2_ATTENUATION 0x1p-76

typedef struct R2Transform R2Transform;

/* NULL for lack of memory. */
R2Transform *r2_transform_new (const R2Settings *settings, R2Cpu cpu);
void r2_transform_free (R2Transform *transform);
size_t r2_transform_footprint (size_t frame_samples, size_t fft_samples, R2Precision precision);
/* Whether `settings` would make the same transform. */
gboolean r2_transform_matches (const R2Transform *transform, const R2Settings *settings);

/* Shrinks the window to a frame's first `length` samples, or restores it. */
void r2_transform_fit (R2Transform *transform, size_t length);
const R2Taper *r2_transform_taper (const R2Transform *transform);

gboolean r2_transform_is_loud (const R2Transform *transform, R2Frame frame);
/* For a transform that is run elsewhere: writes the frame in order and conditioned, and returns
 * `out`; and the window, padded with zeros. */
const void *r2_transform_condition (const R2Transform *transform, R2Frame frame,
    gboolean attenuated, void *out);
const void *r2_transform_window (const R2Transform *transform);
void r2_transform_power (R2Transform *transform, R2Frame frame, gboolean attenuated,
    R2Combine combine, float *power);
void r2_transform_bins (R2Transform *transform, R2Frame frame, gboolean attenuated, void *bins);
/* In radians, of one of those bins. */
float r2_transform_phase (const R2Transform *transform, const void *bins, size_t bin);
