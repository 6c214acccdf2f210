#include "viewing.h"

#include "analysis/settings/settings.h"

#include <math.h>

#define USUAL_FRAME_SECONDS 0.085
/* Enough for the third-octave at 20 Hz. */
#define OCTAVE_FRAME_SECONDS 0.93
#define LINEAR_METER_BANDS 32
/* The lowest level that single precision reaches. */
#define SINGLE_FLOOR_DB (-140)

void
choices_suggest (GstElement *element, const GstStructure *chosen, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *settings = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_auto (GStrv) words = g_strsplit_set (settings, " =", -1);

  for (char **word = words; word[0] && word[1]; word += 2)
    if (!chosen || !gst_structure_has_field (chosen, word[0]))
      gst_util_set_object_arg (G_OBJECT (element), word[0], word[1]);
}

gboolean
choices_allow_multi_resolution (const GstStructure *chosen, const char *scale)
{
  static const char *const in_pitch[] = { "log", "note", "octave", NULL };
  guint frame = 0, transform = 0;
  double emphasis = 0;
  gboolean phase = FALSE;

  gst_structure_get_uint (chosen, "frame-size", &frame);
  gst_structure_get_uint (chosen, "fft-size", &transform);
  gst_structure_get_double (chosen, "pre-emphasis", &emphasis);
  gst_structure_get_boolean (chosen, "message-phase", &phase);
  return g_strv_contains (in_pitch, options_nick (chosen, "band-scale", scale)) && frame == 0 &&
      transform == 0 && emphasis == 0 && !phase &&
      g_str_equal (options_nick (chosen, "window", "hann"), "hann") &&
      g_str_equal (options_nick (chosen, "edges", "inside"), "inside") &&
      !g_str_equal (options_nick (chosen, "normalization", ""), "none");
}

gboolean
choices_leave_to_preset (const Options *options)
{
  return gst_structure_has_field (options->analyser, "preset") &&
      !g_str_equal (options_nick (options->analyser, "preset", ""), "pitch");
}

/* A report's bars, and those of a picture, are third-octaves. */
static gboolean
is_metered (const Options *options)
{
  return options->mode == MODE_REPORT ||
      (options->mode == MODE_PICTURE &&
          g_str_equal (options_nick (options->scope, "style", ""), "bars"));
}

/* The scale follows the gain, and the floor and the precision follow the scale. */
static void
suit_levels (GstElement *analyser, GstElement *scope, const Options *options)
{
  double gain_db = 0;
  int min_db, floor_db;

  if (gst_structure_get_double (options->analyser, "gain", &gain_db) &&
      !gst_structure_has_field (options->scope, "min-db") &&
      !gst_structure_has_field (options->scope, "max-db")) {
    g_object_get (scope, "min-db", &min_db, NULL);
    g_object_set (scope, "min-db", min_db + (int) gain_db, "max-db", (int) gain_db, NULL);
  }
  g_object_get (scope, "min-db", &min_db, NULL);
  g_object_get (analyser, "threshold", &floor_db, NULL);
  if (min_db < floor_db)
    choices_suggest (analyser, options->analyser, "threshold=%d", min_db);
  if (min_db - gain_db < SINGLE_FLOOR_DB)
    choices_suggest (analyser, options->analyser, "precision=double");
}

/* Reports and videos stand on presets with frame-size=0, which the user never asked for. */
static void
yield_to_fixed_frames (GstElement *analyser, const Options *options, int rate)
{
  const GstStructure *chosen = options->analyser;
  const char *scale = options_nick (chosen, "band-scale", is_metered (options) ? "octave" : "log");
  gboolean in_octaves = g_str_equal (scale, "octave");
  gboolean is_fine = is_metered (options) && (in_octaves || g_str_equal (scale, "note"));
  double frame =
      exp2 (round (log2 (rate * (is_fine ? OCTAVE_FRAME_SECONDS : USUAL_FRAME_SECONDS))));
  guint transform = 0;

  if (choices_allow_multi_resolution (chosen, scale))
    return;
  gst_structure_get_uint (chosen, "fft-size", &transform);
  frame = CLAMP (frame, 2, transform ? transform : 1 << 20);
  choices_suggest (analyser, chosen, "frame-size=%.0f", frame);
  /* A third-octave that Nyquist cuts is left out, as the meter leaves it. */
  if (in_octaves && is_metered (options))
    choices_suggest (analyser, chosen, "max-frequency=%d", MIN (rate * 4 / 9, 20000));
  if (g_str_equal (scale, "linear") && is_metered (options))
    choices_suggest (analyser, chosen, "bands=%d", LINEAR_METER_BANDS);
}

void
choices_make (GstBin *pipeline, const Options *options, int rate)
{
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (pipeline, "analyser");
  g_autoptr (GstElement) scope = gst_bin_get_by_name (pipeline, "scope");
  g_autoptr (GstElement) vis = gst_bin_get_by_name (pipeline, "vis");

  options_apply (options->analyser, analyser);
  choices_suggest (analyser, NULL, "output=%s",
      options->mode == MODE_REPORT ? "messages" : "buffers");
  if (scope)
    options_apply (options->scope, vis ? vis : scope);
  /* Data is as the element gives it. */
  if (options->mode == MODE_DATA)
    return;
  g_object_set (analyser, "measures", options->measures | R2_SPECTRUM, NULL);
  if (scope)
    suit_levels (analyser, vis ? vis : scope, options);
  if (choices_leave_to_preset (options))
    return;
  /* For the eye, nothing should cancel and an offset is no tone. But a preset's measures are of the
   * mix that its data has. */
  if (!gst_structure_has_field (options->analyser, "preset"))
    choices_suggest (analyser, options->analyser, "channel-mix=power");
  if (!gst_structure_has_field (options->analyser, "remove-dc"))
    choices_suggest (analyser, options->analyser, "null-dc=true");
  if (is_metered (options))
    choices_suggest (analyser, NULL, "preset=meter");
  if (is_metered (options) || (vis && !gst_structure_has_field (options->analyser, "preset")))
    yield_to_fixed_frames (analyser, options, rate);
}
