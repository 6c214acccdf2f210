#include "picture.h"
#include "choices.h"

#include <math.h>

#define USUAL_WIDTH 1280
#define USUAL_HEIGHT 720
#define USUAL_DURATION (30 * GST_SECOND)
/* At the usual size, this many samples look best in frames of this many. For other lengths, the
 * square root keeps the blur across and the blur up in the same proportion. */
#define MODEL_SAMPLES 48000.
#define MODEL_FRAME 1024
#define SHORTEST_FRAME 16
#define LONGEST_FRAME 65536
/* In a long recording, results merge into pixels by their greatest level. */
#define RESULTS_PER_PIXEL 4
#define LONGEST_BASS_FRAME (350 * GST_MSECOND)

typedef struct {
  GstElement *analyser;
  const GstStructure *chosen;
  double width, height, samples;
  int rate;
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

  gst_structure_get_double (scene->chosen, "min-frequency", &low_hz);
  gst_structure_get_double (scene->chosen, "max-frequency", &high_hz);
  return nyquist_hz /
      fmax ((high_hz < 0 ? nyquist_hz : fmin (high_hz, nyquist_hz)) - fmax (low_hz, 0), 1);
}

static void
suit_fixed_frames (const Scene *scene)
{
  double rows = scene->height * zoom_of (scene);
  double per_pixel = scene->samples / scene->width;
  double balanced = MODEL_FRAME *
      sqrt (scene->samples / MODEL_SAMPLES * rows / USUAL_HEIGHT * USUAL_WIDTH / scene->width);
  guint transform = LONGEST_FRAME;

  gst_structure_get_uint (scene->chosen, "fft-size", &transform);

  /* Beyond a bin and a half to a row, a longer frame shows no more. */
  guint frame = suggest (scene, "frame-size",
      fmin (nearest_power_of_two (fmin (balanced, 3 * rows)),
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

void
picture_suit (GstBin *pipeline, const Options *options, int rate, GstClockTime duration)
{
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (pipeline, "analyser");
  Scene scene = { analyser, options->analyser, options->width ? options->width : USUAL_WIDTH,
    options->height ? options->height : USUAL_HEIGHT, 0, rate };
  g_autoptr (GstElement) scope = gst_bin_get_by_name (pipeline, "scope");
  guint frame = !choices_allow_multi_resolution (scene.chosen, "linear");

  choices_suggest (scope, NULL, "style=overview");
  if (gst_structure_has_field (scene.chosen, "preset"))
    return;
  duration = GST_CLOCK_TIME_IS_VALID (duration) ? duration : USUAL_DURATION;
  scene.samples = fmax ((double) duration * scene.rate / GST_SECOND, 1);
  gst_structure_get_uint (scene.chosen, "frame-size", &frame);
  if (frame > 0) {
    suit_fixed_frames (&scene);
    return;
  }
  g_object_set (analyser, "frame-size", 0, NULL);
  suit_multi_resolution (&scene);
}
