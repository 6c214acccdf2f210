#include "viewing.h"

#include "analysis/settings/config.h"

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

/* The meter's third-octaves are whole, and few enough to be bars. So are those of fixed frames. */
static void
suit_meter (Settings *analyser, int rate)
{
  guint frame = 0;
  int scale = 0;

  settings_need (analyser, "preset=meter");
  gst_structure_get_uint (analyser->chosen, "frame-size", &frame);
  SETTINGS_GET (analyser, "band-scale", &scale);
  if (scale == R2_SCALE_OCTAVE && frame > 0)
    settings_wish (analyser, "max-frequency=%u", r2_whole_octaves_hz (rate));
  if (scale == R2_SCALE_LINEAR)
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
    suit_meter (analyser, plan->rate);
  return analyser;
}
