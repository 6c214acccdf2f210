/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: levels at the end of a run, and in runs shorter than a frame. */
#include "rig.h"

#define HALF_SCALE_DB (-6.0206)

static double
greatest (const GArray *values, guint from, guint count)
{
  double most = -INFINITY;

  for (guint i = from; i < from + count; i++)
    most = fmax (most, AT (values, i));
  return most;
}

GST_START_TEST (a_tone_reads_its_level_in_every_result_of_any_length)
{
  static const char *const settings[] = { "", "interval=0", "frame-size=16384", "band-scale=octave",
    "interval=0 hop-size=3000", "window=blackman-harris precision=double",
    "frame-size=1500 interval=0 fft-size=16384" };
  /* From ten cycles up. */
  static const size_t lengths[] = { 477, 700, 2047, 2049, 3001, 5000, 20000 };

  for (size_t i = 0; i < G_N_ELEMENTS (lengths); i++) {
    g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum %s", settings[__i__]);
    g_autofree float *audio = tone (lengths[i], BIN (43), 0.5);
    guint results = 0;

    /* Twice, so that whatever a short run changes must be put back. */
    for (int run = 0; run < 2; run++) {
      rig_jump (rig, run * GST_SECOND);
      rig_push (rig, audio, run ? lengths[i] : 477);
    }
    rig_eos (rig);
    for (const GstStructure *message; (message = rig_message (rig)); results++) {
      g_autoptr (GArray) levels = field_values (message, "magnitude");

      assert_near (greatest (levels, 0, levels->len), HALF_SCALE_DB, 0.3);
      assert_near (field_double (message, "peak-magnitude"), HALF_SCALE_DB, 0.02);
      assert_near (field_double (message, "peak-frequency"), BIN (43), 1);
    }
    fail_unless (results >= 2);
  }
}
GST_END_TEST

GST_START_TEST (a_short_clip_keeps_its_sum_under_density_and_in_mel_bands)
{
  const char *settings =
      __i__ ? "units=power band-scale=mel-htk bands=20" : "units=power normalization=density";
  g_autofree float *audio = tone (2048, 1000, 0.5);
  g_autoptr (GArray) whole = analyse (settings, 1, audio, 2048);
  g_autoptr (GArray) part = analyse (settings, 1, audio, 480);
  double sums[2] = { 0 };

  for (guint i = 0; i < whole->len; i++) {
    sums[0] += AT (whole, i);
    sums[1] += AT (part, i);
  }
  assert_near (sums[1] / sums[0], 1, 0.001);
}
GST_END_TEST

GST_START_TEST (the_end_of_a_run_paints_no_stripe)
{
  g_autofree float *audio = tone (4000, 1000, 0.5);
  g_autoptr (GArray) levels = analyse ("interval=0", 1, audio, 4000);

  assert_equals_int (levels->len, 3 * 1025);
  assert_near (greatest (levels, 2 * 1025 + 200, 825), -120, 0);
}
GST_END_TEST

GST_START_TEST (a_few_samples_read_their_offset)
{
  g_autofree float *audio = tone (12, 0, 0.5);

  for (size_t length = 1; length <= 12; length++) {
    g_autoptr (GArray) levels = analyse (__i__ ? "window=flat-top" : "", 1, audio, length);

    assert_near (AT (levels, 0), HALF_SCALE_DB, 0.001);
  }
}
GST_END_TEST

static Suite *
ends_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("ends", &tests);

  tcase_add_loop_test (tests, a_tone_reads_its_level_in_every_result_of_any_length, 0, 7);
  tcase_add_loop_test (tests, a_short_clip_keeps_its_sum_under_density_and_in_mel_bands, 0, 2);
  tcase_add_test (tests, the_end_of_a_run_paints_no_stripe);
  tcase_add_loop_test (tests, a_few_samples_read_their_offset, 0, 2);
  return suite;
}

GST_CHECK_MAIN (ends)
