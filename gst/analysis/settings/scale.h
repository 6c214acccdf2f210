/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frequency axis: bands evenly spaced on a linear, logarithmic or mel scale. */
#pragma once

#include <glib.h>

/* The least start of a logarithmic scale, and the narrowest range that is divided into bands. */
#define R2_SCALE_LEAST_HZ 0.001
#define R2_MAX_BANDS_PER_OCTAVE 96
#define R2_A4_HZ 440.

typedef enum {
  R2_SCALE_LINEAR,
  R2_SCALE_LOG,
  R2_SCALE_OCTAVE,
  R2_SCALE_MEL,
  R2_SCALE_MEL_HTK,
  R2_SCALE_NOTE,
  R2_SCALE_MEL_KALDI
} R2ScaleType;

/* Whether the scale's bands are fixed by convention, and a range only picks among them. */
static inline gboolean
r2_scale_is_standard (R2ScaleType type)
{
  return type == R2_SCALE_OCTAVE || type == R2_SCALE_NOTE;
}

static inline gboolean
r2_scale_is_logarithmic (R2ScaleType type)
{
  return type == R2_SCALE_LOG || r2_scale_is_standard (type);
}

/* Whether the scale's bands are triangular filters. Other bands are an integral over bins. */
static inline gboolean
r2_scale_is_mel (R2ScaleType type)
{
  return type == R2_SCALE_MEL || type == R2_SCALE_MEL_HTK || type == R2_SCALE_MEL_KALDI;
}

typedef struct {
  R2ScaleType type;
  guint bands;
  /* The first centre and the spacing, in the scale's own unit: Hz, octaves, mels, or
   * semitones from A4. */
  double origin, step;
  /* Of a scale of notes, in semitones: how far its A4 is above 440 Hz. */
  double tuning;
} R2Scale;

/* On a standard scale the range decides the count, which may be 0, and `bands` is ignored. */
R2Scale r2_scale_make (R2ScaleType type, guint bands, guint bands_per_octave, double min_hz,
    double max_hz, double reference_hz);
gboolean r2_scale_equal (const R2Scale *a, const R2Scale *b);

/* Band i is centred at position i. Its edges are at i -+ 0.5; a mel filter's feet at i -+ 1. */
double r2_scale_hz (const R2Scale *scale, double position);
double r2_scale_position (const R2Scale *scale, double hz);
