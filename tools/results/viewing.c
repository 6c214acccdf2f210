/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "viewing.h"

#include "analysis/settings/config.h"

#include <math.h>

#define LINEAR_METER_BANDS 32
#define THIRD_OCTAVE 1.259
/* A mean spectrum's frame is at least this long, and has this many bins in its range and in its
 * lowest band. Two tones show as two if they are that many bins apart. */
#define MEAN_FRAME_SECONDS 0.68
#define BINS_IN_RANGE 400
#define BINS_IN_BAND 3
/* At a lower rate the data is no audio, and is shown from this share of its rate on. */
#define LOWEST_AUDIO_RATE 8000
#define LOWEST_SHARE 0.001
/* At a higher rate the bars go on into ultrasound. */
#define HIGHEST_AUDIO_RATE 50000
/* The lowest level that single precision reaches. */
#define SINGLE_FLOOR_DB (-140)
/* Below the bins of 24-bit dither. */
#define DISTORTION_FLOOR_DB (-180)
/* Below or above these levels, a scale follows the signal, in such steps. */
#define WEAK_DB (-50)
#define OVER_DB 3
#define SCALE_STEP_DB 20
#define LEVEL_METER_MIN_DB (-60)

char *
viewing_caps (const Options *options)
{
  return options->width
      ? g_strdup_printf ("video/x-raw,width=%d,height=%d", options->width, options->height)
      : g_strdup ("video/x-raw");
}

double
viewing_top_db (double greatest_db)
{
  if (!isfinite (greatest_db) || (greatest_db > WEAK_DB && greatest_db < OVER_DB))
    return 0;
  return SCALE_STEP_DB * ceil (greatest_db / SCALE_STEP_DB + 0.5);
}

gboolean
viewing_leaves_to_preset (const Options *options)
{
  return gst_structure_has_field (options->analyser, "preset") &&
      !properties_say (options->analyser, "preset", "pitch") &&
      !properties_say (options->analyser, "preset", "distortion");
}

/* A report's bars, and those of a picture, are third-octaves. */
static gboolean
shows_octave_bars (const Options *options)
{
  return options->mode == MODE_REPORT ||
      (options->mode == MODE_PICTURE && properties_say (options->scope, "style", "bars"));
}

/* Loudness has nothing to do with any one frequency, so its picture has no spectrum unless asked.
 */
static gboolean
is_loudness (const Options *options)
{
  return options->mode == MODE_PICTURE && !gst_structure_has_field (options->scope, "style") &&
      r2_measures_overlap (options->measures, R2_MEASURES (R2_LUFS_M, R2_LUFS_S, R2_LUFS_I)) &&
      !r2_measures_read_the_mix (options->measures);
}

gboolean
viewing_is_level_meter (const Options *options)
{
  return properties_say (options->scope, "style", "meter");
}

/* The scale follows the gain. The floor and the precision follow the scale, which radix2vis sees to
 * by itself. */
static void
choose_level_range (Settings *analyser, Settings *scope, gboolean is_vis)
{
  double gain_db = 0;
  int min_db = 0, floor_db = 0;

  if (properties_say (analyser->chosen, "preset", "distortion"))
    settings_set_default (scope, "min-db=%d", DISTORTION_FLOOR_DB);
  SETTINGS_GET (scope, "min-db", &min_db);
  SETTINGS_GET (analyser, "threshold", &floor_db);
  if (gst_structure_get_double (analyser->chosen, "gain", &gain_db) &&
      !settings_are_chosen (scope, "min-db") && !settings_are_chosen (scope, "max-db")) {
    min_db += (int) gain_db;
    settings_set_default (scope, "min-db=%d max-db=%d", min_db, (int) gain_db);
  }
  if (!is_vis && min_db < floor_db)
    settings_set_default (analyser, "threshold=%d", min_db);
  if (!is_vis && min_db - gain_db < SINGLE_FLOOR_DB)
    settings_set_default (analyser, "precision=double");
}

/* Third-octaves that Nyquist does not cut, unless the user counts the bands; or in a range that is
 * narrower than one, even bands. */
static void
choose_octave_bars (Settings *analyser, int rate, gboolean is_left_to_preset)
{
  double low_hz = 0, high_hz = 0;
  int scale = 0,
      whole_hz = rate > HIGHEST_AUDIO_RATE ? rate / 9 * 4 : (int) r2_whole_octaves_hz (rate);

  if (!is_left_to_preset)
    settings_force (analyser, "preset=meter");
  if (rate < LOWEST_AUDIO_RATE)
    settings_set_default (analyser, "min-frequency=%g", rate * LOWEST_SHARE);
  SETTINGS_GET (analyser, "min-frequency", &low_hz, "max-frequency", &high_hz);
  if (settings_are_chosen (analyser, "bands") && !is_left_to_preset)
    settings_set_default (analyser, "band-scale=log");
  if (high_hz > low_hz && high_hz < THIRD_OCTAVE * low_hz)
    settings_set_default (analyser, "band-scale=linear");
  SETTINGS_GET (analyser, "band-scale", &scale);
  if (scale == R2_SCALE_OCTAVE && high_hz < 0 && low_hz < whole_hz)
    settings_set_default (analyser, "max-frequency=%d", whole_hz);
  if (scale == R2_SCALE_LINEAR)
    settings_set_default (analyser, "bands=%d", LINEAR_METER_BANDS);
}

guint
viewing_usual_frame (int rate)
{
  return r2_frame_near (rate * MEAN_FRAME_SECONDS);
}

double
viewing_resolution_hz (double frame_seconds)
{
  double hz = BINS_IN_BAND / frame_seconds, unit = pow (10, floor (log10 (hz)) - 1);

  return round (hz / unit) * unit;
}

/* The centres of the bands that the analyser would give; none if its settings do not fit. */
static GArray *
band_centres (const Settings *analyser, int rate)
{
  static const char *const names[] = { "band-scale", "bands", "bands-per-octave", "min-frequency",
    "max-frequency", "reference-pitch" };
  g_autoptr (GstElement) trial = gst_element_factory_make ("radix2spectrum", NULL);
  GArray *centres = g_array_new (FALSE, FALSE, sizeof (double));
  g_auto (GValue) list = G_VALUE_INIT;

  for (size_t i = 0; i < G_N_ELEMENTS (names); i++)
    g_binding_unbind (g_object_bind_property (analyser->element, names[i], trial, names[i],
        G_BINDING_SYNC_CREATE));
  properties_try (trial, rate, NULL);
  g_object_get_property (G_OBJECT (trial), "frequencies", &list);
  g_array_set_size (centres, gst_value_array_get_size (&list));
  for (guint i = 0; i < centres->len; i++)
    g_array_index (centres, double, i) = g_value_get_double (gst_value_array_get_value (&list, i));
  return centres;
}

guint
viewing_needed_frame (const Settings *analyser, int rate, GArray **centres)
{
  g_autoptr (GArray) bands = band_centres (analyser, rate);
  const double *hz = (const double *) bands->data;
  double low_hz = 0, high_hz = -1, band_hz = INFINITY;
  guint count = 0, per_octave = 1;
  int scale = 0;

  SETTINGS_GET (analyser, "band-scale", &scale, "bands", &count, "bands-per-octave", &per_octave,
      "min-frequency", &low_hz, "max-frequency", &high_hz);
  if (scale == R2_SCALE_LINEAR && count == 0)
    band_hz = rate < LOWEST_AUDIO_RATE ? rate * LOWEST_SHARE / 4 : INFINITY;
  else if (bands->len > 1)
    band_hz = (hz[1] - hz[0]) * (r2_scale_is_logarithmic (scale) ? sqrt (hz[0] / hz[1]) : 1);
  else if (bands->len == 1 && r2_scale_is_standard (scale))
    band_hz = hz[0] * G_LN2 / (scale == R2_SCALE_NOTE ? 12 : per_octave);

  double range_hz = fmin (high_hz < 0 ? INFINITY : high_hz, rate / 2.) - fmax (low_hz, 0);

  if (centres)
    *centres = g_steal_pointer (&bands);
  return r2_frame_near (rate *
      fmax (MEAN_FRAME_SECONDS, fmax (BINS_IN_RANGE / range_hz, BINS_IN_BAND / band_hz)));
}

guint
viewing_choose_mean_frames (Settings *analyser, guint wanted, int kaiser_beta)
{
  guint frame = 0, transform = 0;

  gst_structure_get_uint (analyser->chosen, "frame-size", &frame);
  gst_structure_get_uint (analyser->chosen, "fft-size", &transform);
  frame = frame ? frame : transform ? MIN (wanted, transform) : wanted;
  settings_force (analyser, "frame-size=%u", frame);
  /* At these hops, the squares of the windows add up to a constant within 0.05 dB. */
  settings_set_default (analyser, "window=%s kaiser-beta=%d hop-size=%u",
      kaiser_beta ? "kaiser" : "hann", kaiser_beta ? kaiser_beta : 9,
      MAX (frame /
              (settings_are_chosen (analyser, "window") ? 8
                      : kaiser_beta                     ? (guint) ceil (1.5 * sqrt (kaiser_beta))
                                                        : 3),
          1));
  if (!settings_are_chosen (analyser, "hop-size") &&
      !settings_are_chosen (analyser, "pre-emphasis"))
    settings_set_default (analyser, "edges=predict");
  return frame;
}

/* Whether the user chose a preset whose own results depend on channel-mix. */
static gboolean
preset_reads_the_mix (const Options *options)
{
  const GValue *preset = gst_structure_get_value (options->analyser, "preset");
  g_autoptr (GstStructure) alone = gst_structure_new_empty ("properties");
  guint flags = 0;

  if (!preset)
    return FALSE;
  gst_structure_set_value (alone, "preset", preset);
  properties_get (alone, "radix2spectrum", "measures", &flags, NULL);
  return r2_measures_read_the_mix (r2_measures_from_flags (flags));
}

Settings *
viewing_plan (Plan *plan, const char *name, const char *scope)
{
  const Options *options = plan->options;
  Settings *analyser = plan_add_settings (plan, name, options->analyser);
  gboolean moves = options->mode == MODE_VIDEO || options->mode == MODE_PLAY;
  gboolean draws_measures = scope && r2_measures_count_columns (options->measures) > 0;
  gboolean draws_the_mix = draws_measures &&
      r2_measures_read_the_mix (r2_measures_without (options->measures, R2_MEASURES (R2_SPECTRUM)));

  settings_force (analyser, "output=%s", scope ? "buffers" : "messages");
  if (options->microphone && options->mode == MODE_PLAY)
    settings_set_default (analyser, "low-latency=true");
  if (scope && viewing_is_level_meter (options)) {
    settings_force_measures (analyser, R2_MEASURES (R2_SAMPLE_PEAK, R2_RMS, R2_CLIPPED));
    settings_set_default (analyser, "multi-channel=%d", !options->compares);
    settings_set_default (plan_add_settings (plan, scope, options->scope), "min-db=%d",
        LEVEL_METER_MIN_DB);
    return analyser;
  }
  settings_force_measures (analyser,
      scope && is_loudness (options)
          ? options->measures
          : r2_measures_union (options->measures, R2_MEASURES (R2_SPECTRUM)));
  if (scope)
    choose_level_range (analyser, plan_add_settings (plan, scope, options->scope), moves);
  if (moves && draws_measures)
    settings_set_default (plan_settings (plan, "vis"), "style=spectrogram");
  if (shows_octave_bars (options) && (!scope || !viewing_leaves_to_preset (options)))
    choose_octave_bars (analyser, plan->rate, viewing_leaves_to_preset (options));
  if (options->mode != MODE_REPORT && viewing_leaves_to_preset (options))
    return analyser;
  /* For the eye, nothing should cancel and an offset is no tone. But a measure that is drawn is of
   * the audio that its data is of. */
  if (!preset_reads_the_mix (options))
    settings_set_default (analyser, "channel-mix=%s", draws_the_mix ? "samples" : "power");
  if (!settings_are_chosen (analyser, "remove-dc"))
    settings_set_default (analyser, draws_measures ? "remove-dc=false" : "null-dc=true");
  return analyser;
}
