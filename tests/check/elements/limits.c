/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Extreme properties, rates and channel counts, under a 2 GiB cap on the address space. */
#include "rig.h"

#include <sys/resource.h>

static void
cap_address_space (rlim_t bytes)
{
  /* The sanitizers reserve terabytes. */
#ifndef SANITIZED
  fail_if (setrlimit (RLIMIT_AS, &(struct rlimit){ bytes, RLIM_INFINITY }));
#endif
}

static void
cap_at_2_gib (void)
{
  cap_address_space ((rlim_t) 2 << 30);
}

/* Sets a numeric property to the least or the greatest value that it allows. */
static gboolean
set_extreme (GstElement *element, GParamSpec *pspec, gboolean greatest)
{
  if (G_IS_PARAM_SPEC_INT (pspec))
    g_object_set (element, pspec->name,
        greatest ? G_PARAM_SPEC_INT (pspec)->maximum : G_PARAM_SPEC_INT (pspec)->minimum, NULL);
  else if (G_IS_PARAM_SPEC_UINT (pspec))
    g_object_set (element, pspec->name,
        greatest ? G_PARAM_SPEC_UINT (pspec)->maximum : G_PARAM_SPEC_UINT (pspec)->minimum, NULL);
  else if (G_IS_PARAM_SPEC_UINT64 (pspec))
    g_object_set (element, pspec->name,
        greatest ? G_PARAM_SPEC_UINT64 (pspec)->maximum : G_PARAM_SPEC_UINT64 (pspec)->minimum,
        NULL);
  else if (G_IS_PARAM_SPEC_DOUBLE (pspec))
    g_object_set (element, pspec->name,
        greatest ? G_PARAM_SPEC_DOUBLE (pspec)->maximum : G_PARAM_SPEC_DOUBLE (pspec)->minimum,
        NULL);
  else
    return FALSE;
  return TRUE;
}

/* A frame of steady 0.5, as one result. */
static gboolean
push_offset (Rig *rig, int rate, int channels, size_t samples)
{
  g_autofree float *audio = tone (samples * channels, 0, 0.5);

  if (!rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, rate, channels))
    return FALSE;
  rig_push (rig, audio, samples);
  rig_eos (rig);
  return TRUE;
}

static void
assert_first_value (Rig *rig, guint channel, guint channels, double expected)
{
  const GstStructure *message = rig_message (rig);

  fail_unless (message != NULL);

  g_autoptr (GArray) values = field_values (message, "magnitude");

  assert_near (AT (values, (size_t) channel * values->len / channels), expected, 1e-3);
}

GST_START_TEST (each_extreme_gives_the_right_level_or_an_error_that_names_it)
{
  g_autoptr (Rig) model = rig_new_bare ("radix2spectrum");
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (model->element), &count);

  cap_at_2_gib ();
  for (guint i = 0; i < count; i++) {
    g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum window=kaiser message-format=bytes");
    guint frame_samples;
    int threshold;
    double gain, tilt, emphasis;

    if (!set_extreme (rig->element, pspecs[i], __i__))
      continue;
    g_object_get (rig->element, "frame-size", &frame_samples, "threshold", &threshold, "gain",
        &gain, "tilt", &tilt, "pre-emphasis", &emphasis, NULL);
    if (push_offset (rig, RATE, 1, MAX (frame_samples, 1)))
      assert_first_value (rig, 0, 1,
          fmax (20 * log10 (0.5 * (1 - emphasis)) + gain + tilt * log2 (BIN (1) / 1000),
              (float) threshold));
    else
      rig_expect (rig, GST_MESSAGE_ERROR, pspecs[i]->name, "");
  }
}
GST_END_TEST

#define COMPAT_DB (20 * log10 (0.5 * 0.53836))

GST_START_TEST (compat_takes_its_extremes)
{
  static const char *const settings[] = { "bands=2 interval=1000000", "threshold=-2147483648",
    "bands=2097153 interval=87381333334" };

  cap_at_2_gib ();
  for (size_t i = 0; i < G_N_ELEMENTS (settings); i++) {
    g_autoptr (Rig) rig = rig_new_bare ("radix2compat %s", settings[i]);

    fail_unless (push_offset (rig, RATE, 1, i == 2 ? 4194304 : 4800));
    assert_first_value (rig, 0, 1, COMPAT_DB);
  }

  g_autoptr (Rig) shortest = rig_new_bare ("radix2compat interval=1");
  g_autoptr (Rig) longest = rig_new_bare ("radix2compat " FOREVER);

  fail_unless (push_offset (shortest, RATE, 1, 100) && push_offset (longest, RATE, 1, RATE));
  assert_equals_int (rig_count (shortest, GST_MESSAGE_ELEMENT), 101);
  assert_equals_int (rig_count (longest, GST_MESSAGE_ELEMENT), 0);
}
GST_END_TEST

GST_START_TEST (any_rate_and_channel_count_reads_right)
{
  int rate = __i__ & 1 ? 768000 : 1;
  int channels = __i__ & 2 ? 256 : 1;
  g_autoptr (Rig) rig = rig_new_bare ("%s multi-channel=true interval=%" G_GUINT64_FORMAT,
      __i__ & 4 ? "radix2compat" : "radix2spectrum", 2048 * GST_SECOND / rate + 1);

  cap_at_2_gib ();
  fail_unless (push_offset (rig, rate, channels, 2048));
  assert_first_value (rig, channels - 1, channels, __i__ & 4 ? COMPAT_DB : 20 * log10 (0.5));
}
GST_END_TEST

GST_START_TEST (the_longest_chirp_z_fits)
{
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum fft-size=4194303 precision=double message-format=bytes");

  cap_at_2_gib ();
  fail_unless (push_offset (rig, RATE, 1, 2048));
  assert_first_value (rig, 0, 1, 20 * log10 (0.5));
}
GST_END_TEST

GST_START_TEST (absurd_channel_counts_are_an_error)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum");

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_U8, GST_AUDIO_LAYOUT_INTERLEAVED, RATE,
      100000000));
  rig_expect (rig, GST_MESSAGE_ERROR, "channels", "limit");
}
GST_END_TEST

GST_START_TEST (running_out_of_memory_is_an_error)
{
#ifndef SANITIZED
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum fft-size=4194303 precision=double message-format=bytes");

  cap_address_space ((rlim_t) 512 << 20);
  fail_if (push_offset (rig, RATE, 1, 2048));
  rig_expect (rig, GST_MESSAGE_ERROR, "Out of memory", "");
#endif
}
GST_END_TEST

GST_START_TEST (a_buffer_that_memory_cannot_hold_is_an_error)
{
#ifndef SANITIZED
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum output=buffers %s",
      __i__ ? "measures=rms results-per-buffer=30000000" : "results-per-buffer=200000");

  cap_address_space ((rlim_t) 512 << 20);
  /* The second case's values fit, though the times of that many results would not. */
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, NULL, RATE)),
      __i__ ? GST_FLOW_OK : GST_FLOW_ERROR);
  if (!__i__)
    rig_expect (rig, GST_MESSAGE_ERROR, "Out of memory", "results-per-buffer");
#endif
}
GST_END_TEST

GST_START_TEST (the_scope_takes_its_extremes)
{
#ifdef HAVE_CAIRO
  static const char *const styles[] = { "bars", "overview", "spectrogram time-span=1000000",
    "spectrogram time-span=86400000000000" };
  static const char *const sizes[] = { "width=1,height=256", "width=8192,height=256",
    "width=640,height=8192", "width=3840,height=2160" };

  cap_at_2_gib ();
  for (int i = 0; i < 16; i++) {
    g_autofree char *launch = g_strdup_printf (
        "radix2spectrum multi-channel=true ! radix2scope min-db=%d max-db=999 style=%s ! "
        "capsfilter caps=video/x-raw,framerate=1/1,%s",
        i % 3 ? -999 : 998, styles[i % 4], sizes[i / 4]);
    GstHarness *harness = gst_harness_new_parse (launch);

    gst_harness_set_src_caps_str (harness,
        "audio/x-raw, format=S8, layout=interleaved, rate=48000, channels=256, "
        "channel-mask=(bitmask)0");
    assert_equals_int (gst_harness_push (harness,
                           gst_buffer_new_wrapped (g_malloc0 (25600), 25600)),
        GST_FLOW_OK);
    gst_harness_push_event (harness, gst_event_new_eos ());
    assert_equals_int (gst_harness_buffers_received (harness), 1);
    gst_harness_teardown (harness);
  }
#endif
}
GST_END_TEST

GST_START_TEST (multi_resolution_takes_its_extremes)
{
  static const struct {
    const char *settings;
    int rate, channels;
  } cases[] = { { "min-frequency=0.001 bands=5000", RATE, 1 },
    { "band-scale=octave bands-per-octave=96", 768000, 1 }, { "bands=1", 8000, 1 },
    { "min-frequency=0.01", 1, 1 }, { "max-frame-duration=333334", RATE, 1 },
    { "multi-channel=true", RATE, 256 },
    { "min-frequency=5990 max-frequency=6010 bands=100", RATE, 1 } };
  int channels = cases[__i__].channels;
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum output=buffers frame-size=0 band-scale=log units=power " FOREVER
                    " %s",
          cases[__i__].settings);
  size_t samples = channels > 1 ? 4000 : 200000;
  g_autofree float *audio = g_new (float, samples *channels);
  double sum = 0;

  cap_at_2_gib ();
  for (size_t i = 0; i < samples * channels; i++)
    audio[i] =
        (float) sin (G_PI / (cases[__i__].rate > RATE ? 64 : 4) * floor ((double) i / channels));
  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED,
      cases[__i__].rate, channels));
  rig_push (rig, audio, samples);
  rig_eos (rig);

  g_autoptr (GArray) power = rig_drain (rig);

  for (guint i = 0; i < power->len; i++)
    sum += AT (power, i);
  assert_near (sum / channels, 1, 0.01);
}
GST_END_TEST

GST_START_TEST (multi_resolution_keeps_to_the_memory_limit)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum preset=meter multi-channel=true");

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_U8, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 10000));
  rig_expect (rig, GST_MESSAGE_ERROR, "frame-size 0", "1 GiB");
}
GST_END_TEST

static Suite *
limits_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("limits", &tests);

  tcase_add_loop_test (tests, each_extreme_gives_the_right_level_or_an_error_that_names_it, 0, 2);
  tcase_add_test (tests, compat_takes_its_extremes);
  tcase_add_loop_test (tests, any_rate_and_channel_count_reads_right, 0, 8);
  tcase_add_test (tests, the_longest_chirp_z_fits);
  tcase_add_test (tests, absurd_channel_counts_are_an_error);
  tcase_add_test (tests, running_out_of_memory_is_an_error);
  tcase_add_loop_test (tests, a_buffer_that_memory_cannot_hold_is_an_error, 0, 2);
  tcase_add_test (tests, the_scope_takes_its_extremes);
  tcase_add_loop_test (tests, multi_resolution_takes_its_extremes, 0, 7);
  tcase_add_test (tests, multi_resolution_keeps_to_the_memory_limit);
  return suite;
}

GST_CHECK_MAIN (limits)
