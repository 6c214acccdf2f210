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
} Extent;

static Extent
extent_of (const Plan *plan)
{
  const Options *options = plan->options;
  Extent extent = { plan_settings (plan, "analyser"), options->analyser,
    options->width ? options->width : USUAL_WIDTH,
    (options->height ? options->height : USUAL_HEIGHT) / (double) plan->count, 1, plan->rate, 0 };
  int min_db = 0, max_db = 0;

  SETTINGS_GET (plan_settings (plan, "scope"), "min-db", &min_db, "max-db", &max_db);
  extent.range_db = max_db - min_db;
  for (guint i = 0; i < plan->count; i++) {
    GstClockTime duration = plan->inputs[i].duration;

    extent.samples = fmax (extent.samples,
        (double) (GST_CLOCK_TIME_IS_VALID (duration) ? duration : USUAL_DURATION) * plan->rate /
            GST_SECOND);
  }
  return extent;
}

/* Whether the user chose a scale, and all that they chose leaves a preset its frame-size=0. */
static gboolean
allows_multi_resolution (const Extent *extent)
{
  g_autoptr (GstElement) trial = gst_element_factory_make ("radix2spectrum", NULL);
  guint frame = 0;

  properties_apply (extent->chosen, trial);
  gst_util_set_object_arg (G_OBJECT (trial), "preset", "meter");
  g_object_get (trial, "frame-size", &frame, NULL);
  return frame == 0 && gst_structure_has_field (extent->chosen, "band-scale");
}

/* Returns the value in force. */
static guint
set_default (const Extent *extent, const char *name, double value)
{
  guint in_force = (guint) fmax (value, 1);

  settings_set_default (extent->analyser, "%s=%u", name, in_force);
  gst_structure_get_uint (extent->chosen, name, &in_force);
  return in_force;
}

static void
set_default_time (const Extent *extent, const char *name, double samples)
{
  settings_set_default (extent->analyser, "%s=%" G_GUINT64_FORMAT, name,
      (guint64) (samples * GST_SECOND / extent->rate));
}

static double
nearest_power_of_two (double samples)
{
  return r2_frame_near (CLAMP (samples, SHORTEST_FRAME, LONGEST_FRAME));
}

/* How many times the range that is shown goes into all of it. */
static double
zoom_of (const Extent *extent)
{
  double nyquist_hz = extent->rate / 2., low_hz = 0, high_hz = -1;

  SETTINGS_GET (extent->analyser, "min-frequency", &low_hz, "max-frequency", &high_hz);
  return nyquist_hz /
      fmax ((high_hz < 0 ? nyquist_hz : fmin (high_hz, nyquist_hz)) - fmax (low_hz, 0), 1);
}

/* Kaiser's formula gives a window whose side lobes lie below the scale. */
static int
beta_for_range (const Extent *extent)
{
  return CLAMP (extent->range_db / 8, 9, 40);
}

static void
choose_fixed_frames (const Extent *extent)
{
  double rows = extent->height * zoom_of (extent);
  double per_pixel = extent->samples / extent->width;
  double balanced = MODEL_FRAME *
      sqrt (extent->samples / MODEL_SAMPLES * rows / USUAL_HEIGHT * USUAL_WIDTH / extent->width);
  double sharp = fmax (fmax (SHARP_SECONDS * extent->rate, SHARP_PIXELS * per_pixel),
      2 * FEWEST_BINS * zoom_of (extent));
  guint transform = LONGEST_FRAME;

  gst_structure_get_uint (extent->chosen, "fft-size", &transform);

  /* Beyond a bin and a half to a row, a longer frame shows no more. */
  guint frame = set_default (extent, "frame-size",
      fmin (nearest_power_of_two (fmin (fmin (balanced, sharp) *
                    (extent->range_db > HANN_RANGE_DB ? 2 : 1),
                3 * rows)),
          transform ? transform : LONGEST_FRAME));
  guint hop = set_default (extent, "hop-size", fmin (per_pixel, frame / 4.));

  /* Padding gives each row a bin of its own. */
  if (frame < nearest_power_of_two (3 * rows))
    set_default (extent, "fft-size", nearest_power_of_two (3 * rows));
  set_default_time (extent, "interval",
      per_pixel > 2. * RESULTS_PER_PIXEL * hop ? per_pixel / RESULTS_PER_PIXEL : 0);
  settings_set_default (extent->analyser, "averaging=max");
}

/* Octaves and notes take no count of bands. */
static void
set_default_bands (const Extent *extent, double count)
{
  int scale = 0;

  SETTINGS_GET (extent->analyser, "band-scale", &scale);
  if (!r2_scale_is_standard (scale))
    set_default (extent, "bands", count);
}

static void
choose_multi_resolution (const Extent *extent)
{
  set_default_bands (extent, extent->height / 2);
  /* Octave bands are a standard, which shorter frames would miss. */
  if (!properties_say (extent->chosen, "band-scale", "octave"))
    set_default_time (extent, "max-frame-duration",
        CLAMP (extent->samples / 8, 2 * SHORTEST_FRAME,
            (double) extent->rate * LONGEST_BASS_FRAME / GST_SECOND));
  set_default_time (extent, "interval", fmax (extent->samples / extent->width / 2, 2));
}

static void
choose_spectrogram (const Extent *extent, R2MeasureSet measures)
{
  guint frame = !allows_multi_resolution (extent);

  /* A pitch is seen best with its first few harmonics. */
  if (r2_measures_equal (measures, R2_MEASURES (R2_PITCH)) &&
      !gst_structure_has_field (extent->chosen, "preset"))
    settings_set_default (extent->analyser, "min-frequency=50 max-frequency=2000");
  gst_structure_get_uint (extent->chosen, "frame-size", &frame);
  if (frame == 0) {
    settings_set_default (extent->analyser, "frame-size=0");
    choose_multi_resolution (extent);
    return;
  }
  choose_fixed_frames (extent);
  if (extent->range_db > HANN_RANGE_DB)
    settings_set_default (extent->analyser, "window=kaiser kaiser-beta=%d",
        beta_for_range (extent));
  /* Centred frames line up with the measures that read the samples, and the greatest of each bin
   * would add up to too high a level. */
  if (!r2_measures_are_empty (measures))
    settings_set_default (extent->analyser, "edges=reflect averaging=mean");
}

void
frames_choose_for_spectrogram (const Plan *plan)
{
  Extent extent = extent_of (plan);

  choose_spectrogram (&extent,
      r2_measures_without (plan->options->measures, R2_MEASURES (R2_SPECTRUM)));
}

double
frames_choose_for_curve (const Plan *plan)
{
  Extent extent = extent_of (plan);

  if (allows_multi_resolution (&extent))
    set_default_bands (&extent, CLAMP (extent.width / 4, 16, 400));

  guint needed = viewing_needed_frame (extent.analyser, plan->rate, NULL);

  if (!properties_say (extent.chosen, "band-scale", "linear") &&
      settings_are_chosen (extent.analyser, "band-scale")) {
    viewing_choose_mean_frames (extent.analyser, needed, 0);
    return 0;
  }

  /* In a narrow range the skirts of the ends would hide the floor, however they were predicted. */
  gboolean is_zoomed = zoom_of (&extent) > ZOOM_WITHOUT_ENDS;
  guint longest = r2_frame_near (fmax (extent.samples / FRAMES_IN_CURVE, SHORTEST_FRAME));
  guint frame = viewing_choose_mean_frames (extent.analyser,
      is_zoomed ? needed : MIN (needed, longest), beta_for_range (&extent));

  if (is_zoomed)
    settings_set_default (extent.analyser, "edges=inside");
  /* Padded, the bins catch a tone within 0.2 dB of its top. */
  set_default (&extent, "fft-size",
      frame * (extent.samples < (double) FINE_CURVE_SECONDS * extent.rate ? 4 : 2));
  return viewing_resolution_hz (fmin (frame, extent.samples) / plan->rate);
}
