/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: the numbers. */
#include "rig.h"

#include <float.h>

static const char *const windows[] = { "rectangular", "hann", "hamming", "blackman",
  "blackman-harris", "flat-top", "kaiser" };

GST_START_TEST (three_sines_give_three_peaks)
{
  g_autofree float *audio = tone (4096, BIN (20), 0.5);

  add_tone (audio, 4096, BIN (100), 0.25, 1);
  add_tone (audio, 4096, BIN (700), 0.01, 2);

  g_autoptr (GArray) db = analyse ("", 1, audio, 4096);
  int peaks = 0;

  assert_equals_int (db->len, 1025);
  for (guint k = 1; k < 1024; k++)
    peaks += AT (db, k) > AT (db, k - 1) && AT (db, k) > AT (db, k + 1);
  assert_equals_int (peaks, 3);
  assert_near (AT (db, 20), 20 * log10 (0.5), 1e-3);
  assert_near (AT (db, 100), 20 * log10 (0.25), 1e-3);
  assert_near (AT (db, 700), -40, 1e-3);
  assert_near (AT (db, 400), -120, 0);
}
GST_END_TEST

GST_START_TEST (a_full_scale_sine_reads_0_db)
{
  static const int sizes[][2] = { { 64, 64 }, { 2048, 2048 }, { 1000, 4096 }, { 400, 400 },
    { 65536, 65536 } };
  g_autofree float *audio = tone (65536, RATE / 4., 1);

  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autofree char *properties = g_strdup_printf ("window=%s frame-size=%d fft-size=%d",
        windows[__i__], sizes[i][0], sizes[i][1]);
    g_autoptr (GArray) db = analyse (properties, 1, audio, sizes[i][0]);

    assert_near (AT (db, sizes[i][1] / 4), 0, 1e-3);
  }
}
GST_END_TEST

GST_START_TEST (dc_and_nyquist_are_not_doubled)
{
  g_autofree float *audio = tone (2048, 0, 0.5);

  add_tone (audio, 2048, RATE / 2., 0.25, 0);

  g_autoptr (GArray) amplitude = analyse ("units=amplitude", 1, audio, 2048);
  g_autoptr (GArray) power = analyse ("units=power", 1, audio, 2048);

  assert_near (AT (amplitude, 0), 0.5, 1e-6);
  assert_near (AT (amplitude, 1024), 0.25, 1e-6);
  assert_near (AT (power, 1024), 0.0625, 1e-6);
}
GST_END_TEST

GST_START_TEST (frames_average_in_power)
{
  g_autofree float *audio = tone (4096, BIN (64), 1);

  memset (audio + 2048, 0, 2048 * sizeof (float));

  g_autoptr (GArray) mean = analyse ("hop-size=2048", 1, audio, 4096);
  g_autoptr (GArray) max = analyse ("hop-size=2048 averaging=max", 1, audio, 4096);

  assert_near (AT (mean, 64), 10 * log10 (0.5), 1e-3);
  assert_near (AT (max, 64), 0, 1e-3);
}
GST_END_TEST

GST_START_TEST (a_mean_of_a_million_frames_is_exact)
{
  g_autofree float *audio = tone (1 << 20, RATE / 4., 0.3);
  g_autoptr (GArray) db = analyse (FOREVER " frame-size=16 hop-size=1", 1, audio, 1 << 20);

  assert_near (AT (db, 4), 20 * log10 (0.3), 1e-4);
}
GST_END_TEST

GST_START_TEST (double_precision_reaches_below_250_db)
{
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum output=buffers precision=double threshold=-400");
  double audio[2048];

  for (int i = 0; i < 2048; i++)
    audio[i] = cos (2 * G_PI * (100 * i % 2048) / 2048) + 1e-11 * cos (2 * G_PI * 500 * i / 2048);
  rig_set_format (rig, GST_AUDIO_FORMAT_F64, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1);
  rig_push (rig, audio, 2048);
  rig_eos (rig);

  g_autoptr (GArray) db = rig_drain (rig);

  assert_near (AT (db, 500), -220, 0.01);
  fail_unless (AT (db, 800) < -250);
}
GST_END_TEST

GST_START_TEST (phase_is_that_of_the_last_frame)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum message-phase=true hop-size=2048 %s",
      __i__ ? "bands=5 precision=double" : "");
  float audio[4096] = { 0 };

  add_tone (audio, 2048, BIN (256), 1, -2);
  add_tone (audio + 2048, 2048, BIN (256), 1, 0.75);
  rig_push (rig, audio, 4096);
  rig_eos (rig);

  g_autoptr (GArray) phase = field_values (rig_message (rig), "phase");

  assert_near (AT (phase, __i__ ? 1 : 256), 0.75, 1e-5);
}
GST_END_TEST

GST_START_TEST (the_peak_is_found_between_bins)
{
  for (int step = 0; step < 40; step++) {
    g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum window=%s fft-size=%d", windows[__i__],
        step % 2 ? 0 : 8192);
    double hz = BIN (300 + step / 39.);
    g_autofree float *audio = tone (4096, hz, 0.1);

    rig_push (rig, audio, 4096);
    rig_eos (rig);

    const GstStructure *message = rig_message (rig);

    /* A flat top hides where in the bin a tone is. */
    assert_near (field_double (message, "peak-frequency"), hz,
        BIN (g_str_equal (windows[__i__], "flat-top") ? 0.5 : 0.02));
    assert_near (field_double (message, "peak-magnitude"), -20, 0.1);
  }
}
GST_END_TEST

GST_START_TEST (the_peak_is_the_strongest_in_range_on_any_channel)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum multi-channel=true max-frequency=10000");
  float planes[2 * 2048] = { 0 };

  /* The second tone is the stronger, although it gives the lower bin. */
  add_tone (planes, 2048, BIN (500), 0.9, 0);
  add_tone (planes + 2048, 2048, BIN (100), 0.45, 0);
  add_tone (planes + 2048, 2048, BIN (200.5), 0.5, 0);
  rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_NON_INTERLEAVED, RATE, 2);
  rig_push (rig, planes, 2048);
  rig_eos (rig);
  assert_near (field_double (rig_message (rig), "peak-frequency"), BIN (200.5), BIN (0.02));
}
GST_END_TEST

GST_START_TEST (an_offset_peaks_at_0_hz)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum units=amplitude");
  g_autofree float *audio = tone (2048, 0, 0.5);

  rig_push (rig, audio, 2048);
  rig_eos (rig);

  const GstStructure *message = rig_message (rig);

  assert_near (field_double (message, "peak-frequency"), 0, 0);
  assert_near (field_double (message, "peak-magnitude"), 0.5, 1e-6);
}
GST_END_TEST

GST_START_TEST (nan_and_infinity_count_as_0_with_one_warning)
{
  g_autoptr (Rig) rig = rig_new (RATE, 2, "radix2spectrum output=buffers");
  g_autofree float *audio = noise (40000, 1);

  audio[7] = audio[9000] = audio[39999] = 0;

  g_autoptr (GArray) expected = analyse ("", 2, audio, 20000);

  audio[7] = NAN;
  audio[9000] = INFINITY;
  audio[39999] = -INFINITY;
  rig_push (rig, audio, 10000);
  rig_push (rig, audio + 20000, 10000);
  rig_eos (rig);

  g_autoptr (GArray) got = rig_drain (rig);

  assert_equals_int (got->len, expected->len);
  fail_if (memcmp (got->data, expected->data, got->len * sizeof (float)));
  rig_expect (rig, GST_MESSAGE_WARNING, "NaN", "as 0");
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (samples_of_1e38_read_760_db)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      "radix2spectrum hop-size=2048 interval=85333333 precision=%s", __i__ ? "double" : "single");
  g_autofree float *loud = tone (2048, BIN (64), 1e38);
  g_autofree float *quiet = tone (2048, BIN (64), 1e-3);

  rig_push (rig, quiet, 2048);
  rig_push (rig, loud, 2048);
  rig_push (rig, quiet, 2048);
  rig_push (rig, quiet, 2048);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) during = field_values (message, "magnitude");
  g_autoptr (GArray) after = field_values (rig_message (rig), "magnitude");

  assert_near (AT (during, 64), 760 + 10 * log10 (0.5), 1e-3);
  assert_near (field_double (message, "peak-magnitude"), 760 + 10 * log10 (0.5), 1e-3);
  assert_near (AT (after, 64), -60, 1e-3);
}
GST_END_TEST

GST_START_TEST (power_beyond_a_float_is_cut_with_a_warning)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum output=buffers units=power interval=0");
  g_autofree float *audio = tone (2048, BIN (64), 1e38);
  g_autoptr (GArray) amplitude = analyse ("units=amplitude", 1, audio, 2048);

  rig_push (rig, audio, 2048);

  g_autoptr (GArray) power = rig_drain (rig);

  assert_near (AT (amplitude, 64), 1e38, 1e33);
  assert_near (AT (power, 64), FLT_MAX, 0);
  rig_expect (rig, GST_MESSAGE_WARNING, "too large", "units=db");
}
GST_END_TEST

/* Writes a sample from the format's description alone. `value` is a multiple of 1/128. */
static void
encode (const GstAudioFormatInfo *format, double value, guint8 *to)
{
  union {
    guint64 bits;
    double f64;
  } wide = { .f64 = value };
  union {
    guint32 bits;
    float f32;
  } narrow = { .f32 = (float) value };
  guint64 bits = format->width == 64 ? wide.bits : narrow.bits;
  int bytes = format->width / 8;

  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER (format))
    bits = (guint64) (gint64) ldexp (GST_AUDIO_FORMAT_INFO_IS_SIGNED (format) ? value : value + 1,
        format->depth - 1);
  for (int i = 0; i < bytes; i++)
    to[GST_AUDIO_FORMAT_INFO_IS_BIG_ENDIAN (format) ? bytes - 1 - i : i] = (guint8) (bits >> 8 * i);
}

static void
check_format (const GstAudioFormatInfo *format, gboolean planar, int channels, gboolean separate,
    const char *precision)
{
  enum {
    SAMPLES = 77
  };
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum output=buffers frame-size=%d fft-size=%d window=rectangular "
                    "normalization=none units=amplitude multi-channel=%d precision=%s",
          SAMPLES, SAMPLES, separate, precision);
  g_autofree float *values = noise ((size_t) SAMPLES * channels, 2);
  g_autofree guint8 *data = g_malloc ((size_t) SAMPLES * channels * 8);

  for (int i = 0; i < SAMPLES * channels; i++) {
    size_t place = planar ? i % channels * SAMPLES + i / channels : i;

    values[i] = floorf (values[i] * 256) / 128;
    encode (format, values[i], data + place * format->width / 8);
  }
  rig_set_format (rig, format->format,
      planar ? GST_AUDIO_LAYOUT_NON_INTERLEAVED : GST_AUDIO_LAYOUT_INTERLEAVED, RATE, channels);
  rig_push (rig, data, SAMPLES);
  rig_eos (rig);

  g_autoptr (GArray) got = rig_drain (rig);

  assert_equals_int (got->len, (SAMPLES / 2 + 1) * (separate ? channels : 1));
  for (int i = 0; i < (int) got->len; i += 3) {
    double re = 0, im = 0;

    for (int j = 0; j < SAMPLES * channels; j++) {
      double weight = separate ? j % channels == i / (SAMPLES / 2 + 1) : 1. / channels;
      int turns = i % (SAMPLES / 2 + 1) * (j / channels);

      re += weight ? weight * values[j] * cos (2 * G_PI * turns / SAMPLES) : 0;
      im += weight ? weight * values[j] * sin (2 * G_PI * turns / SAMPLES) : 0;
    }
    fail_unless (fabs (AT (got, i) - hypot (re, im)) < 2e-5,
        "%s, planar %d, %d channels: value %d is %g, not %g", format->name, planar, channels, i,
        AT (got, i), hypot (re, im));
  }
}

GST_START_TEST (every_raw_format_and_layout_is_read)
{
  static const int channels[] = { 1, 2, 3, 16, 19 };
  guint count;
  const GstAudioFormat *formats = gst_audio_formats_raw (&count);

  fail_unless (count >= 30);
  for (guint f = 0; f < count; f++)
    for (size_t c = 0; c < G_N_ELEMENTS (channels); c++)
      check_format (gst_audio_format_get_info (formats[f]), __i__ & 1, channels[c], __i__ / 2,
          (f + c) % 2 ? "single" : "double");
}
GST_END_TEST

GST_START_TEST (opposite_phases_cancel_as_samples_but_not_as_power)
{
  /* The second case is loud enough to be attenuated, on one channel only. */
  double amplitude = __i__ ? 1e30 : 0.5;
  g_autofree float *left = tone (4096, BIN (43), amplitude);
  g_autofree float *stereo = g_new (float, 8192);

  for (size_t i = 0; i < 8192; i++)
    stereo[i] = i % 2 ? (__i__ ? 0 : -left[i / 2]) : left[i / 2];

  g_autoptr (GArray) samples = analyse ("", 2, stereo, 4096);
  g_autoptr (GArray) power = analyse ("channel-mix=power", 2, stereo, 4096);

  assert_equals_int (power->len, 1025);
  assert_near (AT (samples, 43), __i__ ? 600 - 6.0206 : -120, 0.001);
  assert_near (AT (power, 43), __i__ ? 600 - 3.0103 : -6.0206, 0.001);
}
GST_END_TEST

GST_START_TEST (remove_dc_leaves_the_tone_and_no_false_bass)
{
  size_t length = __i__ ? 480 : 30001;
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum remove-dc=true band-scale=log " FOREVER);
  g_autofree float *audio = tone (length, 1000, 0.05);

  add_tone (audio, length, 0, 0.1, 0);
  rig_push (rig, audio, length);
  rig_eos (rig);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) levels = field_values (message, "magnitude");

  assert_near (field_double (message, "peak-frequency"), 1000, 0.5);
  assert_near (field_double (message, "peak-magnitude"), -26.02, 0.02);
  fail_unless (AT (levels, 0) < -80);
}
GST_END_TEST

static Suite *
levels_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("levels", &tests);

  tcase_add_test (tests, three_sines_give_three_peaks);
  tcase_add_loop_test (tests, a_full_scale_sine_reads_0_db, 0, G_N_ELEMENTS (windows));
  tcase_add_test (tests, dc_and_nyquist_are_not_doubled);
  tcase_add_test (tests, frames_average_in_power);
  tcase_add_test (tests, a_mean_of_a_million_frames_is_exact);
  tcase_add_test (tests, double_precision_reaches_below_250_db);
  tcase_add_loop_test (tests, phase_is_that_of_the_last_frame, 0, 2);
  tcase_add_loop_test (tests, the_peak_is_found_between_bins, 0, G_N_ELEMENTS (windows));
  tcase_add_test (tests, the_peak_is_the_strongest_in_range_on_any_channel);
  tcase_add_test (tests, an_offset_peaks_at_0_hz);
  tcase_add_test (tests, nan_and_infinity_count_as_0_with_one_warning);
  tcase_add_loop_test (tests, samples_of_1e38_read_760_db, 0, 2);
  tcase_add_test (tests, power_beyond_a_float_is_cut_with_a_warning);
  tcase_add_loop_test (tests, every_raw_format_and_layout_is_read, 0, 4);
  tcase_add_loop_test (tests, opposite_phases_cancel_as_samples_but_not_as_power, 0, 2);
  tcase_add_loop_test (tests, remove_dc_leaves_the_tone_and_no_false_bass, 0, 2);
  return suite;
}

GST_CHECK_MAIN (levels)
