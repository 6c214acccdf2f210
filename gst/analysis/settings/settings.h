/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What to analyse, as a user gives it. */
#pragma once

#include "calibration.h"
#include "measures.h"
#include "scale.h"

#include "fft.h"

#include <glib.h>

#define R2_MAX_FRAME_SIZE (1 << 20)
/* Onsets and beats are detected up to here. */
#define R2_FLUX_HIGHEST_HZ 16000
/* The shortest frame with frame-size=0, in samples. */
#define R2_SHORTEST_FRAME 16

typedef enum {
  R2_WINDOW_RECTANGULAR,
  R2_WINDOW_HANN,
  R2_WINDOW_HAMMING,
  R2_WINDOW_BLACKMAN,
  R2_WINDOW_BLACKMAN_HARRIS,
  R2_WINDOW_FLAT_TOP,
  R2_WINDOW_KAISER,
  /* Kaldi's window, and the only one that is symmetric. */
  R2_WINDOW_POVEY,
  /* The Hamming window of the stock spectrum element, whose coefficients are not rounded. */
  R2_WINDOW_STOCK_HAMMING
} R2Window;

typedef enum {
  R2_AVERAGING_MEAN,
  R2_AVERAGING_MAX,
  R2_AVERAGING_MIN
} R2Averaging;

typedef enum {
  R2_NORMALIZATION_FULL_SCALE,
  R2_NORMALIZATION_DENSITY,
  R2_NORMALIZATION_NONE
} R2Normalization;

typedef enum {
  R2_UNITS_POWER,
  R2_UNITS_AMPLITUDE,
  R2_UNITS_DB,
  R2_UNITS_LN,
  R2_UNITS_COMPLEX
} R2Units;

static inline guint
r2_floats_per_value (R2Units units)
{
  return units == R2_UNITS_COMPLEX ? 2 : 1;
}

typedef enum {
  R2_WEIGHTING_NONE,
  R2_WEIGHTING_A,
  R2_WEIGHTING_C
} R2Weighting;

/* The unit of a level or a tempo, such as "dBFS", "dB(A)" or "BPM". `base` is what the spectrum's
 * levels are, but for their weighting. */
char *r2_level_unit (R2Quantity quantity, const char *base, R2Weighting weighting);

typedef enum {
  R2_MIX_SAMPLES,
  R2_MIX_POWER,
  R2_MIX_SIDE
} R2ChannelMix;

typedef enum {
  R2_EDGES_INSIDE,
  R2_EDGES_ZERO,
  R2_EDGES_REFLECT,
  R2_EDGES_KALDI,
  R2_EDGES_PREDICT
} R2Edges;

/* Samples from a frame's timestamp to its middle. */
static inline guint
r2_frame_middle (R2Edges edges, guint frame_samples, guint hop_samples)
{
  return edges == R2_EDGES_INSIDE ? frame_samples / 2
      : edges == R2_EDGES_KALDI   ? hop_samples / 2
                                  : 0;
}

/* Each field is the radix2spectrum property of the like name. */
typedef struct {
  R2MeasureSet measures;
  guint frame_samples;
  guint64 max_frame_ns;
  gboolean low_latency;
  guint fft_samples;
  guint hop_samples;
  R2Edges edges;
  gboolean remove_dc, null_dc;
  double pre_emphasis;
  R2Window window;
  double kaiser_beta;
  guint64 interval_ns;
  R2Averaging averaging;
  gboolean pad_tail;
  gboolean multi_channel;
  int channel;
  R2ChannelMix channel_mix;
  R2Normalization normalization;
  R2Units units;
  int threshold_db;
  R2Precision precision;
  guint bands;
  R2ScaleType band_scale;
  guint bands_per_octave;
  double min_hz;
  double max_hz;
  double onset_min_hz, onset_max_hz;
  double silence_db;
  double reference_hz;
  R2Weighting weighting;
  /* NULL, or kept alive by whoever owns the settings. */
  R2Calibration *calibration;
  double gain_db;
  double auto_gain_db;
  double tilt_db_per_octave;
  guint64 attack_ns;
  guint64 release_ns;
  /* Only the caps and the latency depend on results-per-buffer. */
  guint results_per_buffer;

  /* Flags that follow from other properties: to give the phase; to give the pitch of all channels
   * together, with no waiting; and that no measure reads the bins. */
  gboolean phase, immediate_pitch, ignores_bins;
  /* From the caps: a bit for each of the stream's channels that loudness weighs more, or leaves
   * out. */
  guint64 surround_channels, lfe_channels;
  /* From the caps: the bits of a sample; 0 for floats. */
  guint integer_bits;
} R2Settings;
