/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"
#include "presets.h"

#include "analysis/measures/banks.h"
#include "base/enums.h"
#include "base/properties.h"

#define INSTALL(...) GST_RADIX2_INSTALL (klass, GstRadix2SpectrumProperties, __VA_ARGS__)

GST_RADIX2_DEFINE_ENUM (gst_radix2_output_get_type, "GstRadix2Output",
    { GST_RADIX2_OUTPUT_AUTO, "Messages if downstream takes audio, else buffers", "auto" },
    { GST_RADIX2_OUTPUT_MESSAGES, "Audio passes untouched, and results go on the bus", "messages" },
    { GST_RADIX2_OUTPUT_BUFFERS, "Results go downstream as application/x-spectrum", "buffers" },
    { GST_RADIX2_OUTPUT_BOTH, "Results go downstream as application/x-spectrum, and on the bus too",
        "both" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_message_format_get_type, "GstRadix2MessageFormat",
    { GST_RADIX2_MESSAGE_LIST, "Lists of floats, as the spectrum element posts", "list" },
    { GST_RADIX2_MESSAGE_BYTES,
        "One GBytes of native float32, channel after channel, which Python can read; adds the "
        "field 'frequencies'",
        "bytes" })

static void
install_framing (GObjectClass *klass)
{
  INSTALL (analysis.frame_samples, uint, "frame-size", "Frame size",
      "Samples per frame, the stretch of audio in one FFT; a longer frame resolves frequency more "
      "finely and time less so (0 = multi-resolution: each band gets the length that it needs, "
      "with band-scale=log, octave or note)",
      0, R2_MAX_FRAME_SIZE, 2048);
  /**
   * GstRadix2Spectrum:max-frame-duration:
   *
   * Since: 0.2
   */
  INSTALL (analysis.max_frame_ns, uint64, "max-frame-duration", "Maximum frame duration",
      "With frame-size=0, the longest frame in nanoseconds, which bounds the latency (0 = as long "
      "as the bands need)",
      0, G_MAXUINT64, 0);
  /**
   * GstRadix2Spectrum:low-latency:
   *
   * Since: 0.6
   */
  INSTALL (analysis.low_latency, boolean, "low-latency", "Low latency",
      "With frame-size=0, end each band's frames with the interval instead of centring them on it: "
      "the treble shows at once, and only the bass lags",
      FALSE);
  INSTALL (analysis.fft_samples, uint, "fft-size", "FFT size",
      "Transform length in samples, at least frame-size; the frame is zero-padded. Products of 2, "
      "3, 5 and 7 are fastest (0 = the least power of two that holds a frame)",
      0, R2_FFT_MAX_SIZE, 0);
  INSTALL (analysis.hop_samples, uint, "hop-size", "Hop size",
      "Samples from one frame's start to the next (0 = automatic: half a frame, or a quarter "
      "with edges=predict, but no more than the interval. With frame-size=0, automatic is 512)",
      0, G_MAXINT, 0);
  /**
   * GstRadix2Spectrum:edges:
   *
   * Since: 0.2
   */
  INSTALL (analysis.edges, enum, "edges", "Edges",
      "Where frames lie relative to their timestamps, and what fills a frame beyond the start or "
      "end of the audio",
      gst_radix2_edges_get_type (), R2_EDGES_INSIDE);
  /**
   * GstRadix2Spectrum:remove-dc:
   *
   * Since: 0.2
   */
  INSTALL (analysis.remove_dc, boolean, "remove-dc", "Remove DC",
      "Subtract each frame's mean before the window, so that an offset does not show as a low tone",
      FALSE);
  /**
   * GstRadix2Spectrum:null-dc:
   *
   * Since: 0.3
   */
  INSTALL (analysis.null_dc, boolean, "null-dc", "Null DC",
      "Subtract each frame's window-weighted mean, which leaves nothing at 0 Hz, where remove-dc "
      "leaves a trace",
      FALSE);
  /**
   * GstRadix2Spectrum:pre-emphasis:
   *
   * Since: 0.2
   */
  INSTALL (analysis.pre_emphasis, double, "pre-emphasis", "Pre-emphasis",
      "Coefficient a of the filter x[i] - a x[i-1], which lifts the treble within each frame; "
      "speech front ends use 0.97 (0 = off)",
      0, 1, 0);
  INSTALL (analysis.window, enum, "window", "Window", "Taper applied to each frame",
      gst_radix2_window_get_type (), R2_WINDOW_HANN);
  INSTALL (analysis.kaiser_beta, double, "kaiser-beta", "Kaiser beta",
      "With window=kaiser, its shape; more gives lower side lobes and wider peaks", 0, 700, 9);
  INSTALL (analysis.interval_ns, uint64, "interval", "Interval",
      "Nanoseconds of audio that each result covers (0 = one result per frame; longer than the "
      "stream, as -1 is in a launch line = one result, at its end)",
      0, G_MAXUINT64, 100 * GST_MSECOND);
  INSTALL (analysis.averaging, enum, "averaging", "Averaging",
      "How the frames of one interval are combined into its result",
      gst_radix2_averaging_get_type (), R2_AVERAGING_MEAN);
  INSTALL (analysis.pad_tail, boolean, "pad-tail", "Pad tail",
      "Analyse the samples that are left when the audio ends or breaks, though they are short of a "
      "frame",
      TRUE);
  INSTALL (analysis.multi_channel, boolean, "multi-channel", "Multi-channel",
      "Analyse each channel by itself, instead of their mean", FALSE);
  /**
   * GstRadix2Spectrum:channel:
   *
   * Since: 0.3
   */
  INSTALL (analysis.channel, int, "channel", "Channel",
      "Analyse only this channel, counted from 0 (-1 = all)", -1, G_MAXINT, -1);
  /**
   * GstRadix2Spectrum:channel-mix:
   *
   * Since: 0.2
   */
  INSTALL (analysis.channel_mix, enum, "channel-mix", "Channel mix",
      "How the channels are mixed into one, if multi-channel is false",
      gst_radix2_channel_mix_get_type (), R2_MIX_SAMPLES);
}

static void
install_stream (GObjectClass *klass)
{
  /**
   * GstRadix2Spectrum:input-rate:
   *
   * Since: 0.2
   */
  INSTALL (input_rate, int, "input-rate", "Input rate",
      "The only sample rate in Hz to take, so that an audioresample in front converts to it (0 = "
      "any)",
      0, G_MAXINT, 0);
  /**
   * GstRadix2Spectrum:alignment-threshold:
   *
   * Since: 0.2
   */
  INSTALL (alignment_threshold_ns, uint64, "alignment-threshold", "Alignment threshold",
      "Nanoseconds that timestamps may stray from the sample count before the analysis starts "
      "again as after a gap (18446744073709551615, or -1 in a launch line = never: gaps are "
      "closed up)",
      0, G_MAXUINT64, 40 * GST_MSECOND);
  /**
   * GstRadix2Spectrum:discont-wait:
   *
   * Since: 0.2
   */
  INSTALL (discont_wait_ns, uint64, "discont-wait", "Discont wait",
      "Nanoseconds for which timestamps may stray beyond alignment-threshold before that counts "
      "as a gap (0 = it counts at once)",
      0, G_MAXUINT64 - 1, 0);
}

static void
install_levels (GObjectClass *klass)
{
  INSTALL (analysis.normalization, enum, "normalization", "Normalization",
      "What the levels are calibrated to", gst_radix2_normalization_get_type (),
      R2_NORMALIZATION_FULL_SCALE);
  INSTALL (analysis.units, enum, "units", "Units",
      "Units of the bands' values and of peak-magnitude", gst_radix2_units_get_type (),
      R2_UNITS_DB);
  INSTALL (analysis.threshold_db, int, "threshold", "Threshold",
      "Floor in dB that lower values are raised to: the bands with units=db, and the measures "
      "that are levels",
      G_MININT, G_MAXINT, -120);
  INSTALL (analysis.precision, enum, "precision", "Precision",
      "Arithmetic for reading, windowing and transforming; the output is always 32-bit",
      gst_radix2_precision_get_type (), R2_SINGLE);
  INSTALL (analysis.weighting, enum, "weighting", "Weighting",
      "Frequency weighting, applied to each bin before bands are formed",
      gst_radix2_weighting_get_type (), R2_WEIGHTING_NONE);
  /**
   * GstRadix2Spectrum:gain:
   *
   * Since: 0.2
   */
  INSTALL (analysis.gain_db, double, "gain", "Gain",
      "dB added to the bands, their peak, level and the sound levels, before units and threshold; "
      "with a calibrator's offset, they are dB SPL. Loudness, rms and the sample peaks ignore it",
      -200, 200, 0);
  /**
   * GstRadix2Spectrum:auto-gain:
   *
   * Since: 0.4
   */
  INSTALL (analysis.auto_gain_db, double, "auto-gain", "Automatic gain",
      "The most dB that may be added to the bands, so that the loudest of the last several seconds "
      "reads -10 dB; measures are not affected (0 = off)",
      0, 200, 0);
  /**
   * GstRadix2Spectrum:tilt:
   *
   * Since: 0.2
   */
  INSTALL (analysis.tilt_db_per_octave, double, "tilt", "Tilt",
      "Slope in dB per octave that is added to the spectrum, with 1 kHz unchanged; 3 flattens the "
      "bins of pink noise (0 = off)",
      -12, 12, 0);
  INSTALL (analysis.attack_ns, uint64, "attack", "Attack",
      "Time constant in nanoseconds with which the bands rise from result to result; measures are "
      "not smoothed (0 = at once)",
      0, G_MAXUINT64, 0);
  INSTALL (analysis.release_ns, uint64, "release", "Release",
      "Time constant in nanoseconds with which the bands fall from result to result (0 = at once; "
      "-1 in a launch line = never, which holds the maximum)",
      0, G_MAXUINT64, 0);
}

static void
install_bands (GObjectClass *klass)
{
  INSTALL (analysis.bands, uint, "bands", "Bands",
      "Number of frequency bands per channel (0 = every FFT bin for band-scale=linear, 64 for "
      "log, 128 for the mel scales); octave and note ignore it",
      0, G_MAXINT, 0);
  INSTALL (analysis.band_scale, enum, "band-scale", "Band scale", "How the bands are spaced",
      gst_radix2_band_scale_get_type (), R2_SCALE_LINEAR);
  INSTALL (analysis.bands_per_octave, uint, "bands-per-octave", "Bands per octave",
      "Bands in each octave, for band-scale=octave", 1, R2_MAX_BANDS_PER_OCTAVE, 3);
  /**
   * GstRadix2Spectrum:reference-pitch:
   *
   * Since: 0.3
   */
  INSTALL (analysis.reference_hz, double, "reference-pitch", "Reference pitch",
      "Hz of A4, for band-scale=note and for the measure 'note'", 100, 1000, R2_A4_HZ);
  INSTALL (analysis.min_hz, double, "min-frequency", "Minimum frequency",
      "Low end in Hz of the range that is analysed (-1 = by band-scale: 20 for log, octave and "
      "mel-kaldi, A0 for note, else 0)",
      -1, G_MAXDOUBLE, -1);
  INSTALL (analysis.max_hz, double, "max-frequency", "Maximum frequency",
      "High end in Hz of the range that is analysed, at most half the sample rate (-1 = by "
      "band-scale: 20000 for log and octave, C8 for note, else half the sample rate)",
      -1, G_MAXDOUBLE, -1);
}

/* gst-inspect has no other place for the measures that have no flag. */
static const char *
describe_extra_measures (void)
{
  g_autoptr (GString) blurb =
      g_string_new ("Names of measures, joined by +, to add to those of the measures property or "
                    "the preset. It takes every name that the measures property has, and these");

  for (const R2Measure *each = r2_measures + R2_FLAGGED_MEASURES; each->name; each++)
    g_string_append_printf (blurb, ". %s: %s", each->name, each->blurb);
  return g_intern_string (blurb->str);
}

static void
install_measures (GObjectClass *klass)
{
  /**
   * GstRadix2Spectrum:extra-measures:
   *
   * Since: 0.6
   */
  INSTALL (extra_measures, string, "extra-measures", "Extra measures", describe_extra_measures (),
      NULL);
  /**
   * GstRadix2Spectrum:silence-threshold:
   *
   * Since: 0.6
   */
  INSTALL (analysis.silence_db, double, "silence-threshold", "Silence threshold",
      "Level in dBFS that every analysed channel's samples must be below to count as silence, for "
      "the measures leading-silence and trailing-silence",
      -200, 0, -60);
  /**
   * GstRadix2Spectrum:onset-min-frequency:
   *
   * Since: 0.4
   */
  INSTALL (analysis.onset_min_hz, double, "onset-min-frequency", "Onset minimum frequency",
      "Low end in Hz of the range in which the measure 'onset' detects notes and hits (-1 = no "
      "limit)",
      -1, G_MAXDOUBLE, -1);
  /**
   * GstRadix2Spectrum:onset-max-frequency:
   *
   * Since: 0.4
   */
  INSTALL (analysis.onset_max_hz, double, "onset-max-frequency", "Onset maximum frequency",
      "High end in Hz of the range in which the measure 'onset' detects notes and hits; 120 picks "
      "out a kick drum (-1 = no limit)",
      -1, G_MAXDOUBLE, -1);
}

static void
install_delivery (GObjectClass *klass)
{
  INSTALL (output, enum, "output", "Output", "Where results go", gst_radix2_output_get_type (),
      GST_RADIX2_OUTPUT_AUTO);
  /**
   * GstRadix2Spectrum:results-per-buffer:
   *
   * A buffer is sent before it is full at a gap, at new caps and at EOS. Its timestamp is that of
   * its first result.
   *
   * Since: 0.4
   */
  INSTALL (analysis.results_per_buffer, uint, "results-per-buffer", "Results per buffer",
      "When results go downstream, the most that one buffer holds; more cost less CPU, and add to "
      "the latency",
      1, G_MAXINT, 1);
  INSTALL (post_messages, boolean, "post-messages", "Post messages",
      "Post a 'spectrum' element message per result, with the fields timestamp, stream-time, "
      "running-time, duration, endtime, discont, magnitude, phase, rate, channels, bands, "
      "frame-size, fft-size, hop-size, peak-frequency, peak-magnitude, auto-gain, each measure "
      "and, with message-format=bytes, the bands' frequencies. If false while audio passes "
      "through, nothing is analysed",
      TRUE);
  INSTALL (message_magnitude, boolean, "message-magnitude", "Magnitude",
      "Give messages a 'magnitude' field: each band's value, in dB unless units says otherwise",
      TRUE);
  INSTALL (message_phase, boolean, "message-phase", "Phase",
      "Give messages a 'phase' field: each band's phase in the result's last frame, in radians",
      FALSE);
  /**
   * GstRadix2Spectrum:message-pitch:
   *
   * Since: 0.2
   */
  INSTALL (message_pitch, boolean, "message-pitch", "Pitch",
      "Give messages the fields 'pitch', the fundamental in Hz within the frequency range or 0 if "
      "there is none, and 'pitch-confidence', from 0 to 1",
      FALSE);
  INSTALL (message_format, enum, "message-format", "Message format",
      "Type of the 'magnitude' and 'phase' fields of messages",
      gst_radix2_message_format_get_type (), GST_RADIX2_MESSAGE_LIST);
  INSTALL (sync_messages, boolean, "sync-messages", "Synchronise messages",
      "Hold each message until the pipeline's clock reaches the middle of its audio, so that a "
      "display keeps time with the sound; the audio is not delayed",
      FALSE);
}

void
gst_radix2_spectrum_install_properties (GObjectClass *klass)
{
  /**
   * GstRadix2Spectrum:preset:
   *
   * Reading a property gives the value in force. A preset's value gives way if it contradicts one
   * that the application has set.
   *
   * Since: 0.2
   */
  INSTALL (preset, enum, "preset", "Preset",
      "The job to do. A preset supplies a value for each property that you have not set, so set "
      "only what should differ from it",
      gst_radix2_preset_get_type (), 0);
  /**
   * GstRadix2Spectrum:measures:
   *
   * Setting this property replaces all of the preset's measures. To add to them, use
   * #GstRadix2Spectrum:extra-measures.
   *
   * Since: 0.3
   */
  INSTALL (measure_flags, flags, "measures", "Measures",
      "What a result holds, such as spectrum+level+onset. Each measure is a field of messages, and "
      "a column after the bands in buffers. Silence, correlation and clipping are only in "
      "extra-measures",
      gst_radix2_measures_get_type (), r2_measures_to_flags (R2_MEASURES (R2_SPECTRUM)));
  /**
   * GstRadix2Spectrum:strict:
   *
   * The warning is a %GST_LIBRARY_ERROR_SETTINGS. Where results go downstream as buffers, there is
   * no audio to pass on, and such settings are always an error.
   *
   * Since: 0.5
   */
  INSTALL (strict, boolean, "strict", "Strict",
      "Make it an error if the settings contradict each other or do not fit the audio. If false, "
      "and the audio passes through, there is a warning instead, and the analysis pauses until "
      "they fit",
      TRUE);
  install_framing (klass);
  install_stream (klass);
  install_levels (klass);
  install_bands (klass);
  install_measures (klass);
  install_delivery (klass);
}

R2Settings
gst_radix2_spectrum_settings (const GstRadix2SpectrumProperties *properties)
{
  gboolean posts = properties->post_messages && properties->output != GST_RADIX2_OUTPUT_BUFFERS;
  R2Settings s = properties->analysis;

  s.measures = r2_measures_union (s.measures, r2_measures_from_flags (properties->measure_flags));
  r2_measures_parse (&s.measures, properties->extra_measures, NULL);
  s.phase = properties->message_phase && posts && r2_measures_have (s.measures, R2_SPECTRUM);
  s.immediate_pitch = properties->message_pitch && posts &&
      !(r2_measures_have (s.measures, R2_PITCH) &&
          r2_measures_have (s.measures, R2_PITCH_CONFIDENCE));
  s.ignores_bins = !r2_measures_read_bins (s.measures);
  return s;
}

char *
gst_radix2_spectrum_extra_measures (const GstRadix2SpectrumProperties *properties)
{
  const char *own = properties->extra_measures;
  R2MeasureSet named = { { 0 } };

  r2_measures_parse (&named, own, NULL);

  g_autofree char *others =
      r2_measures_join (r2_measures_without (properties->analysis.measures, named), "+");

  return !*others   ? g_strdup (own)
      : own && *own ? g_strjoin ("+", own, others, NULL)
                    : g_steal_pointer (&others);
}

gboolean
gst_radix2_spectrum_check_names (const GstRadix2SpectrumProperties *properties, GError **error)
{
  if (r2_measures_parse (&(R2MeasureSet){ { 0 } }, properties->extra_measures, error))
    return TRUE;
  g_prefix_error (error, "In extra-measures, ");
  return FALSE;
}

void
gst_radix2_spectrum_copy_properties (GstRadix2SpectrumProperties *to,
    const GstRadix2SpectrumProperties *from)
{
  r2_calibration_ref (from->analysis.calibration);
  r2_calibration_unref (to->analysis.calibration);
  *to = *from;
}
