/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: how presets and properties combine. */
#include "rig.h"

static guint
get_uint (Rig *rig, const char *name)
{
  guint value;

  g_object_get (rig->element, name, &value, NULL);
  return value;
}

GST_START_TEST (what_the_user_sets_wins_in_either_order_even_if_it_is_the_default)
{
  g_autoptr (Rig) rig = rig_new_bare (__i__ ? "radix2spectrum preset=visualiser bands=0"
                                            : "radix2spectrum bands=0 preset=visualiser");

  assert_equals_int (get_uint (rig, "bands"), 0);
  assert_equals_int (get_uint (rig, "frame-size"), 0);
  rig_set (rig, "preset", "none");
  assert_equals_int (get_uint (rig, "frame-size"), 2048);
}
GST_END_TEST

static void
count (GObject *object, GParamSpec *pspec, int *calls)
{
  ++*calls;
}

GST_START_TEST (supplied_values_follow_the_frame_size_and_notify)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum preset=welch");
  int calls = 0;

  g_signal_connect (rig->element, "notify::hop-size", G_CALLBACK (count), &calls);
  rig_set (rig, "frame-size", "999");
  rig_set (rig, "units", "db");
  assert_equals_int (get_uint (rig, "fft-size"), 999);
  assert_equals_int (get_uint (rig, "hop-size"), 500);
  assert_equals_int (calls, 1);
}
GST_END_TEST

static gpointer
stream_at_96_khz (gpointer rig)
{
  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, 96000, 1));
  return NULL;
}

/* The second time, this thread owns the main context, as one that runs a main loop does. */
GST_START_TEST (a_value_that_follows_the_rate_notifies_and_in_the_main_loop_if_there_is_one)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum preset=distortion");
  int calls = 0;

  g_signal_connect (rig->element, "notify::frame-size", G_CALLBACK (count), &calls);
  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  fail_unless (!__i__ || g_main_context_acquire (NULL));
  g_thread_join (g_thread_new (NULL, stream_at_96_khz, rig));
  assert_equals_int (get_uint (rig, "frame-size"), 65536);
  if (__i__) {
    assert_equals_int (calls, 0);
    g_main_context_iteration (NULL, FALSE);
    g_main_context_release (NULL);
  }
  assert_equals_int (calls, 1);
}
GST_END_TEST

GST_START_TEST (a_preset_changes_while_playing_and_loses_no_time)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum preset=meter");

  rig_push (rig, NULL, RATE / 2);
  rig_set (rig, "preset", "welch");
  rig_push (rig, NULL, RATE / 2);
  rig_eos (rig);
  for (int i = 0; i < 2; i++) {
    const GstStructure *message = rig_message (rig);

    assert_equals_uint64 (field_time (message, "endtime"), (i + 1) * GST_SECOND / 2);
    assert_equals_int (field_int (message, "bands"), i ? 1025 : 31);
  }
}
GST_END_TEST

/* Each row's first settings give the numbers of the same settings with what gave way spelt out. */
static const char *const conflicts[][2] = {
  { "preset=visualiser band-scale=mel", "frame-size=4096" },
  { "preset=visualiser message-phase=true", "frame-size=4096" },
  { "preset=visualiser min-frequency=0", "frame-size=4096 band-scale=linear" },
  { "preset=visualiser min-frequency=17000", "max-frequency=22050" },
  { "preset=meter window=blackman", "frame-size=32768 max-frequency=19600" },
  { "preset=meter edges=zero fft-size=16384", "frame-size=16384 max-frequency=19600" },
  { "preset=sound-level normalization=none", "frame-size=32768 max-frequency=19600" },
  { "preset=tuner max-frequency=20", "min-frequency=0" },
  { "preset=welch fft-size=500", "frame-size=500 hop-size=250" },
  { "preset=librosa-mel frame-size=0", "band-scale=log edges=inside normalization=full-scale" },
  { "preset=kaldi input-rate=0 frame-size=0",
      "band-scale=log window=hann pre-emphasis=0 normalization=full-scale" },
  { "preset=pitch frame-size=16", "frame-size=2048" },
  { "fft-size=1024", "frame-size=1024" },
  { "frame-size=0", "band-scale=log" },
  { "band-scale=log max-frequency=10", "min-frequency=1" },
  { "band-scale=note min-frequency=5000", "max-frequency=22050" },
};

GST_START_TEST (a_default_or_a_presets_value_gives_way)
{
  g_autofree float *audio = noise (RATE, 1);
  g_autoptr (GArray) spelt = NULL;

  for (int is_implicit = 0; is_implicit < 2; is_implicit++) {
    g_autoptr (Rig) rig = rig_new (44100, 1, "radix2spectrum output=both sync-messages=false %s %s",
        conflicts[__i__][0], is_implicit ? "" : conflicts[__i__][1]);

    rig_push (rig, audio, RATE);
    rig_eos (rig);

    g_autoptr (GArray) values = rig_drain (rig);

    fail_unless (values->len > 0);
    if (is_implicit)
      fail_unless (values->len == spelt->len &&
              memcmp (values->data, spelt->data, values->len * sizeof (float)) == 0,
          "%s", conflicts[__i__][0]);
    else
      spelt = g_steal_pointer (&values);
  }
}
GST_END_TEST

GST_START_TEST (what_gave_way_follows_the_rate_and_comes_back)
{
  g_autoptr (Rig) rig = rig_new (96000, 1, "radix2spectrum preset=meter window=blackman");

  assert_equals_int (get_uint (rig, "frame-size"), 65536);
  rig_set (rig, "window", "hann");
  assert_equals_int (get_uint (rig, "frame-size"), 0);
}
GST_END_TEST

GST_START_TEST (a_clip_too_short_for_welch_says_so)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum preset=welch");

  rig_push (rig, NULL, 2047);
  rig_eos (rig);
  rig_expect (rig, GST_MESSAGE_WARNING, "frame-size", "pad-tail");
}
GST_END_TEST

GST_START_TEST (channels_that_cancel_give_one_warning_and_others_none)
{
  static const struct {
    const char *properties;
    float right;
    guint tenths, warnings;
  } cases[] = { { "preset=meter", -1, 50, 1 }, { "", -0.9F, 3, 1 }, { "", 0, 50, 0 },
    { "", 1, 50, 0 }, { "channel-mix=power", -1, 50, 0 } };
  g_autoptr (Rig) rig = rig_new (RATE, 2, "radix2spectrum %s", cases[__i__].properties);
  g_autofree float *audio = noise (RATE / 5, 1);

  for (int i = 0; i < RATE / 5; i += 2)
    audio[i + 1] = audio[i] * cases[__i__].right;
  for (guint i = 0; i < cases[__i__].tenths; i++)
    rig_push (rig, audio, RATE / 10);
  rig_eos (rig);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), cases[__i__].warnings);
}
GST_END_TEST

/* The first sample of each clip misleads. The clip in opposite phase starts on a zero. The other
 * has its channels a quarter of a cycle apart, and starts where they cancel. */
GST_START_TEST (the_warning_that_channels_cancel_does_not_depend_on_the_buffers)
{
  enum {
    SAMPLES = RATE / 20
  };
  static const size_t buffer_samples[] = { 1, 2, 5, 40, SAMPLES };
  gboolean cancels = __i__ == 0;
  g_autofree float *audio = g_new (float, 2 * SAMPLES);

  for (size_t i = 0; i < SAMPLES; i++) {
    double phase = 2 * G_PI * 1000 * (double) i / RATE - (cancels ? 0 : G_PI / 4);

    audio[2 * i] = (float) sin (phase) / 2;
    audio[2 * i + 1] = cancels ? -audio[2 * i] : (float) cos (phase) / 2;
  }
  for (size_t size = 0; size < G_N_ELEMENTS (buffer_samples); size++) {
    g_autoptr (Rig) rig = rig_new (RATE, 2, "radix2spectrum");

    for (size_t done = 0; done < SAMPLES; done += buffer_samples[size])
      rig_push (rig, audio + 2 * done, buffer_samples[size]);
    rig_eos (rig);
    assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), cancels);
  }
}
GST_END_TEST

static const struct {
  const char *properties, *cause, *cure;
} traps[] = {
  { "preset=tuner output=buffers", "preset=tuner", "preset=pitch" },
  { "message-phase=true output=buffers", "message-phase", "output=both" },
  { "interval=100", "interval", "nanoseconds" },
  { "release=300", "release", "nanoseconds" },
  { "measures=onset onset-max-frequency=0", "onset-max-frequency", "-1" },
  { "measures=onset onset-min-frequency=0 onset-max-frequency=0", "onset-max-frequency", "-1" },
  { "measures=onset onset-min-frequency=100 onset-max-frequency=101", "onset-min", "Widen" },
  { "preset=tuner message-phase=true output=both", NULL, NULL },
  { "preset=tuner measures=pitch output=buffers", NULL, NULL },
  { "interval=100000 measures=onset onset-max-frequency=120", NULL, NULL },
};

GST_START_TEST (a_trap_gives_one_warning_that_names_its_cure)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum bands=4 %s", traps[__i__].properties);

  for (int i = 0; i < 3; i++)
    rig_push (rig, NULL, 2000);
  rig_eos (rig);
  if (traps[__i__].cause)
    rig_expect (rig, GST_MESSAGE_WARNING, traps[__i__].cause, traps[__i__].cure);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

static Suite *
presets_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("presets", &tests);

  tcase_add_loop_test (tests, what_the_user_sets_wins_in_either_order_even_if_it_is_the_default, 0,
      2);
  tcase_add_test (tests, supplied_values_follow_the_frame_size_and_notify);
  tcase_add_loop_test (tests,
      a_value_that_follows_the_rate_notifies_and_in_the_main_loop_if_there_is_one, 0, 2);
  tcase_add_test (tests, a_preset_changes_while_playing_and_loses_no_time);
  tcase_add_loop_test (tests, a_default_or_a_presets_value_gives_way, 0, G_N_ELEMENTS (conflicts));
  tcase_add_test (tests, what_gave_way_follows_the_rate_and_comes_back);
  tcase_add_test (tests, a_clip_too_short_for_welch_says_so);
  tcase_add_loop_test (tests, channels_that_cancel_give_one_warning_and_others_none, 0, 5);
  tcase_add_loop_test (tests, the_warning_that_channels_cancel_does_not_depend_on_the_buffers, 0,
      2);
  tcase_add_loop_test (tests, a_trap_gives_one_warning_that_names_its_cure, 0,
      G_N_ELEMENTS (traps));
  return suite;
}

GST_CHECK_MAIN (presets)
