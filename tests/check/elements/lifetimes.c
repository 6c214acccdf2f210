/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: what goes on, and what starts again, when settings change and streams break. */
#include "rig.h"

#include <glib/gstdio.h>

#define HZ 8000
#define SECONDS 8
#define SAMPLES ((size_t) SECONDS * HZ)
#define TENTH (HZ / 10)

/* Stereo, whose left has hits at 120 BPM over a note, and whose right has softer ones at 96 BPM
 * over another. Both fade, so that no stretch is as loud as the whole. */
static float *
programme (void)
{
  float *audio = noise (2 * SAMPLES, 1);

  for (size_t i = 0; i < 2 * SAMPLES; i++) {
    double time = floor ((double) i / 2) / HZ;
    double hit = exp (-30 * fmod (time, i % 2 ? 0.625 : 0.5));

    audio[i] = (float) (exp (-time / 5) * (i % 2 ? 0.4 : 1) *
        (audio[i] * (hit + 0.01) + 0.2 * sin (2 * G_PI * (i % 2 ? 330 : 220) * time)));
  }
  return audio;
}

/* In buffers of seeded lengths. */
static void
play (Rig *rig, const float *audio, size_t from, size_t to)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (from);

  for (size_t step; from < to; from += step) {
    step = g_rand_int_range (random, 1, 4000);
    step = MIN (step, to - from);
    rig_push (rig, audio + 2 * from, step);
  }
}

static void
jump (Rig *rig, size_t sample)
{
  rig_jump (rig, sample * GST_SECOND / HZ);
}

/* Every property */

#define BANDS " spectrum "
#define BINS BANDS "level peak-frequency peak-magnitude centroid bandwidth rolloff flatness "
#define PITCH " pitch pitch-confidence note "
#define SOUND " laeq lceq lzeq lafmax lasmax lcpeak la10 la90 "
#define PEAKS " sample-peak true-peak rms "
#define PULSE " beat tempo "
#define LOUDNESS " lufs-m lufs-s lufs-i lra "
#define THD " thd thd-n "
#define SILENCE " leading-silence trailing-silence "
#define SPAN PEAKS SILENCE " correlation clipped "
#define OF_THE_MIX BINS PITCH SOUND SPAN PULSE THD " cutoff onset "
#define BASE "output=buffers frame-size=400 hop-size=200 band-scale=log bands=12 min-frequency=60"

/* After the change, the numbers that it `restarts` are those of a fresh element. Those that it
 * `rescales` go on, as if it had been so from the start. All others are undisturbed. */
typedef struct {
  const char *name, *value, *restarts, *rescales;
} Change;

static const Change changes[] = {
  { "preset", "tuner", OF_THE_MIX, LOUDNESS },
  { "measures", "spectrum+pitch+lufs-i+tempo+lcpeak+true-peak", SOUND, "" },
  { "extra-measures", "rms", "", "" },
  { "silence-threshold", "-12", "", SILENCE },
  { "strict", "false", "", "" },
  { "frame-size", "800", BINS, "" },
  { "max-frame-duration", "50000000", "", "" },
  { "low-latency", "true", "", "" },
  { "fft-size", "1000", BINS, "" },
  { "hop-size", "100", BINS, "" },
  { "edges", "kaldi", BINS, "" },
  { "remove-dc", "true", BINS, "" },
  { "null-dc", "true", BINS, "" },
  { "pre-emphasis", "0.9", BINS, "" },
  { "window", "blackman", BINS, "" },
  { "kaiser-beta", "3", "", "" },
  { "interval", "50000000", BINS, THD PITCH SOUND SPAN PULSE LOUDNESS " cutoff onset " },
  { "averaging", "max", BINS, "" },
  { "pad-tail", "false", "", "" },
  { "multi-channel", "true", OF_THE_MIX, "" },
  { "channel", "1", OF_THE_MIX LOUDNESS, "" },
  { "channel-mix", "side", OF_THE_MIX, "" },
  { "input-rate", "8000", "", "" },
  { "alignment-threshold", "1000000", "", "" },
  { "discont-wait", "1000000", "", "" },
  { "normalization", "density", BINS, "" },
  { "units", "amplitude", BINS, "" },
  { "threshold", "-25", BINS, SOUND PEAKS LOUDNESS },
  { "precision", "double", BINS, "" },
  { "weighting", "a", BINS, THD },
  { "gain", "12", BINS, SOUND },
  { "auto-gain", "3", BANDS, "" },
  { "tilt", "3", BINS, "" },
  { "attack", "30000000", BANDS, "" },
  { "release", "30000000", BANDS, "" },
  { "bands", "20", BANDS, "" },
  { "band-scale", "mel", BANDS, "" },
  { "bands-per-octave", "6", "", "" },
  { "reference-pitch", "432", "", " note " },
  { "min-frequency", "250", BINS PITCH THD " cutoff ", "" },
  { "max-frequency", "2000", BINS PITCH THD " cutoff ", "" },
  { "onset-min-frequency", "2000", "", " onset " },
  { "onset-max-frequency", "1000", "", " onset " },
  { "calibration", NULL, BINS SOUND, THD },
  { "output", "both", "", "" },
  { "results-per-buffer", "3", "", "" },
  { "post-messages", "false", "", "" },
  { "message-magnitude", "false", "", "" },
  { "message-phase", "true", "", "" },
  { "message-pitch", "true", "", "" },
  { "message-format", "bytes", "", "" },
  { "sync-messages", "true", "", "" },
};

/* The last results of an element, which all have one shape. */
typedef struct {
  GArray *values;
  char **columns;
  size_t bands, row, per_result, per_second;
} Results;

static void
results_clear (Results *results)
{
  g_array_unref (results->values);
  g_strfreev (results->columns);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Results, results_clear)

/* Plays the audio from one sample on, and at another changes the property, if any, or with "reset"
 * emits that. */
static Results
run (const char *base, const float *audio, size_t from, size_t at, const char *name,
    const char *value)
{
  g_autoptr (Rig) rig = rig_new (HZ, 2, "radix2spectrum %s", base);
  GParamSpec *measures =
      g_object_class_find_property (G_OBJECT_GET_CLASS (rig->element), "measures");
  guint64 interval;

  g_object_set (rig->element, "measures", G_PARAM_SPEC_FLAGS (measures)->flags_class->mask,
      "extra-measures", "leading-silence+trailing-silence+correlation+clipped", NULL);
  jump (rig, from);
  play (rig, audio, from, at);
  if (name && value)
    rig_set (rig, name, value);
  else if (name)
    g_signal_emit_by_name (rig->element, name);
  play (rig, audio, at, SAMPLES);
  rig_eos (rig);
  g_object_get (rig->element, "interval", &interval, NULL);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  const GstStructure *fields = gst_caps_get_structure (caps, 0);
  char **columns = g_strsplit (gst_structure_get_string (fields, "measures"), ",", -1);
  size_t bands = field_int (fields, "bands"), row = bands + g_strv_length (columns);

  return (Results){ rig_drain (rig), columns, bands, row, row * field_int (fields, "channels"),
    interval ? GST_SECOND / interval : (size_t) HZ / field_int (fields, "hop-size") };
}

/* The first channel's values of one name, in a result that is counted from the last. */
static const float *
values_of (const Results *results, const char *name, size_t from_last)
{
  const float *row =
      &AT (results->values, results->values->len - (from_last + 1) * results->per_result);

  for (size_t i = 0; results->columns[i]; i++)
    if (g_str_equal (results->columns[i], name))
      return row + results->bands + i;
  return row;
}

static gboolean
lists (const char *names, const char *name)
{
  g_autofree char *word = g_strdup_printf (" %s ", name);

  return strstr (names, word) != NULL;
}

static void
compare (const Change *change, const char *name, const Results *got, const Results *expected,
    size_t samples)
{
  size_t count = lists (BANDS, name) ? got->bands : 1;
  /* Rounding can move a percentile to the next of its classes. */
  float slack = lists (" la10 la90 ", name) ? 0.04F : 0;

  /* The frames that end a stream follow pad-tail. */
  for (size_t i = 1; i < samples * got->per_second / HZ; i++) {
    const float *a = values_of (got, name, i), *b = values_of (expected, name, i);

    for (size_t k = 0; k < count; k++)
      fail_unless (fabsf (a[k] - b[k]) <= slack + 1e-4F * (1 + fabsf (b[k])),
          "after %s, %s is %g and not %g, %zu results from the end", change->name, name, a[k], b[k],
          i);
  }
}

GST_START_TEST (each_property_disturbs_only_the_numbers_that_depend_on_it)
{
  const Change *change = &changes[__i__];
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);
  size_t at = TENTH * (size_t) g_rand_int_range (random, 32, 44);
  g_autofree float *audio = programme ();
  g_autofree char *path = NULL;

  if (!change->value) {
    g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
    fail_unless (g_file_set_contents (path, "20 6\n4000 -3\n", -1, NULL));
  }

  const char *value = change->value ? change->value : path;
  g_auto (Results) got = run (BASE, audio, 0, at, change->name, value);
  g_auto (Results) fresh = run (BASE, audio, at, at, change->name, value);
  g_auto (Results) other = run (BASE, audio, 0, 0, *change->rescales ? change->name : NULL, value);

  if (path)
    g_unlink (path);
  for (int i = -1; i < 0 || got.columns[i]; i++) {
    const char *name = i < 0 ? "spectrum" : got.columns[i];

    /* What starts again has half a second to settle; what goes on has one result. */
    if (lists (change->restarts, name))
      compare (change, name, &got, &fresh, SAMPLES - at - HZ / 2);
    else
      compare (change, name, &got, &other, SAMPLES - at - TENTH);
  }
  if (*change->rescales) {
    g_auto (Results) undisturbed = run (BASE, audio, 0, 0, NULL, NULL);

    for (char **name = got.columns; *name; name++)
      if (!lists (change->restarts, *name) && !lists (change->rescales, *name))
        compare (change, *name, &got, &undisturbed, SAMPLES - at - TENTH);
  }
}
GST_END_TEST

GST_START_TEST (pad_tail_ends_the_run_only_if_it_changes_the_latency)
{
  static const struct {
    const char *measures;
    gboolean ends;
  } cases[] = { { "spectrum+level", FALSE }, { "sample-peak", FALSE }, { "level+laeq", FALSE },
    { "spectrum+sample-peak", TRUE } };
  g_autoptr (Rig) rig =
      rig_new (HZ, 2, "radix2spectrum output=both " FOREVER " measures=%s", cases[__i__].measures);
  GstClockTime latency = gst_harness_query_latency (rig->harness);

  rig_push (rig, NULL, HZ);
  rig_set (rig, "pad-tail", "false");
  rig_push (rig, NULL, HZ);
  assert_equals_int (gst_harness_query_latency (rig->harness) != latency, cases[__i__].ends);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ELEMENT), cases[__i__].ends);
}
GST_END_TEST

GST_START_TEST (every_property_has_a_change)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum");
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (rig->element), &count);

  for (guint i = 0; i < count; i++) {
    gboolean is_covered = pspecs[i]->owner_type != G_OBJECT_TYPE (rig->element) ||
        !(pspecs[i]->flags & G_PARAM_WRITABLE);

    for (size_t k = 0; k < G_N_ELEMENTS (changes); k++)
      is_covered |= g_str_equal (changes[k].name, pspecs[i]->name);
    fail_unless (is_covered, "%s is not in the table of changes", pspecs[i]->name);
  }
}
GST_END_TEST

/* Breaks in the stream */

#define LEARNERS \
  "measures=spectrum+beat+tempo+lufs-i+lra bands=8 auto-gain=40 channel=0 frame-size=256"

static const GstStructure *
last_message (Rig *rig)
{
  const GstStructure *last = NULL;

  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig));)
    last = message;
  return last;
}

enum {
  RESET,
  NEW_STREAM,
  NEW_ID_ALONE,
  SAME_TRACK_AGAIN,
  SAME_ID_AFTER_EOS,
  NEW_FORMAT,
  FLUSH,
  SAME_ID_AFTER_FLUSH,
  SAME_ID,
  SAME_ID_AND_SEGMENT,
  GAP,
  NEW_SEGMENT,
  NEW_BANDS,
  BAD_SETTINGS,
  BREAKS
};

static void
start_stream (Rig *rig, const char *id)
{
  g_autofree char *same = gst_pad_get_stream_id (rig->harness->srcpad);

  gst_harness_push_event (rig->harness, gst_event_new_stream_start (id ? id : same));
}

static void
break_stream (Rig *rig, int kind, const float *audio, size_t at)
{
  GstClockTime time = at * GST_SECOND / HZ;

  if (kind == RESET)
    g_signal_emit_by_name (rig->element, "reset");
  if (kind == SAME_ID_AFTER_EOS)
    rig_eos (rig);
  if (kind == FLUSH || kind == SAME_ID_AFTER_FLUSH)
    rig_flush (rig);
  if (kind >= NEW_STREAM && kind <= SAME_ID_AND_SEGMENT && kind != NEW_FORMAT && kind != FLUSH)
    start_stream (rig, kind <= NEW_ID_ALONE ? "next" : NULL);
  if (kind == SAME_TRACK_AGAIN || kind == SAME_ID_AND_SEGMENT || kind == SAME_ID_AFTER_EOS)
    rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, kind == SAME_TRACK_AGAIN ? time : 0);
  if (kind == SAME_TRACK_AGAIN)
    jump (rig, 0);
  if (kind == NEW_STREAM || kind == NEW_SEGMENT)
    rig_segment (rig, 1, time, GST_CLOCK_TIME_NONE, time, 2 * time);
  for (int i = 0; kind == NEW_FORMAT && i < 2; i++)
    rig_set_format (rig, i ? GST_AUDIO_FORMAT_F32 : GST_AUDIO_FORMAT_S16,
        GST_AUDIO_LAYOUT_INTERLEAVED, HZ, 2);
  if (kind == GAP)
    gst_harness_push_event (rig->harness, gst_event_new_gap (time, 0));
  if (kind == NEW_BANDS)
    rig_set (rig, "bands", "9");
  for (int i = 0; kind == BAD_SETTINGS && i < 2; i++) {
    g_object_set (rig->element, "strict", FALSE, "channel", i ? 0 : 2, NULL);
    rig_push (rig, audio, 0);
  }
}

GST_START_TEST (the_programme_lasts_until_a_reset_a_new_stream_or_a_flush)
{
  static const char *const names[] = { "lufs-i", "lra", "tempo", "auto-gain" };
  g_autofree float *audio = programme ();
  g_autoptr (Rig) rig = rig_new (HZ, 2, "radix2spectrum " LEARNERS);
  g_autoptr (Rig) fresh = rig_new (HZ, 2, "radix2spectrum " LEARNERS);
  g_autoptr (Rig) undisturbed = rig_new (HZ, 2, "radix2spectrum " LEARNERS);
  size_t at = SAMPLES - 3 * HZ / 2;

  play (rig, audio, 0, at);
  break_stream (rig, __i__, audio, at);
  play (rig, audio, at, SAMPLES);
  play (fresh, audio, at, SAMPLES);
  play (undisturbed, audio, 0, SAMPLES);

  const GstStructure *got = last_message (rig), *anew = last_message (fresh),
                     *gone_on = last_message (undisturbed);

  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    gboolean forgets =
        __i__ < FLUSH || (__i__ <= SAME_ID_AFTER_FLUSH && !g_str_equal (names[i], "auto-gain"));

    fail_unless (fabs (field_double (anew, names[i]) - field_double (gone_on, names[i])) > 2, "%s",
        names[i]);
    assert_near (field_double (got, names[i]), field_double (forgets ? anew : gone_on, names[i]),
        0.5);
  }
}
GST_END_TEST

/* Each track is a second long, and the second is 20 dB softer. The stream-start comes 30 ms early,
 * with a new id or the same; or it comes on time, with no segment. */
GST_START_TEST (each_sample_counts_for_its_own_track)
{
  g_autoptr (Rig) rig = rig_new (HZ, 1, "radix2spectrum measures=rms " FOREVER);
  g_autofree float *loud = tone (HZ, 0, 1), *soft = tone (HZ, 0, 0.1);
  gboolean has_segment = __i__ < 2;

  for (size_t at = 0; at < 2 * (size_t) HZ; at += HZ / 100) {
    if (at == (has_segment ? HZ - 3 * HZ / 100 : HZ))
      start_stream (rig, __i__ ? "next" : NULL);
    if (at == HZ && has_segment) {
      rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, GST_SECOND);
      jump (rig, 0);
    }
    rig_push (rig, at < HZ ? loud : soft, HZ / 100);
  }
  rig_eos (rig);
  for (int track = 0; track < 2; track++) {
    const GstStructure *message = rig_message (rig);

    assert_equals_uint64 (field_time (message, "duration"), GST_SECOND);
    assert_near (field_double (message, "rms"), -20 * track, 1e-4);
  }
  fail_if (rig_message (rig));
}
GST_END_TEST

/* The audio that follows a new id is not analysed at once. */
GST_START_TEST (a_reset_soon_after_a_new_id_keeps_its_place)
{
  g_autoptr (Rig) rig = rig_new (HZ, 1, "radix2spectrum measures=sample-peak " FOREVER);
  g_autofree float *loud = tone (HZ, 0, 1), *soft = tone (HZ, 0, 0.1);

  rig_push (rig, loud, HZ);
  start_stream (rig, "next");
  rig_push (rig, loud, HZ / 25);
  g_signal_emit_by_name (rig->element, "reset");
  rig_push (rig, soft, __i__ ? HZ : HZ / 25);
  assert_near (field_double (last_message (rig), "sample-peak"), -20, 1e-4);
}
GST_END_TEST

/* The audio after the reset is 50 dB softer, so anything that is remembered shows. Frames that are
 * centred reach back over the reset, so the first results' bins are not compared. */
GST_START_TEST (after_a_reset_every_measure_is_a_fresh_elements)
{
  static const struct {
    const char *properties;
    size_t reach;
  } cases[] = { { BASE " auto-gain=80 release=18446744073709551615", 0 },
    { BASE " interval=50000000 multi-channel=true", 0 },
    { BASE " interval=0 channel-mix=power", 0 },
    { "preset=visualiser output=buffers interval=100000000 release=0", 5 * (size_t) TENTH } };
  const char *properties = cases[__i__].properties;
  /* On the grid of every frame and interval. */
  size_t at = 32 * (size_t) TENTH;
  g_autofree float *audio = programme ();

  for (size_t i = 2 * at; i < 2 * SAMPLES; i++)
    audio[i] *= 0.003F;

  g_auto (Results) got = run (properties, audio, 0, at, "reset", NULL);
  g_auto (Results) fresh = run (properties, audio, at, at, NULL, NULL);
  g_auto (Results) undisturbed = run (properties, audio, 0, at, NULL, NULL);
  size_t samples = fresh.values->len / fresh.per_result * HZ / fresh.per_second;
  size_t before = got.values->len - fresh.values->len;

  assert_near (*values_of (&got, "tempo", 0), 120, 1);
  fail_if (memcmp (got.values->data, undisturbed.values->data, before * sizeof (float)));
  for (int i = -1; i < 0 || got.columns[i]; i++) {
    const char *name = i < 0 ? "spectrum" : got.columns[i];

    compare (&(Change){ .name = "reset" }, name, &got, &fresh,
        samples - (lists (BINS, name) ? cases[__i__].reach : 0));
  }
}
GST_END_TEST

/* Each result waits for more audio than lies between the resets. */
GST_START_TEST (each_of_several_resets_counts)
{
  static const char *const names[] = { "lufs-i", "auto-gain" };
  const char *analyser =
      "radix2spectrum preset=meter measures=spectrum+lufs-i auto-gain=80 interval=100000000";
  g_autoptr (Rig) twice = rig_new (HZ, 2, "%s", analyser), once = rig_new (HZ, 2, "%s", analyser);
  g_autofree float *audio = programme ();
  size_t early = 3 * (size_t) HZ, late = early + 8 * (size_t) TENTH;

  for (size_t i = 2 * (size_t) HZ; i < 2 * SAMPLES; i++)
    audio[i] *= 0.01F;
  for (Rig *rig = twice; rig; rig = rig == twice ? once : NULL) {
    play (rig, audio, 0, early);
    g_signal_emit_by_name (rig->element, "reset");
    play (rig, audio, early, late);
    if (rig == twice)
      g_signal_emit_by_name (rig->element, "reset");
    play (rig, audio, late, SAMPLES);
    rig_eos (rig);
  }
  for (size_t at = 0; at <= late; at += TENTH) {
    const GstStructure *got = rig_message (twice), *expected = rig_message (once);
    gboolean is_too_short = at % early < 3 * (size_t) TENTH || at == late;

    for (size_t i = 0; at < late && i < G_N_ELEMENTS (names); i++)
      assert_near (field_double (got, names[i]), field_double (expected, names[i]), 0);
    assert_equals_int (field_double (got, "lufs-i") == -120, is_too_short);
    assert_equals_int (field_double (got, "auto-gain") > 30, at >= early);
  }
}
GST_END_TEST

GST_START_TEST (reset_keeps_the_run_and_is_safe_in_any_state)
{
  g_autoptr (GstElement) idle =
      gst_object_ref_sink (gst_element_factory_make ("radix2spectrum", NULL));
  g_autoptr (Rig) rig = rig_new (HZ, 2, "radix2spectrum " LEARNERS);
  g_autofree float *audio = programme ();
  int count = 0;

  g_signal_emit_by_name (idle, "reset");
  for (size_t at = 0; at < HZ; at += 1000) {
    g_signal_emit_by_name (rig->element, "reset");
    play (rig, audio, at, at + 1000);
  }
  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig)); count++)
    assert_equals_int (g_value_get_boolean (gst_structure_get_value (message, "discont")),
        count == 0);
  assert_equals_int (count, 10);
}
GST_END_TEST

/* One packet of 20 ms in 25 is lost, in either of the ways that a depayloader tells of it. */
GST_START_TEST (loudness_and_the_beat_go_on_through_lost_packets)
{
  g_autofree float *audio = programme ();
  g_autoptr (Rig) rig =
      rig_new (HZ, 2, "radix2spectrum measures=beat+tempo+lufs-i channel=0 interval=10000000");
  g_autoptr (Rig) clean = rig_new (HZ, 2, "radix2spectrum measures=lufs-i channel=0");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  size_t packet = HZ / 50;
  gboolean follows_loss = FALSE;
  double loudness = 0;
  int beats = 0;

  for (size_t at = 0; at < SAMPLES; at += packet) {
    GstBuffer *buffer = rig_buffer (rig, audio + 2 * at, packet);
    gboolean is_lost = g_rand_int_range (random, 0, 25) == 0;

    GST_BUFFER_FLAGS (buffer) |= follows_loss && !__i__ ? GST_BUFFER_FLAG_DISCONT : 0;
    if (is_lost && __i__)
      gst_harness_push_event (rig->harness,
          gst_event_new_gap (GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer)));
    if (is_lost)
      gst_buffer_unref (buffer);
    else
      assert_equals_int (gst_harness_push (rig->harness, buffer), GST_FLOW_OK);
    follows_loss = is_lost;
  }
  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig));) {
    double time = (double) field_time (message, "timestamp") / GST_SECOND;

    loudness = field_double (message, "lufs-i");
    if (time < 3.75)
      continue;
    assert_near (field_double (message, "tempo"), 120, 1);
    if (field_double (message, "beat") > 0)
      assert_near (time, 4 + 0.5 * beats++, 0.04);
  }
  fail_unless (beats >= 8);
  play (clean, audio, 0, SAMPLES);
  assert_near (loudness, field_double (last_message (clean), "lufs-i"), 0.1);
}
GST_END_TEST

/* Runs that are too short for a frame; and the interval in progress when messages are muted. */
GST_START_TEST (audio_that_gave_no_result_still_counts_towards_loudness)
{
  g_autofree float *audio = programme ();
  g_autoptr (Rig) rig = rig_new (HZ, 2, "radix2spectrum measures=spectrum+lufs-i pad-tail=false");
  g_autoptr (Rig) clean = rig_new (HZ, 2, "radix2spectrum measures=lufs-i");

  for (size_t at = 0; at < SAMPLES / 2; at += 1000) {
    jump (rig, 2 * at);
    play (rig, audio, at, at + 1000);
  }
  jump (rig, SAMPLES);
  play (rig, audio, SAMPLES / 2, 3 * SAMPLES / 4);
  rig_set (rig, "post-messages", "false");
  play (rig, audio, 0, HZ);
  rig_set (rig, "post-messages", "true");
  play (rig, audio, 3 * SAMPLES / 4, SAMPLES);
  play (clean, audio, 0, SAMPLES);
  assert_near (field_double (last_message (rig), "lufs-i"),
      field_double (last_message (clean), "lufs-i"), 1e-6);
}
GST_END_TEST

/* Settings that do not fit */

GST_START_TEST (without_strict_bad_settings_give_one_warning_and_the_audio_goes_on)
{
  static const struct {
    const char *properties, *cause;
    int rate, channels;
  } cases[] = { { "strict=false channel=1", "channel 1", RATE, 1 },
    { "preset=visualiser sync-messages=false channel-mix=side", "side", RATE, 1 },
    { "strict=false output=messages onset-min-frequency=5000", "onset-min", 8000, 2 },
    { "strict=false input-rate=48000", "input-rate", 8000, 2 } };
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum %s", cases[__i__].properties);

  for (int track = 0; track < 4; track++) {
    gboolean fits = track % 2;

    fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED,
        fits ? RATE : cases[__i__].rate, fits ? 2 : cases[__i__].channels));
    for (int i = 0; i < 2; i++) {
      rig_push (rig, NULL, 8000);
      rig_set (rig, "gain", i ? "1" : "2");
      assert_equals_int (gst_harness_buffers_received (rig->harness), 2 * track + i + 1);
    }
    if (!fits)
      rig_expect (rig, GST_MESSAGE_WARNING, cases[__i__].cause, "pauses");
    assert_equals_int (rig_count (rig,
                           fits ? GST_MESSAGE_ELEMENT : GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING) >
            0,
        fits);
  }
}
GST_END_TEST

GST_START_TEST (bad_settings_are_still_an_error_when_results_go_into_buffers)
{
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum strict=false channel=1 output=%s", __i__ ? "auto" : "buffers");

  gst_harness_set_sink_caps_str (rig->harness, "application/x-spectrum");
  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_expect (rig, GST_MESSAGE_ERROR, "channel 1", "");
}
GST_END_TEST

static void
start_track (Rig *rig, const char *id)
{
  start_stream (rig, id);
  rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, 0);
  rig_jump (rig, 0);
}

static void
push_stereo (Rig *rig, float right, size_t samples)
{
  g_autofree float *audio = noise (2 * samples, 1);

  for (size_t i = 0; i < 2 * samples; i += 2)
    audio[i + 1] = audio[i] * right;
  rig_push (rig, audio, samples);
}

/* A short track's warning of opposite phase comes only as its run ends, after the next
 * stream-start.
 */
GST_START_TEST (a_warning_counts_towards_the_stream_that_caused_it)
{
  g_autoptr (Rig) rig = rig_new (HZ, 2, "radix2spectrum");

  push_stereo (rig, -1, __i__ ? 4 * HZ : HZ / 2);
  start_track (rig, "second");
  push_stereo (rig, 1, HZ);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 1);
  push_stereo (rig, -1, (size_t) 4 * HZ);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 1);
  start_track (rig, "third");
  push_stereo (rig, 1, HZ);
  rig_eos (rig);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (each_stream_has_one_warning_of_nan)
{
  g_autoptr (Rig) rig = rig_new (HZ, 2, "%s", __i__ ? "radix2compat" : "radix2spectrum");

  for (int track = 0; track < 3; track++) {
    push_stereo (rig, NAN, HZ);
    push_stereo (rig, NAN, HZ);
    assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 1);
    start_track (rig, track % 2 ? "odd" : "even");
  }
}
GST_END_TEST

static Suite *
lifetimes_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("lifetimes", &tests);

  tcase_add_test (tests, every_property_has_a_change);
  tcase_add_loop_test (tests, each_property_disturbs_only_the_numbers_that_depend_on_it, 0,
      G_N_ELEMENTS (changes));
  tcase_add_loop_test (tests, pad_tail_ends_the_run_only_if_it_changes_the_latency, 0, 4);
  tcase_add_loop_test (tests, the_programme_lasts_until_a_reset_a_new_stream_or_a_flush, 0, BREAKS);
  tcase_add_loop_test (tests, each_sample_counts_for_its_own_track, 0, 3);
  tcase_add_loop_test (tests, after_a_reset_every_measure_is_a_fresh_elements, 0, 4);
  tcase_add_loop_test (tests, a_reset_soon_after_a_new_id_keeps_its_place, 0, 2);
  tcase_add_test (tests, each_of_several_resets_counts);
  tcase_add_test (tests, reset_keeps_the_run_and_is_safe_in_any_state);
  tcase_add_loop_test (tests, loudness_and_the_beat_go_on_through_lost_packets, 0, 2);
  tcase_add_test (tests, audio_that_gave_no_result_still_counts_towards_loudness);
  tcase_add_loop_test (tests, without_strict_bad_settings_give_one_warning_and_the_audio_goes_on, 0,
      4);
  tcase_add_loop_test (tests, bad_settings_are_still_an_error_when_results_go_into_buffers, 0, 2);
  tcase_add_loop_test (tests, a_warning_counts_towards_the_stream_that_caused_it, 0, 2);
  tcase_add_loop_test (tests, each_stream_has_one_warning_of_nan, 0, 2);
  return suite;
}

GST_CHECK_MAIN (lifetimes)
