/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Levels as the views hold them, and how a row of them is fitted to a row of pixels. */
#pragma once

#include "analysis/settings/settings.h"

/* In 1/32 dB. */
typedef gint16 R2Level;

#define R2_LEVELS_PER_DB 32
#define R2_LEVEL_LIMIT_DB 999
/* Nothing is known of this place. It is below every level. */
#define R2_NO_LEVEL G_MININT16

void r2_level_convert (const float *values, size_t count, R2Units units, R2Level *levels);
void r2_level_clear (R2Level *levels, size_t count);
/* held = max (held, levels) */
void r2_level_raise (R2Level *held, const R2Level *levels, size_t count);

/* A pixel takes the greatest of the levels centred in it, so that no peak is lost in scaling
 * down. If there is none, it is interpolated from the two around it. */
typedef struct R2Resampler R2Resampler;

/* Level i is centred at position i, and the pixels together cover positions `from` to `to`. */
R2Resampler *r2_resampler_new (size_t levels, double from, double to, size_t pixels);
/* The pixels cover all the levels. */
R2Resampler *r2_resampler_new_whole (size_t levels, size_t pixels);
void r2_resampler_apply (const R2Resampler *resampler, const R2Level *levels, R2Level *pixels);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (R2Resampler, g_free)
