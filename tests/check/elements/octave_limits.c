/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* preset=meter against the class 1 limits on attenuation of IEC 61260-1. */
#include "rig.h"

/* At x "octaves" from the centre of an octave band. Just inside and outside the edge, the limits
 * are -0.4 to 5.3, and from 1.2. */
static const struct {
  double x, least_db, most_db;
} limits[] = { { 0, -0.4, 0.4 }, { 0.125, -0.4, 0.5 }, { 0.25, -0.4, 0.7 }, { 0.375, -0.4, 1.4 },
  { 0.5, 1.2, 5.3 }, { 1, 16.6, INFINITY }, { 2, 40.5, INFINITY }, { 3, 60, INFINITY },
  { 4, 70, INFINITY } };

static double
ratio_at (double x, int per_octave)
{
  double g = pow (10, 0.3);

  return 1 + (pow (g, 0.5 / per_octave) - 1) * (pow (g, x) - 1) / (sqrt (g) - 1);
}

/* The bands in the second second, whose frames reach neither end. */
static GArray *
steady_levels (Rig *rig, double hz)
{
  size_t samples = (size_t) rig->info.rate * 7 / 2;
  double turn = 2 * G_PI * hz / rig->info.rate;
  double twice_cosine = 2 * cos (turn), last = -sin (turn), now = 0;
  float *audio = g_new (float, samples);

  for (size_t i = 0; i < samples; i++) {
    double next = twice_cosine * now - last;

    audio[i] = (float) now;
    last = now;
    now = next;
  }
  rig_flush (rig);
  gst_harness_push (rig->harness, gst_buffer_new_wrapped (audio, samples * sizeof (float)));

  GArray *levels = rig_drain (rig);

  return g_array_remove_range (levels, 0, levels->len / 2);
}

GST_START_TEST (every_band_below_nyquist_is_class_1)
{
  int rate = (int[]){ 44100, 48000, 96000 }[__i__ / 2];
  int per_octave = __i__ % 2 ? 1 : 3;
  g_autoptr (Rig) rig = rig_new (rate, 1,
      "radix2spectrum preset=meter output=buffers bands-per-octave=%d", per_octave);
  guint bands = per_octave == 1 ? 10 : rate == 44100 ? 30 : 31;

  for (guint band = 0; band < bands; band++) {
    for (size_t i = 1; i < 2 * G_N_ELEMENTS (limits); i++) {
      double hz =
          rig_frequency (rig, band) * pow (ratio_at (limits[i / 2].x, per_octave), i % 2 ? 1 : -1);
      g_autoptr (GArray) levels = hz < rate / 2. ? steady_levels (rig, hz) : NULL;

      /* The last limit also holds for every band that is further off. */
      for (guint other = 0; levels && other < bands; other++) {
        double away = exp (fabs (log (hz / rig_frequency (rig, other))));
        size_t row = other == band ? i / 2 : G_N_ELEMENTS (limits) - 1;

        if (other == band || away >= ratio_at (4, per_octave))
          fail_if (levels->len != bands || -AT (levels, other) < limits[row].least_db ||
                  -AT (levels, other) > limits[row].most_db,
              "band %u reads %.2f dB at %g Hz", other, AT (levels, other), hz);
      }
    }
  }
}
GST_END_TEST

static Suite *
octave_limits_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("octave_limits", &tests);

  tcase_add_loop_test (tests, every_band_below_nyquist_is_class_1, 0, 6);
  return suite;
}

GST_CHECK_MAIN (octave_limits)
