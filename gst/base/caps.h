/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* application/x-spectrum: writing its caps, and reading them back. */
#pragma once

#include "analysis/settings/config.h"

#include <gst/audio/audio.h>

#define GST_RADIX2_SPECTRUM_MEDIA_TYPE "application/x-spectrum"
#define GST_RADIX2_REAL_FORMAT GST_AUDIO_NE (F32)
#define GST_RADIX2_COMPLEX_FORMAT GST_AUDIO_NE (CF32)
#define GST_RADIX2_ALL_FORMATS "{ " GST_RADIX2_REAL_FORMAT ", " GST_RADIX2_COMPLEX_FORMAT " }"
#define GST_RADIX2_SPECTRUM_CAPS(formats) \
  GST_RADIX2_SPECTRUM_MEDIA_TYPE \
  ", format = (string) " formats \
  ", channels = (int) [ 1, MAX ], bands = (int) [ 0, MAX ], rate = (int) [ 1, MAX ]"

static inline const char *
gst_radix2_caps_format (R2Units units)
{
  return units == R2_UNITS_COMPLEX ? GST_RADIX2_COMPLEX_FORMAT : GST_RADIX2_REAL_FORMAT;
}

/* What a consumer needs to know of a stream. */
typedef struct {
  guint channels, results_per_buffer;
  /* A channel's row is its bands, of which there may be none, and then its measures. */
  R2Scale scale;
  R2MeasureSet measures;
  guint columns;
  double low_hz, high_hz, reference_hz;
  R2Units units;
  R2Normalization normalization;
  R2Weighting weighting;
  /* A checksum, or 0. */
  guint calibration;
  double gain_db, auto_gain_db, tilt_db_per_octave;
  /* From one result to the next; 0 if the caps do not say. */
  GstClockTime period;
  /* From a frame's timestamp to its middle, and to the next frame's; 0 if the caps do not say. */
  GstClockTime to_middle, hop;
} GstRadix2SpectrumInfo;

GstCaps *gst_radix2_caps_from_config (const R2Config *config);

/* Fails, naming the field, if the caps make no sense. */
gboolean gst_radix2_info_from_caps (GstRadix2SpectrumInfo *info, const GstCaps *caps,
    GError **error);
/* The floats in all of a result's rows. */
static inline gsize
gst_radix2_info_result_floats (const GstRadix2SpectrumInfo *info)
{
  return (gsize) info->channels * info->columns * r2_floats_per_value (info->units);
}

/* How much later than its timestamps say a result's audio is centred: its frames are stamped within
 * that span, but may reach beyond it. */
static inline GstClockTimeDiff
gst_radix2_info_centre_offset (const GstRadix2SpectrumInfo *info, GstClockTime duration)
{
  return GST_CLOCK_DIFF (MIN (info->hop, duration) / 2, info->to_middle);
}

gboolean gst_radix2_info_same_shape (const GstRadix2SpectrumInfo *a,
    const GstRadix2SpectrumInfo *b);
/* Whether a sound reads the same in both streams. */
gboolean gst_radix2_info_same_levels (const GstRadix2SpectrumInfo *a,
    const GstRadix2SpectrumInfo *b);
