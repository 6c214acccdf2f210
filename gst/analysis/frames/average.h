/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Combines the frames of one result: a padded row of floats per channel.
 *
 * Frames are summed in floats, which is fast. Every so often the sums move on into doubles, so
 * that a mean over days is as exact as one over a second. */
#pragma once

#include "analysis/settings/settings.h"

typedef struct R2Average R2Average;

/* NULL for lack of memory. */
R2Average *r2_average_new (guint channels, size_t values, R2Cpu cpu);
void r2_average_free (R2Average *average);
/* Bytes per channel. */
size_t r2_average_footprint (size_t values);

/* To add a frame: begin it, then combine it into each channel's row in the way returned. Rows
 * lie r2_row_stride() apart. */
R2Combine r2_average_begin_frame (R2Average *average, R2Averaging averaging);
float *r2_average_row (R2Average *average, guint channel);

/* Scales what a channel holds so far. */
void r2_average_scale (R2Average *average, guint channel, double factor);

/* Makes the first row of a closed average the mean of all rows. */
void r2_average_mix (R2Average *average);

/* How many frames are summed. A maximum counts as one. */
guint64 r2_average_frames (const R2Average *average);
/* Empties the average. Until the next frame, each row times the factor returned is the result. */
double r2_average_close (R2Average *average);
