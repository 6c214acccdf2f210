/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One result, as the analyser hands it over. */
#pragma once

#include "measures.h"

/* The fundamental is the first. */
#define R2_LAST_HARMONIC 10

/* A channel's values are by R2MeasureId. The values below follow the measures, and are fields of
 * messages alone. */
enum {
  /* With distortion: the fundamental in Hz, and then each harmonic in dB relative to it. */
  R2_FUNDAMENTAL = R2_MEASURE_COUNT,
  /* With `immediate_pitch`, in the first channel's values. */
  R2_IMMEDIATE_PITCH = R2_FUNDAMENTAL + R2_LAST_HARMONIC,
  R2_IMMEDIATE_CONFIDENCE,
  R2_VALUE_COUNT
};

typedef double R2Values[R2_VALUE_COUNT];

/* What comes before a run, from the loosest link to the closest. */
typedef enum {
  /* Nothing: the run's audio begins here. */
  R2_START_FIRST,
  /* Audio that was not analysed. */
  R2_START_MIDWAY,
  /* Other audio, directly. */
  R2_START_JOINED,
  /* Continuous audio, whose last run only a change of settings ended. */
  R2_START_SEAMLESS
} R2Start;

/* What lies between a run and the audio that was analysed before it. */
typedef struct {
  /* For how long, just before the run, no audio came. */
  guint64 empty_ns;
  /* Before the empty time, audio came and was not analysed. */
  gboolean follows_skip;
} R2Gap;

typedef struct {
  /* Set by the caller: room for channels x bands values, each of r2_floats_per_value(); and whether
   * to look for the peak. */
  float *magnitude;
  gboolean want_peak;

  /* From the start of the run. */
  guint64 start_ns;
  guint64 duration_ns;
  /* Shaped as `magnitude`, and good until the next call; NULL unless the last frame's phase was
   * asked for. */
  const float *phase;
  double peak_hz;
  double peak_magnitude;
  double auto_gain_db;
  /* For each channel, and good until the next call. Only those that were asked for mean anything.
   */
  R2Values *values;
} R2Result;

/* One channel's spectrum in the frequency range, weighted, for the measures that read it. */
typedef struct {
  guint channel;
  const float *padded_power;
  size_t count;
  /* The factor that makes the power the squared magnitude of a plain transform. */
  double to_raw;
  /* The power of the whole range, which is 1 for a full-scale sine. It has no `gain`. */
  double total;
  /* Set only if the observer wants the peak. */
  double peak_hz, peak_magnitude;
} R2Bins;

typedef struct R2Observer R2Observer;
struct R2Observer {
  void (*observe) (R2Observer *observer, const R2Bins *bins);
  gboolean wants_peak;
};
