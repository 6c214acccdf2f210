/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The A, C and Z weightings of a meter's samples, a block at a time.
 *
 * They are the analogue filters' own impulse responses, with any calibration, convolved by overlap
 * and save. One complex transform carries two real signals, so A and C come as pairs. */
#pragma once

#include "meter.h"

#include "analysis/kernels/waveform.h"

/* A block's output is also good for this many samples on either side. */
#define R2_WEIGHER_MARGIN 16

typedef struct {
  /* The transform, the filter, how much of that lies before its time 0, and what is left for a
   * block. */
  size_t size, taps, lead, block;
} R2WeigherShape;

typedef struct {
  R2WeigherShape shape;
  const R2WaveformKernels *kernels;
  R2Fft *forward, *back;
  void *work;
  /* Complex: the filters of A + i C, and of Z if it needs one; and scratch. */
  float *gains, *z_gains, *bins, *product;
  /* For each input: 2 x size values of A and C, and then size of Z. */
  float *outputs;
} R2Weigher;

R2Needs r2_weigher_needs (const R2Config *config);
/* FALSE for lack of memory. */
gboolean r2_weigher_init (R2Weigher *weigher, const R2Meter *meter, gboolean wants_z);
void r2_weigher_clear (R2Weigher *weigher);

/* Filters the block that begins at `position`. */
void r2_weigher_run (R2Weigher *weigher, const R2Meter *meter, gint64 position);

/* The pairs of A and C, from sample `offset` of the block on. */
static inline const float *
r2_weigher_pairs (const R2Weigher *weigher, guint input, size_t offset)
{
  return weigher->outputs + 3 * weigher->shape.size * input +
      2 * (weigher->shape.taps - R2_WEIGHER_MARGIN + offset);
}

static inline const float *
r2_weigher_z (const R2Weigher *weigher, guint input, size_t offset)
{
  const R2WeigherShape *shape = &weigher->shape;

  return weigher->outputs + shape->size * (3 * (size_t) input + 2) + shape->taps -
      R2_WEIGHER_MARGIN - shape->lead + offset;
}
