/* A frequency axis: bands evenly spaced on a linear, logarithmic or mel scale. */
#pragma once

#include <glib.h>

/* The least start of a logarithmic scale, and the narrowest range that is divided into bands. */
#define R2_SCALE_LEAST_HZ 0.001
#define R2_MAX_BANDS_PER_OCTAVE 96

typedef enum {
  R2_SCALE_LINEAR,
  R2_SCALE_LOG,
  R2_SCALE_OCTAVE,
  R2_SCALE_MEL,
  R2_SCALE_MEL_HTK
} R2ScaleType;

typedef struct {
  R2ScaleType type;
  guint bands;
  /* The first centre and the spacing, in the scale's own unit: Hz, octaves or mels. */
  double origin, step;
} R2Scale;

/* For R2_SCALE_OCTAVE the range decides the count, which may be 0, and `bands` is ignored. */
R2Scale r2_scale_make (R2ScaleType type, guint bands, guint bands_per_octave, double min_hz,
    double max_hz);
gboolean r2_scale_equal (const R2Scale *a, const R2Scale *b);

/* Band i is centred at position i. Its edges are at i -+ 0.5; a mel filter's feet at i -+ 1. */
double r2_scale_hz (const R2Scale *scale, double position);
double r2_scale_position (const R2Scale *scale, double hz);
