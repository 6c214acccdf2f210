#include "viewing.h"

#include "analysis/settings/settings.h"

#include <math.h>

#define USUAL_FRAME_SECONDS 0.085
/* Enough for the third-octave at 20 Hz. */
#define OCTAVE_FRAME_SECONDS 0.93
#define LINEAR_METER_BANDS 32
/* The lowest level that single precision reaches. */
#define SINGLE_FLOOR_DB (-140)

char *
viewing_caps (const Options *options)
{
  return options->width
      ? g_strdup_printf ("video/x-raw,width=%d,height=%d", options->width, options->height)
      : g_strdup ("video/x-raw");
}

gboolean
viewing_allows_multi_resolution (const GstStructure *chosen, const char *scale)
{
  static const char *const in_pitch[] = { "log", "note", "octave", NULL };
  guint frame = 0, transform = 0;
  double emphasis = 0;
  gboolean phase = FALSE;

  gst_structure_get_uint (chosen, "frame-size", &frame);
  gst_structure_get_uint (chosen, "fft-size", &transform);
  gst_structure_get_double (chosen, "pre-emphasis", &emphasis);
  gst_structure_get_boolean (chosen, "message-phase", &phase);
  return g_strv_contains (in_pitch, properties_nick (chosen, "band-scale", scale)) && frame == 0 &&
      transform == 0 && emphasis == 0 && !phase &&
      g_str_equal (properties_nick (chosen, "window", "hann"), "hann") &&
      g_str_equal (properties_nick (chosen, "edges", "inside"), "inside") &&
      !properties_say (chosen, "normalization", "none");
}

gboolean
viewing_leaves_to_preset (const Options *options)
{
  return gst_structure_has_field (options->analyser, "preset") &&
      !properties_say (options->analyser, "preset", "pitch");
}

/* A report's bars, and those of a picture, are third-octaves. */
static gboolean
is_metered (const Options *options)
{
  return options->mode == MODE_REPORT ||
      (options->mode == MODE_PICTURE && properties_say (options->scope, "style", "bars"));
}

/* The scale follows the gain, and the floor and the precision follow the scale. */
static void
suit_levels (Settings *analyser, Settings *scope)
{
  double gain_db = 0;
  int min_db = 0, floor_db = 0;

  SETTINGS_GET (scope, "min-db", &min_db);
  SETTINGS_GET (analyser, "threshold", &floor_db);
  if (gst_structure_get_double (analyser->chosen, "gain", &gain_db) &&
      !settings_are_chosen (scope, "min-db") && !settings_are_chosen (scope, "max-db")) {
    min_db += (int) gain_db;
    settings_wish (scope, "min-db=%d max-db=%d", min_db, (int) gain_db);
  }
  if (min_db < floor_db)
    settings_wish (analyser, "threshold=%d", min_db);
  if (min_db - gain_db < SINGLE_FLOOR_DB)
    settings_wish (analyser, "precision=double");
}

/* Reports and videos stand on presets with frame-size=0, which the user never asked for. */
static void
yield_to_fixed_frames (Settings *analyser, const Options *options, int rate)
{
  const GstStructure *chosen = options->analyser;
  const char *scale =
      properties_nick (chosen, "band-scale", is_metered (options) ? "octave" : "log");
  gboolean in_octaves = g_str_equal (scale, "octave");
  gboolean is_fine = is_metered (options) && (in_octaves || g_str_equal (scale, "note"));
  double frame =
      exp2 (round (log2 (rate * (is_fine ? OCTAVE_FRAME_SECONDS : USUAL_FRAME_SECONDS))));
  guint transform = 0;

  if (viewing_allows_multi_resolution (chosen, scale))
    return;
  gst_structure_get_uint (chosen, "fft-size", &transform);
  frame = CLAMP (frame, 2, transform ? transform : 1 << 20);
  settings_wish (analyser, "frame-size=%.0f", frame);
  /* A third-octave that Nyquist cuts is left out, as the meter leaves it. */
  if (in_octaves && is_metered (options))
    settings_wish (analyser, "max-frequency=%d", MIN (rate * 4 / 9, 20000));
  if (g_str_equal (scale, "linear") && is_metered (options))
    settings_wish (analyser, "bands=%d", LINEAR_METER_BANDS);
}

Settings *
viewing_plan (Plan *plan, const char *factory)
{
  const Options *options = plan->options;
  Settings *analyser = plan_add_settings (plan, "analyser", "radix2spectrum", options->analyser);
  gboolean moves = options->mode == MODE_VIDEO || options->mode == MODE_PLAY;
  gboolean draws_measures = factory && (options->measures & ~R2_SPECTRUM);

  settings_need (analyser, "output=%s measures=%u", factory ? "buffers" : "messages",
      options->measures | R2_SPECTRUM);
  if (factory)
    suit_levels (analyser,
        plan_add_settings (plan, moves ? "vis" : "scope", factory, options->scope));
  if (moves && draws_measures)
    settings_wish (plan_settings (plan, "vis"), "style=spectrogram");
  if (viewing_leaves_to_preset (options))
    return analyser;
  /* For the eye, nothing should cancel and an offset is no tone. But a measure that is drawn is of
   * the audio that its data is of. */
  if (!settings_are_chosen (analyser, "preset"))
    settings_wish (analyser, "channel-mix=%s", draws_measures ? "samples" : "power");
  if (!settings_are_chosen (analyser, "remove-dc"))
    settings_wish (analyser, draws_measures ? "remove-dc=false" : "null-dc=true");
  if (is_metered (options))
    settings_need (analyser, "preset=meter");
  if (is_metered (options) || (moves && !settings_are_chosen (analyser, "preset")))
    yield_to_fixed_frames (analyser, options, plan->rate);
  return analyser;
}
