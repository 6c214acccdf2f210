/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "enums.h"

#include "analysis/settings/settings.h"

GType
gst_radix2_measures_get_type (void)
{
  static GFlagsValue values[R2_FLAGGED_MEASURES + 1];
  static GType type;

  if (g_once_init_enter (&type)) {
    for (guint row = 0; row < R2_FLAGGED_MEASURES; row++)
      values[row] = (GFlagsValue){ 1U << row, r2_measures[row].blurb, r2_measures[row].name };
    g_once_init_leave (&type,
        gst_radix2_plugin_api (g_flags_register_static ("GstRadix2Measures", values)));
  }
  return type;
}

GST_RADIX2_DEFINE_ENUM (gst_radix2_window_get_type, "GstRadix2Window",
    { R2_WINDOW_RECTANGULAR, "No taper: narrowest peaks, side lobes at -13 dB", "rectangular" },
    { R2_WINDOW_HANN, "Hann: for general use, side lobes at -31 dB and falling fast", "hann" },
    { R2_WINDOW_HAMMING, "Hamming: side lobes at -43 dB", "hamming" },
    { R2_WINDOW_BLACKMAN, "Blackman: side lobes at -58 dB", "blackman" },
    { R2_WINDOW_BLACKMAN_HARRIS, "Blackman-Harris: side lobes at -92 dB", "blackman-harris" },
    { R2_WINDOW_FLAT_TOP, "Flat top: a tone between bins still reads its level", "flat-top" },
    { R2_WINDOW_KAISER, "Kaiser: shaped by kaiser-beta", "kaiser" },
    { R2_WINDOW_POVEY, "Kaldi's: the symmetric Hann window to the power 0.85", "povey" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_edges_get_type, "GstRadix2Edges",
    { R2_EDGES_INSIDE, "Frames start at their timestamps, and lie inside the audio", "inside" },
    { R2_EDGES_ZERO, "Frames are centred on their timestamps, with zeros beyond the ends", "zero" },
    { R2_EDGES_REFLECT,
        "Frames are centred on their timestamps, with the audio mirrored at the ends", "reflect" },
    { R2_EDGES_KALDI,
        "Kaldi's snip_edges=false: frames are centred on their hops, with the audio mirrored",
        "kaldi" },
    { R2_EDGES_PREDICT,
        "Frames are centred, with the audio continued by linear prediction: every sample counts "
        "equally, and an abrupt end does not raise the noise floor",
        "predict" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_averaging_get_type, "GstRadix2Averaging",
    { R2_AVERAGING_MEAN, "Mean power (Welch's method)", "mean" },
    { R2_AVERAGING_MAX, "Greatest power of each FFT bin", "max" },
    { R2_AVERAGING_MIN, "Least power of each band", "min" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_channel_mix_get_type, "GstRadix2ChannelMix",
    { R2_MIX_SAMPLES, "The spectrum of the channels' mean, as a mono downmix sounds", "samples" },
    { R2_MIX_POWER, "The mean of the channels' spectra, in which nothing cancels", "power" },
    { R2_MIX_SIDE, "The spectrum of half the difference of the first two channels", "side" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_normalization_get_type, "GstRadix2Normalization",
    { R2_NORMALIZATION_FULL_SCALE, "A full-scale sine reads 0 dB", "full-scale" },
    { R2_NORMALIZATION_DENSITY, "One-sided power spectral density, per Hz", "density" },
    { R2_NORMALIZATION_NONE, "Uncalibrated: the FFT's own squared magnitude", "none" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_units_get_type, "GstRadix2Units",
    { R2_UNITS_POWER, "Power, on a linear scale", "power" },
    { R2_UNITS_AMPLITUDE, "Square root of power", "amplitude" },
    { R2_UNITS_DB, "Decibels, 10 log10 of power", "db" },
    { R2_UNITS_LN, "Natural logarithm of power, floored at FLT_EPSILON", "ln" },
    { R2_UNITS_COMPLEX,
        "Each frame's FFT bins as (re, im) pairs; needs output=buffers, interval=0, "
        "band-scale=linear and bands=0",
        "complex" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_precision_get_type, "GstRadix2Precision",
    { R2_SINGLE, "32-bit floats", "single" },
    { R2_DOUBLE, "64-bit floats, for floors below -140 dB", "double" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_band_scale_get_type, "GstRadix2BandScale",
    { R2_SCALE_LINEAR, "Evenly spaced in Hz", "linear" },
    { R2_SCALE_LOG, "Evenly spaced in pitch", "log" },
    { R2_SCALE_OCTAVE, "The fractional-octave bands of IEC 61260-1; see bands-per-octave",
        "octave" },
    { R2_SCALE_MEL, "Triangular filters of equal area on Slaney's mel scale", "mel" },
    { R2_SCALE_MEL_HTK, "Triangular filters of height 1 on the HTK mel scale", "mel-htk" },
    { R2_SCALE_NOTE, "A band per semitone, with A4 at reference-pitch", "note" },
    { R2_SCALE_MEL_KALDI,
        "Kaldi's triangular filters of height 1, whose sides are straight in mels", "mel-kaldi" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_weighting_get_type, "GstRadix2Weighting",
    { R2_WEIGHTING_NONE, "Flat", "none" }, { R2_WEIGHTING_A, "A weighting (IEC 61672-1)", "a" },
    { R2_WEIGHTING_C, "C weighting (IEC 61672-1)", "c" })

const char *
gst_radix2_enum_nick (GType type, int value)
{
  g_autoptr (GEnumClass) klass = g_type_class_ref (type);

  return g_enum_get_value (klass, value)->value_nick;
}

int
gst_radix2_enum_value (GType type, const char *nick)
{
  g_autoptr (GEnumClass) klass = g_type_class_ref (type);
  const GEnumValue *found = nick ? g_enum_get_value_by_nick (klass, nick) : NULL;

  return found ? found->value : -1;
}
