#include "frames.h"
#include "results/viewing.h"
#include "results/easel.h"
#include "results/unbroken.h"

#include "analysis/measures/table.h"

#include <math.h>
#include <string.h>

#define USUAL_WIDTH 1280
#define USUAL_HEIGHT 720
#define USUAL_DURATION (30 * GST_SECOND)
/* At the usual size, this many samples look best in frames of this many. For other lengths, the
 * square root keeps the blur across and the blur up in the same proportion. */
#define MODEL_SAMPLES 48000.
#define MODEL_FRAME 1024
#define SHORTEST_FRAME 16
#define LONGEST_FRAME 65536
/* But a frame that is longer than both of these blurs syllables and notes; unless the range is so
 * narrow that it would have fewer than this many bins. */
#define SHARP_SECONDS 0.04
#define SHARP_PIXELS 4
#define FEWEST_BINS 60
/* A curve's frame, and up to how many seconds it is padded four times over and not twice. */
#define CURVE_FRAME_SECONDS 0.34
#define FINE_CURVE_SECONDS 120
/* In a long recording, results merge into pixels by their greatest level. */
#define RESULTS_PER_PIXEL 4
/* On a deeper scale, a Hann window's skirts would hide the floor. The window that does not is
 * twice as wide, and gets twice the frame. */
#define HANN_RANGE_DB 130
#define LONGEST_BASS_FRAME (350 * GST_MSECOND)

typedef struct {
  GstElement *analyser;
  const GstStructure *chosen;
  double width, height, samples;
  int rate, range_db;
} Scene;

/* Returns the value in force. */
static guint
suggest (const Scene *scene, const char *name, double value)
{
  guint in_force;

  if (!gst_structure_has_field (scene->chosen, name))
    g_object_set (scene->analyser, name, (guint) fmax (value, 1), NULL);
  g_object_get (scene->analyser, name, &in_force, NULL);
  return in_force;
}

static void
suggest_time (const Scene *scene, const char *name, double samples)
{
  if (!gst_structure_has_field (scene->chosen, name))
    g_object_set (scene->analyser, name, (guint64) (samples * GST_SECOND / scene->rate), NULL);
}

static double
nearest_power_of_two (double samples)
{
  return exp2 (round (log2 (CLAMP (samples, SHORTEST_FRAME, LONGEST_FRAME))));
}

/* How many times the range that is shown goes into all of it. */
static double
zoom_of (const Scene *scene)
{
  double nyquist_hz = scene->rate / 2., low_hz = 0, high_hz = -1;

  g_object_get (scene->analyser, "min-frequency", &low_hz, "max-frequency", &high_hz, NULL);
  return nyquist_hz /
      fmax ((high_hz < 0 ? nyquist_hz : fmin (high_hz, nyquist_hz)) - fmax (low_hz, 0), 1);
}

/* Kaiser's formula gives a window whose side lobes lie below the scale. */
static void
suggest_deep_window (const Scene *scene)
{
  choices_suggest (scene->analyser, scene->chosen, "window=kaiser kaiser-beta=%d",
      CLAMP (scene->range_db / 8, 9, 40));
}

static void
suit_fixed_frames (const Scene *scene)
{
  double rows = scene->height * zoom_of (scene);
  double per_pixel = scene->samples / scene->width;
  double balanced = MODEL_FRAME *
      sqrt (scene->samples / MODEL_SAMPLES * rows / USUAL_HEIGHT * USUAL_WIDTH / scene->width);
  double sharp = fmax (fmax (SHARP_SECONDS * scene->rate, SHARP_PIXELS * per_pixel),
      2 * FEWEST_BINS * zoom_of (scene));
  guint transform = LONGEST_FRAME;

  gst_structure_get_uint (scene->chosen, "fft-size", &transform);

  /* Beyond a bin and a half to a row, a longer frame shows no more. */
  guint frame = suggest (scene, "frame-size",
      fmin (nearest_power_of_two (fmin (fmin (balanced, sharp) *
                    (scene->range_db > HANN_RANGE_DB ? 2 : 1),
                3 * rows)),
          transform ? transform : LONGEST_FRAME));
  guint hop = suggest (scene, "hop-size", fmin (per_pixel, frame / 4.));

  /* Padding gives each row a bin of its own. */
  if (frame < nearest_power_of_two (3 * rows))
    suggest (scene, "fft-size", nearest_power_of_two (3 * rows));
  suggest_time (scene, "interval",
      per_pixel > 2. * RESULTS_PER_PIXEL * hop ? per_pixel / RESULTS_PER_PIXEL : 0);
  if (!gst_structure_has_field (scene->chosen, "averaging"))
    gst_util_set_object_arg (G_OBJECT (scene->analyser), "averaging", "max");
}

static void
suit_multi_resolution (const Scene *scene)
{
  suggest (scene, "bands", scene->height / 2);
  /* Octave bands are a standard, which shorter frames would miss. */
  if (!g_str_equal (options_nick (scene->chosen, "band-scale", ""), "octave"))
    suggest_time (scene, "max-frame-duration",
        CLAMP (scene->samples / 8, 2 * SHORTEST_FRAME,
            (double) scene->rate * LONGEST_BASS_FRAME / GST_SECOND));
  suggest_time (scene, "interval", fmax (scene->samples / scene->width / 2, 2));
}

static void
suit_spectrogram (const Scene *scene, guint measures)
{
  guint frame = !choices_allow_multi_resolution (scene->chosen, "linear");

  /* A pitch is seen best with its first few harmonics. */
  if (measures == r2_measures_parse ("pitch") && !gst_structure_has_field (scene->chosen, "preset"))
    choices_suggest (scene->analyser, scene->chosen, "min-frequency=50 max-frequency=2000");
  gst_structure_get_uint (scene->chosen, "frame-size", &frame);
  if (frame == 0) {
    g_object_set (scene->analyser, "frame-size", 0, NULL);
    suit_multi_resolution (scene);
    return;
  }
  suit_fixed_frames (scene);
  if (scene->range_db > HANN_RANGE_DB)
    suggest_deep_window (scene);
  /* Centred frames line up with the measures that read the samples, and the greatest of each bin
   * would add up to too high a level. */
  if (measures)
    choices_suggest (scene->analyser, scene->chosen, "edges=reflect averaging=mean");
}

/* Padded, the bins catch a tone within 0.2 dB of its top. */
static void
suit_curve (const Scene *scene)
{
  const char *scale = options_nick (scene->chosen, "band-scale", "linear");
  guint transform = 4 * LONGEST_FRAME;

  if (choices_allow_multi_resolution (scene->chosen, "linear")) {
    choices_suggest (scene->analyser, scene->chosen, "frame-size=0 bands=%d",
        (int) CLAMP (scene->width / 4, 16, 400));
    return;
  }
  gst_structure_get_uint (scene->chosen, "fft-size", &transform);

  guint frame = suggest (scene, "frame-size",
      fmin (nearest_power_of_two (CURVE_FRAME_SECONDS * scene->rate),
          transform ? transform : LONGEST_FRAME));

  if (frame > 0 && g_str_equal (scale, "linear")) {
    suggest (scene, "fft-size",
        frame * (scene->samples < (double) FINE_CURVE_SECONDS * scene->rate ? 4 : 2));
    suggest (scene, "hop-size", frame / 4.);
    suggest_deep_window (scene);
  }
}

static char *
describe (const Input *input, const char *name)
{
  g_autofree char *base = g_filename_display_basename (name);
  const Decoder *decoder = input->decoder;

  return g_strdup_printf ("%s:  %s", g_strdelimit (base, "\n", ' '), decoder->description);
}

static void
add_names (GstElement *scope, const Options *options, const Picture *picture, gboolean is_still)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < picture->count; i++) {
    g_autofree char *name = describe (&picture->inputs[i], picture->names[i]);

    g_string_append_printf (names, "%s%s", i ? "\n" : "", name);
  }
  if (!options->compares && !gst_structure_has_field (options->scope, "title"))
    g_object_set (scope, "title", names->str, NULL);
  if (options->compares || is_still)
    easel_add (scope, picture, options->compares ? names->str : NULL, is_still);
}

void
picture_suit (GstBin *pipeline, const Options *options, const Picture *picture, int rate)
{
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (pipeline, "analyser");
  g_autoptr (GstElement) scope = gst_bin_get_by_name (pipeline, "scope");
  const char *style = options_nick (options->scope, "style", "overview");
  gboolean is_still = g_str_equal (style, "line") || g_str_equal (style, "bars");
  Scene scene = { analyser, options->analyser, options->width ? options->width : USUAL_WIDTH,
    (options->height ? options->height : USUAL_HEIGHT) / (double) picture->count, 1, rate, 0 };
  int min_db, max_db;

  g_object_get (scope, "min-db", &min_db, "max-db", &max_db, NULL);
  scene.range_db = max_db - min_db;
  for (guint i = 0; i < picture->count; i++) {
    GstClockTime duration = input_expected (&picture->inputs[i]);

    scene.samples = fmax (scene.samples,
        (double) (GST_CLOCK_TIME_IS_VALID (duration) ? duration : USUAL_DURATION) * rate /
            GST_SECOND);
  }
  add_names (scope, options, picture, is_still);
  choices_suggest (analyser, NULL, "units=db");
  if (is_still)
    make_unbroken (analyser, 0);
  else
    choices_suggest (scope, NULL, "style=overview");
  if (gst_structure_has_field (scene.chosen, "band-scale"))
    choices_suggest (scope, options->scope, "log-axis=false");
  if (choices_leave_to_preset (options))
    return;
  if (g_str_equal (style, "line"))
    suit_curve (&scene);
  else if (!is_still)
    suit_spectrogram (&scene, options->measures & ~R2_SPECTRUM);
}
