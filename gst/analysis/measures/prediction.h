/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Continues a sound into the time before its first sample, by linear prediction (Burg's method). */
#pragma once

#include <stddef.h>

/* The predictor learns from at most this many samples. */
#define R2_MOST_PREDICTING 8192

/* Writes the `missing` samples before `samples`, of which there are `count`. The scratch has room
 * for twice as many doubles as it learns from. */
void r2_predict_backwards (float *samples, size_t count, size_t missing, double *scratch);
