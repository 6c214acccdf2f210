/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: `low-latency`. */
#include "rig.h"

#define BARS "preset=visualiser output=buffers release=0 "
#define BANDS 216
#define MILLISECOND (RATE / 1000)

GST_START_TEST (the_treble_shows_a_click_within_35_ms)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum " BARS "low-latency=true");
  float click[MILLISECOND] = { 1 };

  rig_push (rig, NULL, RATE + 71 * (size_t) __i__);
  g_array_unref (rig_drain (rig));
  rig_push (rig, click, MILLISECOND);
  rig_push (rig, NULL, 34 * (size_t) MILLISECOND);

  g_autoptr (GArray) values = rig_drain (rig);

  for (guint band = 0; band < BANDS; band++) {
    float greatest = -INFINITY;

    for (guint i = band; i < values->len; i += BANDS)
      greatest = MAX (greatest, AT (values, i));
    fail_unless (rig_frequency (rig, band) < 2000 || greatest > -90, "%g Hz reads %g dB",
        rig_frequency (rig, band), greatest);
  }
}
GST_END_TEST

/* The tone's skirts are compared too, so the bass is as sharp. */
GST_START_TEST (steady_levels_are_the_same)
{
  g_autofree float *audio = tone (RATE, 45 * pow (3.1, __i__), 0.5);
  g_autoptr (GArray) centred = analyse (BARS, 1, audio, RATE);
  g_autoptr (GArray) quick = analyse (BARS "low-latency=true", 1, audio, RATE);
  int compared = 0;

  assert_equals_int (quick->len, centred->len);
  for (guint i = 30 * BANDS; i < 31 * BANDS; i++)
    if (AT (centred, i) > -40 || AT (quick, i) > -40) {
      assert_near (AT (quick, i), AT (centred, i), 0.1);
      compared++;
    }
  fail_unless (compared > 0);
}
GST_END_TEST

/* The latest that a result comes, counted from its timestamp, is what the query says. */
GST_START_TEST (the_latency_query_is_true)
{
  static const char *const cases[] = { BARS, BARS "extra-measures=beat",
    "preset=meter output=buffers interval=100000000", "preset=meter output=buffers interval=0" };
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum %s low-latency=true", cases[__i__]);
  GstClockTime latest = 0;

  for (int ms = 1; ms <= 2000; ms++) {
    rig_push (rig, NULL, MILLISECOND);
    for (GstBuffer *buffer; (buffer = gst_harness_try_pull (rig->harness));
         gst_buffer_unref (buffer))
      latest = MAX (latest, ms * GST_MSECOND - GST_BUFFER_PTS (buffer));
  }

  GstClockTime said = gst_harness_query_latency (rig->harness);

  fail_unless (latest <= said + GST_MSECOND && said <= latest + 12 * GST_MSECOND,
      "it says %g ms, and takes %g", (double) said / GST_MSECOND, (double) latest / GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (fixed_frames_and_a_whole_streams_mean_are_unchanged)
{
  const char *base = __i__ ? "preset=meter " FOREVER : "frame-size=512";
  g_autofree char *properties = g_strconcat (base, " low-latency=true", NULL);
  g_autofree float *audio = noise (RATE, 1);
  g_autoptr (GArray) expected = analyse (base, 1, audio, RATE);
  g_autoptr (GArray) got = analyse (properties, 1, audio, RATE);

  fail_unless (got->len > 0 && got->len == expected->len);
  for (guint i = 0; i < got->len; i++)
    assert_near (AT (got, i), AT (expected, i), __i__ ? 1e-3 : 0);
}
GST_END_TEST

static Suite *
low_latency_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("low_latency", &tests);

  tcase_add_loop_test (tests, the_treble_shows_a_click_within_35_ms, 0, 12);
  tcase_add_loop_test (tests, steady_levels_are_the_same, 0, 6);
  tcase_add_loop_test (tests, the_latency_query_is_true, 0, 4);
  tcase_add_loop_test (tests, fixed_frames_and_a_whole_streams_mean_are_unchanged, 0, 2);
  return suite;
}

GST_CHECK_MAIN (low_latency)
