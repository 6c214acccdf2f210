/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "frames.h"

#include "analysis/settings/config.h"
#include "results/viewing.h"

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
/* A frame that is longer than both SHARP_SECONDS and SHARP_PIXELS blurs syllables and notes; unless
 * the range is so narrow that it would have fewer than this many bins. */
#define SHARP_SECONDS 0.04
#define SHARP_PIXELS 4
#define FEWEST_BINS 60
/* Up to this length, a curve's frame is padded four times over and not twice. */
#define FINE_CURVE_SECONDS 120
/* The ends of audio of fewer frames would widen a tone's lobe, and lower its top by over 0.2 dB. */
#define FRAMES_IN_CURVE 4
#define ZOOM_WITHOUT_ENDS 100
/* In a long recording, results merge into pixels by their greatest level. */
#define RESULTS_PER_PIXEL 4
/* On a deeper scale, a Hann window's skirts would hide the floor. The window that does not is
 * twice as wide, and gets twice the frame. */
#define HANN_RANGE_DB 130
#define LONGEST_BASS_FRAME (350 * GST_MSECOND)

typedef struct {
  Settings *analyser;
  const GstStructure *chosen;
  double width, height, samples;
  int rate, range_db;
} Scene;

static Scene
scene_of (const Plan *plan)
{
  const Options *options = plan->options;
  Scene scene = { plan_settings (plan, "analyser"), options->analyser,
    options->width ? options->width : USUAL_WIDTH,
    (options->height ? options->height : USUAL_HEIGHT) / (double) plan->count, 1, plan->rate, 0 };
  int min_db = 0, max_db = 0;

  SETTINGS_GET (plan_settings (plan, "scope"), "min-db", &min_db, "max-db", &max_db);
  scene.range_db = max_db - min_db;
  for (guint i = 0; i < plan->count; i++) {
    GstClockTime duration = plan->inputs[i].duration;

    scene.samples = fmax (scene.samples,
        (double) (GST_CLOCK_TIME_IS_VALID (duration) ? duration : USUAL_DURATION) * plan->rate /
            GST_SECOND);
  }
  return scene;
}

/* Whether the user chose a scale, and all that they chose leaves a preset its frame-size=0. */
static gboolean
allows_multi_resolution (const Scene *scene)
{
  g_autoptr (GstElement) trial = gst_element_factory_make ("radix2spectrum", NULL);
  guint frame = 0;

  properties_apply (scene->chosen, trial);
  gst_util_set_object_arg (G_OBJECT (trial), "preset", "meter");
  g_object_get (trial, "frame-size", &frame, NULL);
  return frame == 0 && gst_structure_has_field (scene->chosen, "band-scale");
}

/* Returns the value in force. */
static guint
suggest (const Scene *scene, const char *name, double value)
{
  guint in_force = (guint) fmax (value, 1);

  settings_wish (scene->analyser, "%s=%u", name, in_force);
  gst_structure_get_uint (scene->chosen, name, &in_force);
  return in_force;
}

static void
suggest_time (const Scene *scene, const char *name, double samples)
{
  settings_wish (scene->analyser, "%s=%" G_GUINT64_FORMAT, name,
      (guint64) (samples * GST_SECOND / scene->rate));
}

static double
nearest_power_of_two (double samples)
{
  return r2_frame_near (CLAMP (samples, SHORTEST_FRAME, LONGEST_FRAME));
}

/* How many times the range that is shown goes into all of it. */
static double
zoom_of (const Scene *scene)
{
  double nyquist_hz = scene->rate / 2., low_hz = 0, high_hz = -1;

  SETTINGS_GET (scene->analyser, "min-frequency", &low_hz, "max-frequency", &high_hz);
  return nyquist_hz /
      fmax ((high_hz < 0 ? nyquist_hz : fmin (high_hz, nyquist_hz)) - fmax (low_hz, 0), 1);
}

/* Kaiser's formula gives a window whose side lobes lie below the scale. */
static int
deep_beta (const Scene *scene)
{
  return CLAMP (scene->range_db / 8, 9, 40);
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
  settings_wish (scene->analyser, "averaging=max");
}

/* Octaves and notes take no count of bands. */
static void
suggest_bands (const Scene *scene, double count)
{
  int scale = 0;

  SETTINGS_GET (scene->analyser, "band-scale", &scale);
  if (!r2_scale_is_standard (scale))
    suggest (scene, "bands", count);
}

static void
suit_multi_resolution (const Scene *scene)
{
  suggest_bands (scene, scene->height / 2);
  /* Octave bands are a standard, which shorter frames would miss. */
  if (!properties_say (scene->chosen, "band-scale", "octave"))
    suggest_time (scene, "max-frame-duration",
        CLAMP (scene->samples / 8, 2 * SHORTEST_FRAME,
            (double) scene->rate * LONGEST_BASS_FRAME / GST_SECOND));
  suggest_time (scene, "interval", fmax (scene->samples / scene->width / 2, 2));
}

static void
suit_spectrogram (const Scene *scene, R2MeasureSet measures)
{
  guint frame = !allows_multi_resolution (scene);

  /* A pitch is seen best with its first few harmonics. */
  if (r2_measures_equal (measures, R2_MEASURES (R2_PITCH)) &&
      !gst_structure_has_field (scene->chosen, "preset"))
    settings_wish (scene->analyser, "min-frequency=50 max-frequency=2000");
  gst_structure_get_uint (scene->chosen, "frame-size", &frame);
  if (frame == 0) {
    settings_wish (scene->analyser, "frame-size=0");
    suit_multi_resolution (scene);
    return;
  }
  suit_fixed_frames (scene);
  if (scene->range_db > HANN_RANGE_DB)
    settings_wish (scene->analyser, "window=kaiser kaiser-beta=%d", deep_beta (scene));
  /* Centred frames line up with the measures that read the samples, and the greatest of each bin
   * would add up to too high a level. */
  if (!r2_measures_are_empty (measures))
    settings_wish (scene->analyser, "edges=reflect averaging=mean");
}

void
frames_suit_spectrogram (const Plan *plan)
{
  Scene scene = scene_of (plan);

  suit_spectrogram (&scene,
      r2_measures_without (plan->options->measures, R2_MEASURES (R2_SPECTRUM)));
}

double
frames_suit_curve (const Plan *plan)
{
  Scene scene = scene_of (plan);

  if (allows_multi_resolution (&scene))
    suggest_bands (&scene, CLAMP (scene.width / 4, 16, 400));

  guint needed = viewing_needed_frame (scene.analyser, plan->rate, NULL);

  if (!properties_say (scene.chosen, "band-scale", "linear") &&
      settings_are_chosen (scene.analyser, "band-scale")) {
    viewing_suit_mean (scene.analyser, needed, 0);
    return 0;
  }

  /* In a narrow range the skirts of the ends would hide the floor, however they were predicted. */
  gboolean is_zoomed = zoom_of (&scene) > ZOOM_WITHOUT_ENDS;
  guint longest = r2_frame_near (fmax (scene.samples / FRAMES_IN_CURVE, SHORTEST_FRAME));
  guint frame = viewing_suit_mean (scene.analyser, is_zoomed ? needed : MIN (needed, longest),
      deep_beta (&scene));

  if (is_zoomed)
    settings_wish (scene.analyser, "edges=inside");
  /* Padded, the bins catch a tone within 0.2 dB of its top. */
  suggest (&scene, "fft-size",
      frame * (scene.samples < (double) FINE_CURVE_SECONDS * scene.rate ? 4 : 2));
  return viewing_resolution_hz (fmin (frame, scene.samples) / plan->rate);
}
