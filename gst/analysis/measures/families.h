/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The families of measures. A family's meter writes each of its values to that value's slot, and a
 * row of the table of measures names a family and a slot. */
#pragma once

#include "meter.h"

/* Declares a family and its slots. */
#define R2_FAMILY(name, ...) \
  extern const R2Family r2_family_##name; \
  enum { \
    __VA_ARGS__, \
    r2_slots_of_##name \
  }; \
  G_STATIC_ASSERT (r2_slots_of_##name <= R2_MOST_SLOTS)

R2_FAMILY (level, R2_LEVEL);
R2_FAMILY (peak, R2_PEAK_FREQUENCY, R2_PEAK_MAGNITUDE);
R2_FAMILY (pitch, R2_PITCH, R2_PITCH_CONFIDENCE, R2_NOTE);
R2_FAMILY (shape, R2_CENTROID, R2_BANDWIDTH, R2_ROLLOFF, R2_FLATNESS);
R2_FAMILY (cutoff, R2_CUTOFF);
R2_FAMILY (onset, R2_ONSET);
R2_FAMILY (sound, R2_LAEQ, R2_LCEQ, R2_LZEQ, R2_LAFMAX, R2_LASMAX, R2_LCPEAK, R2_LA10, R2_LA90);
R2_FAMILY (beat, R2_BEAT, R2_TEMPO);
R2_FAMILY (sample_peak, R2_SAMPLE_PEAK, R2_TRUE_PEAK, R2_RMS);
R2_FAMILY (loudness, R2_LUFS_M, R2_LUFS_S, R2_LUFS_I, R2_LRA);
/* From the fundamental on, its slots are the result's `harmonics`. */
R2_FAMILY (distortion, R2_THD, R2_THD_N, R2_FUNDAMENTAL,
    R2_LAST_HARMONIC_SLOT = R2_FUNDAMENTAL + R2_LAST_HARMONIC - 1);
