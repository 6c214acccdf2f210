/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "presets.h"
#include "conflicts.h"

#include "analysis/measures/harmonics.h"
#include "analysis/settings/notice.h"
#include "base/enums.h"
#include "base/properties.h"

#include <math.h>

/* The sample rate until the audio's is known. */
#define ASSUMED_RATE 48000
#define DISTORTION_FRAME_SECONDS 0.68
#define LOUDNESS_MEASURES \
  R2_MEASURES (R2_SAMPLE_PEAK, R2_TRUE_PEAK, R2_LUFS_M, R2_LUFS_S, R2_LUFS_I, R2_LRA)

enum {
  NONE,
  METER,
  VISUALISER,
  WELCH,
  TUNER,
  WHISPER,
  KALDI,
  LIBROSA_MEL,
  PITCH,
  SOUND_LEVEL,
  LOUDNESS,
  DISTORTION,
  MONITOR
};

GST_RADIX2_DEFINE_ENUM (gst_radix2_preset_get_type, "GstRadix2Preset",
    { NONE, "No preset: each property has its own default", "none" },
    { METER,
        "Third-octave levels each second, within the class 1 limits of IEC 61260-1; the "
        "property 'frequencies' has their centres",
        "meter" },
    { VISUALISER, "Smooth log bands 60 times a second, in time with the sound", "visualiser" },
    { VISUALISER, "Another spelling of visualiser", "visualizer" },
    { WELCH, "One power spectral density of the whole stream, as scipy.signal.welch gives",
        "welch" },
    { TUNER, "For a live tuner: messages with the pitch at once, from 30 Hz to 2 kHz", "tuner" },
    { WHISPER, "Whisper's log-mel front end, in dB; needs audio at 16 kHz", "whisper" },
    { KALDI, "Kaldi's fbank with 80 bands; needs audio at 16 kHz", "kaldi" },
    { LIBROSA_MEL, "librosa.feature.melspectrogram at its defaults", "librosa-mel" },
    { PITCH, "A pitch track of speech or melody: every 10 ms, from 60 to 1200 Hz", "pitch" },
    { SOUND_LEVEL,
        "A sound level meter: third-octaves, LAeq, LCeq, LZeq, LAFmax, LASmax and LCpeak each "
        "second",
        "sound-level" },
    { LOUDNESS, "An EBU R 128 meter: peaks, loudness and its range every 100 ms", "loudness" },
    { DISTORTION, "THD and THD+N of a test tone each second, from 20 Hz to 20 kHz", "distortion" },
    { MONITOR,
        "For watching a stream: EBU R 128 loudness and peaks, RMS, silence, phase correlation and "
        "clipping every 100 ms",
        "monitor" })

/* What models' front ends share: every frame by itself, uncalibrated, in mel bands. */
static void
supply_features (R2Settings *s, guint frame_samples, guint hop_samples, guint bands)
{
  s->frame_samples = frame_samples;
  s->hop_samples = hop_samples;
  s->interval_ns = 0;
  s->normalization = R2_NORMALIZATION_NONE;
  s->band_scale = R2_SCALE_MEL;
  s->bands = bands;
}

static void
supply (GstRadix2SpectrumProperties *properties, int preset, int rate)
{
  R2Settings *s = &properties->analysis;

  switch (preset) {
    case SOUND_LEVEL:
      s->measures =
          R2_MEASURES (R2_SPECTRUM, R2_LAEQ, R2_LCEQ, R2_LZEQ, R2_LAFMAX, R2_LASMAX, R2_LCPEAK);
      G_GNUC_FALLTHROUGH;
    case METER:
      s->frame_samples = 0;
      s->band_scale = R2_SCALE_OCTAVE;
      s->interval_ns = GST_SECOND;
      break;
    case VISUALISER:
      s->frame_samples = 0;
      s->max_frame_ns = 200 * GST_MSECOND;
      s->band_scale = R2_SCALE_LOG;
      s->bands = 216;
      s->min_hz = 30;
      s->max_hz = 16000;
      s->interval_ns = 16666667;
      s->channel_mix = R2_MIX_POWER;
      s->remove_dc = TRUE;
      s->release_ns = 50 * GST_MSECOND;
      properties->sync_messages = TRUE;
      properties->strict = FALSE;
      break;
    case WELCH:
      s->interval_ns = G_MAXUINT64;
      s->pad_tail = FALSE;
      s->remove_dc = TRUE;
      s->normalization = R2_NORMALIZATION_DENSITY;
      s->units = R2_UNITS_POWER;
      break;
    case TUNER:
      s->interval_ns = 50 * GST_MSECOND;
      s->min_hz = 30;
      s->max_hz = 2000;
      s->channel_mix = R2_MIX_POWER;
      properties->message_pitch = TRUE;
      properties->message_magnitude = FALSE;
      break;
    case WHISPER:
      supply_features (s, 400, 160, 80);
      s->edges = R2_EDGES_REFLECT;
      s->threshold_db = -100;
      properties->input_rate = 16000;
      break;
    case KALDI:
      supply_features (s, 400, 160, 80);
      s->pad_tail = FALSE;
      s->remove_dc = TRUE;
      s->pre_emphasis = 0.97;
      s->window = R2_WINDOW_POVEY;
      s->band_scale = R2_SCALE_MEL_KALDI;
      s->gain_db = 20 * log10 (32768);
      s->units = R2_UNITS_LN;
      /* With no floor near the signal, the quietest bands would show the rounding of floats. */
      s->precision = R2_DOUBLE;
      properties->input_rate = 16000;
      break;
    case LIBROSA_MEL:
      supply_features (s, 2048, 512, 128);
      s->edges = R2_EDGES_ZERO;
      s->units = R2_UNITS_POWER;
      break;
    case PITCH:
      s->measures = R2_MEASURES (R2_PITCH, R2_PITCH_CONFIDENCE, R2_NOTE);
      s->interval_ns = 10 * GST_MSECOND;
      s->min_hz = 60;
      s->max_hz = 1200;
      break;
    case MONITOR:
      s->measures = r2_measures_union (LOUDNESS_MEASURES,
          R2_MEASURES (R2_RMS, R2_LEADING_SILENCE, R2_TRAILING_SILENCE, R2_CORRELATION,
              R2_CLIPPED));
      properties->strict = FALSE;
      break;
    case LOUDNESS:
      s->measures = LOUDNESS_MEASURES;
      break;
    case DISTORTION:
      s->measures = R2_MEASURES (R2_PEAK_FREQUENCY, R2_SAMPLE_PEAK, R2_THD, R2_THD_N);
      s->interval_ns = GST_SECOND;
      s->min_hz = R2_AUDIBLE_MIN_HZ;
      s->max_hz = R2_AUDIBLE_MAX_HZ;
      s->channel_mix = R2_MIX_POWER;
      /* For `peak-frequency`, and so that a spectrum that is added shows the true floor. */
      s->frame_samples = r2_frame_near (rate * DISTORTION_FRAME_SECONDS);
      s->edges = R2_EDGES_PREDICT;
      s->window = R2_WINDOW_KAISER;
      s->kaiser_beta = R2_DISTORTION_BETA;
      s->precision = R2_DOUBLE;
      s->threshold_db = -200;
      break;
    default:
      break;
  }
}

/* The values of a preset that depend on the frame size in force. */
static void
follow_frame_size (R2Settings *s, int preset)
{
  if (preset == WELCH || preset == WHISPER || preset == LIBROSA_MEL)
    s->fft_samples = s->frame_samples;
  if (preset == WELCH)
    s->hop_samples = s->frame_samples - s->frame_samples / 2;
}

guint
gst_radix2_preset_notices (const GstRadix2SpectrumProperties *properties, const R2Config *config)
{
  guint bands =
      properties->chosen[GST_RADIX2_PROPERTY_ID (GstRadix2SpectrumProperties, analysis.bands)]
      ? properties->analysis.bands
      : 0;

  /* With measures=0, the user has plainly asked for no spectrum. */
  if (config->bands == 0)
    return properties->preset == VISUALISER && properties->measure_flags ? R2_NOTICE_BARS_REPLACED
                                                                         : 0;
  return bands > 0 && bands != config->bands && r2_scale_is_standard (config->scale.type)
      ? R2_NOTICE_BANDS_IGNORED
      : 0;
}

/* The preset's measures that have no flag apply only while its flagged ones do. They show in the
 * value of `extra-measures`. */
static GSList *
supply_unflagged (GType owner, GstRadix2SpectrumProperties *properties, R2MeasureSet measures)
{
  R2MeasureSet old = properties->analysis.measures;

  if (properties->chosen[GST_RADIX2_PROPERTY_ID (GstRadix2SpectrumProperties, measure_flags)] ||
      properties->analysis.units == R2_UNITS_COMPLEX)
    measures = (R2MeasureSet){ { 0 } };
  properties->analysis.measures =
      r2_measures_without (measures, r2_measures_from_flags (G_MAXUINT));
  return r2_measures_equal (old, properties->analysis.measures)
      ? NULL
      : g_slist_prepend (NULL,
            g_object_class_find_property (g_type_class_peek (owner), "extra-measures"));
}

GSList *
gst_radix2_preset_apply (GType owner, GstRadix2SpectrumProperties *properties, int rate)
{
  const guint8 *chosen = properties->chosen;
  GstRadix2SpectrumProperties supplied = { 0 }, merged = *properties;

  rate = rate ? rate : ASSUMED_RATE;
  gst_radix2_properties_init (owner, &supplied);
  supplied.analysis.measures = r2_measures_from_flags (supplied.measure_flags);
  supply (&supplied, properties->preset, rate);
  supplied.measure_flags = r2_measures_to_flags (supplied.analysis.measures);
  g_slist_free (gst_radix2_properties_copy (owner, &merged, &supplied, chosen));
  gst_radix2_properties_resolve_conflicts (&merged, chosen, rate);
  follow_frame_size (&merged.analysis, properties->preset);
  return g_slist_concat (gst_radix2_properties_copy (owner, properties, &merged, chosen),
      supply_unflagged (owner, properties, supplied.analysis.measures));
}
