/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "conflicts.h"

#include "analysis/settings/config.h"
#include "base/properties.h"

#include <math.h>

/* In place of multi-resolution: a frame for the eye, and one that resolves the third-octave at
 * 20 Hz. */
#define USUAL_FRAME_SECONDS 0.085
#define STANDARD_FRAME_SECONDS 0.93
/* edges=predict is for results that are not much shorter than a frame. */
#define SHORTEST_PREDICTED_NS (100 * GST_MSECOND)
/* The ratio of a logarithmic range whose low end has to give way. */
#define DECADE 10

#define HAS_CHOSEN(member) chosen[GST_RADIX2_PROPERTY_ID (GstRadix2SpectrumProperties, member)]
#define IS_CHOSEN(field) HAS_CHOSEN (analysis.field)
#define SET_UNLESS_CHOSEN(field, value) (s->field = IS_CHOSEN (field) ? s->field : (value))

/* The counterpart of r2_settings_multiresolution_conflict(). */
static void
adapt_to_multiresolution (R2Settings *s, const guint8 *chosen)
{
  if (!r2_scale_is_logarithmic (s->band_scale))
    SET_UNLESS_CHOSEN (band_scale, R2_SCALE_LOG);
  if (s->normalization == R2_NORMALIZATION_NONE)
    SET_UNLESS_CHOSEN (normalization, R2_NORMALIZATION_FULL_SCALE);
  SET_UNLESS_CHOSEN (edges, R2_EDGES_INSIDE);
  SET_UNLESS_CHOSEN (pre_emphasis, 0);
  SET_UNLESS_CHOSEN (window, R2_WINDOW_HANN);
}

/* The counterpart of complex_conflict() in config.c. The frames and their edges then give way as
 * they do to linear bins and to a short interval. */
static void
adapt_to_complex (GstRadix2SpectrumProperties *properties, const guint8 *chosen)
{
  R2Settings *s = &properties->analysis;

  SET_UNLESS_CHOSEN (interval_ns, 0);
  SET_UNLESS_CHOSEN (band_scale, R2_SCALE_LINEAR);
  SET_UNLESS_CHOSEN (bands, 0);
  SET_UNLESS_CHOSEN (channel_mix, R2_MIX_SAMPLES);
  SET_UNLESS_CHOSEN (release_ns, 0);
  if (!HAS_CHOSEN (measure_flags))
    properties->measure_flags = r2_measures_to_flags (R2_MEASURES (R2_SPECTRUM));
  if (!HAS_CHOSEN (message_pitch))
    properties->message_pitch = FALSE;
}

static void
adapt_to_range (R2Settings *s, const guint8 *chosen, guint rate)
{
  gboolean is_logarithmic = r2_scale_is_logarithmic (s->band_scale);

  if (r2_settings_have_range (s, rate))
    return;
  if (IS_CHOSEN (min_hz) && s->min_hz >= 0 && s->min_hz < rate / 2.)
    SET_UNLESS_CHOSEN (max_hz, rate / 2.);
  else if (IS_CHOSEN (max_hz) && s->max_hz > 0)
    SET_UNLESS_CHOSEN (min_hz, is_logarithmic ? fmin (s->max_hz, rate / 2.) / DECADE : 0);
}

static void
use_fixed_frames (R2Settings *s, const guint8 *chosen, guint rate)
{
  gboolean is_standard = r2_scale_is_standard (s->band_scale) && s->max_frame_ns == 0;
  double samples = rate * (is_standard ? STANDARD_FRAME_SECONDS : USUAL_FRAME_SECONDS);

  s->frame_samples = r2_frame_near (samples);
  /* Multi-resolution leaves out a band that Nyquist cuts, and so does its stand-in. */
  if (s->band_scale == R2_SCALE_OCTAVE && s->max_hz < 0 &&
      r2_whole_octaves_hz (rate) < R2_AUDIBLE_MAX_HZ)
    SET_UNLESS_CHOSEN (max_hz, r2_whole_octaves_hz (rate));
}

void
gst_radix2_properties_resolve_conflicts (GstRadix2SpectrumProperties *properties,
    const guint8 *chosen, guint rate)
{
  R2Settings *s = &properties->analysis;

  if (s->units == R2_UNITS_COMPLEX)
    adapt_to_complex (properties, chosen);
  else if (s->frame_samples == 0 && IS_CHOSEN (frame_samples))
    adapt_to_multiresolution (s, chosen);
  else if (s->min_hz >= 0 && s->min_hz < R2_SCALE_LEAST_HZ &&
      r2_scale_is_logarithmic (s->band_scale))
    SET_UNLESS_CHOSEN (band_scale, R2_SCALE_LINEAR);
  if (s->edges == R2_EDGES_PREDICT &&
      (IS_CHOSEN (hop_samples) || IS_CHOSEN (pre_emphasis) ||
          s->interval_ns < SHORTEST_PREDICTED_NS))
    SET_UNLESS_CHOSEN (edges, R2_EDGES_INSIDE);
  adapt_to_range (s, chosen, rate);
  if (IS_CHOSEN (frame_samples))
    return;

  R2Settings derived = gst_radix2_spectrum_settings (properties);

  if (s->frame_samples == 0 && r2_settings_multiresolution_conflict (&derived, rate))
    use_fixed_frames (s, chosen, rate);
  if (s->fft_samples > 1)
    s->frame_samples = MIN (s->frame_samples, s->fft_samples);
}
