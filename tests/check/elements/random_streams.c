/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeded random sequences of buffers, events, property changes and state changes, for all four
 * elements. A model of what downstream may legally see judges everything that comes out. */
#include "rig.h"

#define SEEDS_PER_LOOP 12
#define STEPS 100
#define COIN(s, n) (g_rand_int_range ((s)->random, 0, n) == 0)
#define PICK(s, array) (array)[g_rand_int_range ((s)->random, 0, G_N_ELEMENTS (array))]

typedef struct {
  const char *name;
  const char *values[9];
} Choice;

typedef struct {
  const char *element;
  gboolean takes_audio;
  const Choice *choices;
  size_t n_choices;
} Subject;

typedef struct {
  const Subject *subject;
  Rig *rig;
  GRand *random;
  guint32 seed;
  /* Bytes in an input result, for the elements that take spectra. */
  gsize result_bytes;
  GstSegment segment;
  /* The audio being pushed, and its checksum. */
  GstBuffer *audio;
  char *checksum;
  gboolean audio_arrived;
  /* Downstream takes only the caps that it had at some moment. */
  gboolean is_pinned;

  /* What downstream has seen. sync-messages can send EOS from another thread. */
  GMutex lock;
  gboolean started, has_segment, ended;
  GstFormat format;
  GstCaps *caps;
  guint delivered;
} State;

static const Choice spectrum_choices[] = {
  { "channel", { "-1", "-1", "0" } },
  { "null-dc", { "true", "false" } },
  { "output", { "auto", "messages", "buffers", "both" } },
  { "frame-size", { "2", "3", "64", "500", "2048" } },
  { "fft-size", { "0", "0", "2048", "2049", "4096" } },
  { "hop-size", { "0", "301", "512", "5000", "2147483647" } },
  { "window", { "rectangular", "flat-top", "kaiser", "povey" } },
  { "kaiser-beta", { "0", "700" } },
  { "interval", { "0", "1", "10000000", "333333333", "18446744073709551615" } },
  { "averaging", { "mean", "max", "min" } },
  { "pad-tail", { "true", "false" } },
  { "multi-channel", { "true", "false" } },
  { "normalization", { "full-scale", "density", "none" } },
  { "units", { "power", "amplitude", "db", "ln" } },
  { "edges", { "inside", "zero", "reflect", "kaldi" } },
  { "pre-emphasis", { "0", "1" } },
  { "threshold", { "-2147483648", "0" } },
  { "precision", { "single", "double" } },
  { "bands", { "0", "1", "17", "700" } },
  { "band-scale", { "linear", "log", "octave", "mel", "mel-htk", "note", "mel-kaldi" } },
  { "bands-per-octave", { "1", "2", "96" } },
  { "min-frequency", { "-1", "0.001", "300" } },
  { "max-frequency", { "-1", "1e300" } },
  { "weighting", { "none", "a", "c" } },
  { "attack", { "0", "1", "50000000" } },
  { "release", { "0", "18446744073709551615" } },
  { "post-messages", { "true", "true", "false" } },
  { "message-magnitude", { "true", "false" } },
  { "message-phase", { "true", "false" } },
  { "message-format", { "list", "bytes" } },
  { "channel-mix", { "samples", "power" } },
  { "remove-dc", { "true", "false" } },
  { "alignment-threshold", { "0", "40000000", "18446744073709551614" } },
  { "discont-wait", { "0", "1000000000" } },
  { "gain", { "0", "-200", "200" } },
  { "tilt", { "0", "-12", "12" } },
  { "message-pitch", { "true", "false", "false" } },
  { "sync-messages", { "true", "false" } },
};
static const Choice multi_choices[] = {
  { "preset", { "meter", "visualiser" } },
  { "output", { "auto", "buffers", "both" } },
  { "low-latency", { "true", "false" } },
  { "max-frame-duration", { "2000000", "30000000", "100000000" } },
  { "hop-size", { "0", "301", "2147483647" } },
  { "interval", { "0", "1", "10000000", "333333333", "18446744073709551615" } },
  { "averaging", { "mean", "max", "min" } },
  { "multi-channel", { "true", "false" } },
  { "channel-mix", { "samples", "power" } },
  { "remove-dc", { "true", "false" } },
  { "normalization", { "full-scale", "density" } },
  { "units", { "power", "amplitude", "db" } },
  { "precision", { "single", "double" } },
  { "bands", { "0", "1", "17", "700" } },
  { "band-scale", { "log", "octave", "note" } },
  { "bands-per-octave", { "1", "2", "96" } },
  { "min-frequency", { "-1", "0.001", "300" } },
  { "max-frequency", { "-1", "1000", "1e300" } },
  { "weighting", { "none", "a" } },
  { "gain", { "0", "200" } },
  { "tilt", { "0", "-12", "12" } },
  { "message-pitch", { "true", "false", "false" } },
  { "sync-messages", { "true", "false" } },
};
static const Choice predict_choices[] = {
  { "frame-size", { "2", "3", "64", "501" } },
  { "interval", { "0", "10000000", "18446744073709551615" } },
  { "averaging", { "mean", "max", "min" } },
  { "null-dc", { "true", "false" } },
  { "multi-channel", { "true", "false" } },
  { "precision", { "single", "double" } },
  { "measures", { "spectrum", "spectrum+level+onset" } },
  { "message-phase", { "true", "false" } },
};
static const Choice complex_choices[] = {
  { "units", { "complex", "complex", "power" } },
  { "frame-size", { "2", "3", "64", "501" } },
  { "edges", { "inside", "zero", "reflect", "kaldi" } },
  { "multi-channel", { "true", "false" } },
  { "precision", { "single", "double" } },
  { "min-frequency", { "-1", "300" } },
  { "gain", { "0", "200" } },
  { "tilt", { "0", "-12", "12" } },
};
/* A hop of hours would have the measures hold hours of samples, which is refused. */
static const Choice measure_choices[] = {
  { "extra-measures", { "", "leading-silence+trailing-silence", "correlation+clipped" } },
  { "measures",
      { "spectrum", "spectrum+level+pitch+note+flatness+onset", "pitch+cutoff+onset+lcpeak+la90",
          "rolloff+peak-magnitude+lzeq", "spectrum+beat+tempo+true-peak+lufs-i+lra+rms+thd-n" } },
  { "bands", { "0", "17" } },
  { "frame-size", { "0", "400", "2048" } },
  { "pad-tail", { "true", "false" } },
  { "min-frequency", { "-1", "300" } },
  { "preset", { "none", "none", "pitch", "visualiser" } },
  { "hop-size", { "0", "301", "5000" } },
  { "interval", { "0", "1", "10000000", "333333333", "18446744073709551615" } },
  { "multi-channel", { "true", "false" } },
  { "channel-mix", { "samples", "power" } },
  { "channel", { "-1", "-1", "0" } },
  { "precision", { "single", "double" } },
  { "units", { "power", "db" } },
  { "gain", { "0", "200" } },
  { "message-pitch", { "true", "false" } },
};
static const Choice compat_choices[] = {
  { "bands", { "2", "3", "128", "513" } },
  { "interval", { "3000000", "100000000", "18446744073709551615" } },
  { "threshold", { "-2147483648", "0" } },
  { "multi-channel", { "true", "false" } },
  { "post-messages", { "true", "false" } },
  { "message-magnitude", { "true", "false" } },
  { "message-phase", { "true", "false" } },
};
static const Choice enc_choices[] = { { "format", { "csv", "jsonl", "jsonl", "npy" } } };
static const Choice scope_choices[] = { { "style", { "spectrogram", "bars", "overview", "line" } },
  { "title", { "", "Title" } }, { "palette", { "heat", "sea", "grey", "print" } },
  { "axes", { "true", "false" } }, { "min-db", { "-999", "-1" } }, { "max-db", { "0", "999" } },
  { "time-span", { "1000000", "86400000000000" } } };

static const Subject subjects[] = {
  { "radix2spectrum", TRUE, spectrum_choices, G_N_ELEMENTS (spectrum_choices) },
  { "radix2spectrum output=both", TRUE, spectrum_choices, G_N_ELEMENTS (spectrum_choices) },
  { "radix2spectrum preset=meter max-frame-duration=50000000", TRUE, multi_choices,
      G_N_ELEMENTS (multi_choices) },
  { "radix2spectrum output=both measures=onset+laeq", TRUE, measure_choices,
      G_N_ELEMENTS (measure_choices) },
  { "radix2spectrum output=both edges=predict frame-size=200", TRUE, predict_choices,
      G_N_ELEMENTS (predict_choices) },
  { "radix2spectrum output=buffers units=complex interval=0 hop-size=301", TRUE, complex_choices,
      G_N_ELEMENTS (complex_choices) },
  { "radix2compat", TRUE, compat_choices, G_N_ELEMENTS (compat_choices) },
  { "radix2enc format=jsonl", FALSE, enc_choices, G_N_ELEMENTS (enc_choices) },
  { "radix2scope", FALSE, scope_choices, G_N_ELEMENTS (scope_choices) },
};

#define check(s, condition) \
  fail_unless (condition, "%s, seed %u: " #condition, (s)->subject->element, (s)->seed)

/* The model */

static char *
checksum_of (GstBuffer *buffer)
{
  gsize size = gst_buffer_get_size (buffer);
  g_autofree guint8 *data = g_malloc (size + 1);

  gst_buffer_extract (buffer, 0, data, size);
  return g_compute_checksum_for_data (G_CHECKSUM_MD5, data, size);
}

static void
check_finite (State *s, const float *values, size_t count)
{
  gboolean finite = TRUE;

  for (size_t i = 0; i < count; i++)
    finite &= isfinite (values[i]) != 0;
  check (s, finite);
}

static void
see_buffer (State *s, GstBuffer *buffer)
{
  check (s, s->started && s->caps && s->has_segment && !s->ended);

  const GstStructure *caps = gst_caps_get_structure (s->caps, 0);
  gsize size = gst_buffer_get_size (buffer);
  GstMapInfo map;

  s->delivered++;
  if (gst_structure_has_name (caps, "audio/x-raw")) {
    g_autofree char *checksum = checksum_of (buffer);

    check (s,
        s->audio && g_str_equal (checksum, s->checksum) &&
            GST_BUFFER_PTS (buffer) == GST_BUFFER_PTS (s->audio));
    check (s, s->format == s->segment.format);
    s->audio_arrived = TRUE;
  } else if (gst_structure_has_name (caps, "application/x-spectrum")) {
    const char *names = gst_structure_get_string (caps, "measures");
    g_auto (GStrv) measures = g_strsplit (names ? names : "", ",", -1);
    size_t parts = *gst_structure_get_string (caps, "format") == 'C' ? 2 : 1;

    check (s,
        size ==
            sizeof (float) * parts * field_int (caps, "channels") *
                (field_int (caps, "bands") + g_strv_length (measures)));
    check (s,
        s->format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID (buffer) &&
            GST_BUFFER_DURATION_IS_VALID (buffer));
    gst_buffer_map (buffer, &map, GST_MAP_READ);
    check_finite (s, (float *) map.data, size / sizeof (float));
    gst_buffer_unmap (buffer, &map);
  } else if (gst_structure_has_name (caps, "video/x-raw")) {
    check (s,
        size == (gsize) 4 * field_int (caps, "width") * field_int (caps, "height") &&
            s->format == GST_FORMAT_TIME);
  } else {
    check (s, size > 0 && s->format == GST_FORMAT_BYTES);
  }
}

static void
see_event (State *s, GstEvent *event)
{
  const GstSegment *segment;
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      s->started = TRUE;
      s->ended = FALSE;
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      check (s, s->started && !s->ended && gst_caps_is_fixed (caps));
      gst_caps_replace (&s->caps, caps);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_parse_segment (event, &segment);
      check (s, s->caps && !s->ended);
      s->has_segment = TRUE;
      s->format = segment->format;
      break;
    case GST_EVENT_EOS:
      check (s, s->started && !s->ended);
      s->ended = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      s->has_segment = s->ended = FALSE;
      break;
    default:
      break;
  }
}

static GstPadProbeReturn
observe (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  State *s = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&s->lock);

  (void) locker;
  if (GST_IS_BUFFER (info->data)) {
    see_buffer (s, info->data);
    return GST_PAD_PROBE_DROP;
  }
  see_event (s, info->data);
  return GST_PAD_PROBE_OK;
}

/* Returns whether an error was among the messages. */
static gboolean
see_messages (State *s)
{
  gboolean failed = FALSE;

  for (GstMessage *message; (message = gst_bus_pop (s->rig->bus)); gst_message_unref (message)) {
    const GstStructure *fields = gst_message_get_structure (message);

    failed |= message->type == GST_MESSAGE_ERROR;
    for (int i = 0; message->type == GST_MESSAGE_ELEMENT && i < 2; i++) {
      const char *name = i ? "phase" : "magnitude";
      g_autoptr (GArray) values =
          gst_structure_has_field (fields, name) ? field_values (fields, name) : NULL;

      if (values)
        check_finite (s, (float *) values->data, values->len);
      if (gst_structure_has_field_typed (fields, "pitch", G_TYPE_DOUBLE) &&
          gst_structure_has_field (fields, "pitch-confidence"))
        check (s,
            field_double (fields, "pitch") >= 0 && field_double (fields, "pitch-confidence") <= 1);
      if (values && gst_structure_has_field (fields, "bands")) {
        check (s,
            (int) values->len == field_int (fields, "channels") * field_int (fields, "bands"));
        check (s,
            isfinite (field_double (fields, "peak-frequency") +
                field_double (fields, "peak-magnitude")));
      }
    }
  }
  return failed;
}

/* The stream */

static void
send_caps (State *s)
{
  /* Sound levels of 33 channels at the highest rate would need over 1 GiB. */
  const int rates[] = { 8000, 44100, s->subject->choices == measure_choices ? 192000 : 768000 };
  static const int channels[] = { 1, 2, 2, 3, 6, 33 };
  static const char *const axes[] = { "linear, bands=1, min-frequency=5, max-frequency=5",
    "linear, bands=129, min-frequency=0, max-frequency=4000",
    "log, bands=7, min-frequency=0.001, max-frequency=2e9",
    "octave, bands=31, min-frequency=20, max-frequency=20000",
    "mel, bands=40, min-frequency=100, max-frequency=100.001" };
  guint count;
  const GstAudioFormat *formats = gst_audio_formats_raw (&count);

  if (s->subject->takes_audio) {
    gboolean accepted = rig_set_format (s->rig,
        COIN (s, 2) ? GST_AUDIO_FORMAT_F32 : formats[g_rand_int_range (s->random, 0, (int) count)],
        COIN (s, 3) ? GST_AUDIO_LAYOUT_NON_INTERLEAVED : GST_AUDIO_LAYOUT_INTERLEAVED,
        PICK (s, rates), PICK (s, channels));

    check (s, accepted || s->is_pinned);
    return;
  }

  g_autofree char *text = g_strdup_printf (
      "application/x-spectrum, format=" GST_AUDIO_NE (F32) ", rate=%d, frame-size=%d, hop-size=9, "
                                                           "channels=%d, units=%s, band-scale=%s",
      PICK (s, rates), COIN (s, 4) ? G_MAXINT : 64, PICK (s, channels),
      COIN (s, 2) ? "db" : "power", PICK (s, axes));
  GstCaps *caps = gst_caps_from_string (text);

  s->result_bytes = sizeof (float) * field_int (gst_caps_get_structure (caps, 0), "channels") *
      field_int (gst_caps_get_structure (caps, 0), "bands");
  check (s, rig_set_caps (s->rig, caps));
}

static void
send_segment (State *s)
{
  static const double rates[] = { 1, 1, 1, -1, 0.25, -3 };

  gst_segment_init (&s->segment, COIN (s, 6) ? GST_FORMAT_BYTES : GST_FORMAT_TIME);
  s->segment.rate = PICK (s, rates);
  s->segment.start = COIN (s, 2) ? 0 : g_rand_int_range (s->random, 0, GST_SECOND);
  s->segment.stop = COIN (s, 2)
      ? GST_CLOCK_TIME_NONE
      : s->segment.start + g_rand_int_range (s->random, 0, 2 * GST_SECOND);
  s->segment.time = g_rand_int (s->random);
  s->segment.base = COIN (s, 2) ? 0 : g_rand_int (s->random);
  gst_harness_push_event (s->rig->harness, gst_event_new_segment (&s->segment));
  rig_jump (s->rig, COIN (s, 2) ? 0 : s->segment.start);
}

/* Random bits, misaligned, in up to three memories. */
static GstBuffer *
random_buffer (State *s, gsize bytes, guint32 mask)
{
  GstBuffer *buffer = gst_buffer_new ();
  g_autofree guint32 *words = g_new (guint32, bytes / 4 + 1);

  for (gsize i = 0; i <= bytes / 4; i++)
    words[i] = g_rand_int (s->random) & mask;
  for (gsize left = bytes, part; left > 0; left -= part) {
    gsize skew = g_rand_int_range (s->random, 0, 4);

    part = gst_buffer_n_memory (buffer) == 2 || COIN (s, 2)
        ? left
        : (gsize) g_rand_int_range (s->random, 1, (int) left + 1);

    GstMemory *memory = gst_allocator_alloc (NULL, part + skew, NULL);

    gst_memory_resize (memory, (gssize) skew, part);
    gst_buffer_append_memory (buffer, memory);
  }
  gst_buffer_fill (buffer, 0, words, bytes);
  return buffer;
}

/* With a result for every sample, long buffers would only make the test slow. */
static size_t
most_samples (State *s)
{
  guint frame = 2048, hop = 0;
  guint64 interval;

  g_object_get (s->rig->element, "interval", &interval, NULL);
  if (s->subject->choices == spectrum_choices)
    g_object_get (s->rig->element, "frame-size", &frame, "hop-size", &hop, NULL);
  return hop == 0 && (frame <= 64 || interval == 1) ? 20 : G_MAXSIZE;
}

static GstBuffer *
random_audio (State *s)
{
  static const int lengths[] = { 0, 1, 7, 300, 1024, 1024, 5000 };
  GstAudioInfo *info = &s->rig->info;
  size_t samples = COIN (s, 40) ? 300000 / info->channels : PICK (s, lengths);

  samples = MIN (samples, most_samples (s));

  GstBuffer *buffer = random_buffer (s, samples * info->bpf + (COIN (s, 8) ? info->bpf / 2 : 0),
      COIN (s, 3) ? ~0U : 0xbfffffbf);

  if (info->layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED && samples > 0 && !COIN (s, 5))
    gst_buffer_add_audio_meta (buffer, info, samples, NULL);
  GST_BUFFER_PTS (buffer) =
      s->rig->origin + gst_util_uint64_scale_int (s->rig->pushed, GST_SECOND, info->rate);
  s->rig->pushed += samples;
  return buffer;
}

static GstFlowReturn
send_buffer (State *s)
{
  static const GstClockTime durations[] = { 0, 1, 21333333, 21333333, 300000000,
    GST_CLOCK_TIME_NONE };
  gboolean lies = !s->subject->takes_audio && COIN (s, 30);
  GstBuffer *buffer = s->subject->takes_audio
      ? random_audio (s)
      : random_buffer (s, s->result_bytes + (lies ? 1 : 0), 0xff7fffff);

  if (!s->subject->takes_audio) {
    GST_BUFFER_PTS (buffer) = s->rig->origin;
    GST_BUFFER_DURATION (buffer) = PICK (s, durations);
    s->rig->origin += MIN (GST_BUFFER_DURATION (buffer), GST_SECOND);
  }
  if (COIN (s, 8))
    GST_BUFFER_PTS (buffer) = COIN (s, 2)
        ? GST_CLOCK_TIME_NONE
        : (GstClockTime) g_rand_int (s->random) << (COIN (s, 4) ? 30 : 0);
  GST_BUFFER_FLAG_SET (buffer,
      (COIN (s, 12) ? GST_BUFFER_FLAG_GAP : 0) | (COIN (s, 12) ? GST_BUFFER_FLAG_DISCONT : 0));
  s->audio = buffer;
  s->checksum = checksum_of (buffer);
  s->audio_arrived = FALSE;

  GstFlowReturn flow = gst_harness_push (s->rig->harness, gst_buffer_ref (buffer));
  gboolean failed = see_messages (s);

  /* Only a refusal, a lie, or a format that cannot hold this stream may stop it; and the last two
   * never in silence. */
  if (s->is_pinned && flow == GST_FLOW_NOT_NEGOTIATED) {
    check (s, !s->audio_arrived);
  } else {
    check (s, flow == (failed ? GST_FLOW_ERROR : GST_FLOW_OK));
    check (s, failed == lies || g_str_has_prefix (s->subject->element, "radix2enc"));
    check (s,
        !s->subject->takes_audio ||
            s->audio_arrived ==
                gst_structure_has_name (gst_caps_get_structure (s->caps, 0), "audio/x-raw"));
  }
  gst_clear_buffer (&s->audio);
  g_clear_pointer (&s->checksum, g_free);
  return flow;
}

static void
change_property (State *s)
{
  const Choice *choice =
      &s->subject->choices[g_rand_int_range (s->random, 0, (int) s->subject->n_choices)];

  rig_set (s->rig, choice->name,
      choice->values[g_rand_int_range (s->random, 0,
          (int) g_strv_length ((char **) choice->values))]);
}

static void
start_stream (State *s)
{
  g_autofree char *id = g_strdup_printf ("%u", g_rand_int (s->random));

  gst_harness_push_event (s->rig->harness, gst_event_new_stream_start (id));
  send_caps (s);
  send_segment (s);
}

static void
restart_element (State *s)
{
  gst_element_set_state (s->rig->element, COIN (s, 2) ? GST_STATE_READY : GST_STATE_NULL);
  for (int active = 0; active < 2; active++) {
    gst_pad_set_active (s->rig->harness->srcpad, active);
    gst_pad_set_active (s->rig->harness->sinkpad, active);
  }
  s->started = s->has_segment = s->ended = FALSE;
  gst_clear_caps (&s->caps);
  gst_element_set_state (s->rig->element, GST_STATE_PLAYING);
  start_stream (s);
}

/* As a capsfilter would, for a few changes of settings or format. A source whose buffer is refused
 * sends EOS, and a stream that is refused at its first buffer is an empty clip. */
static void
refuse_for_a_while (State *s)
{
  GstHarness *harness = s->rig->harness;
  GstFlowReturn flow = GST_FLOW_OK;

  if (COIN (s, 2))
    restart_element (s);
  s->is_pinned = TRUE;
  gst_harness_set_sink_caps (harness, gst_pad_get_current_caps (harness->sinkpad));
  for (int i = 0; i < 3 && (flow == GST_FLOW_OK || COIN (s, 2)); i++) {
    for (int changes = 0; changes < 4; changes++)
      change_property (s);
    if (COIN (s, 4))
      send_caps (s);
    flow = send_buffer (s);
  }

  gboolean ends = flow != GST_FLOW_OK && !COIN (s, 4);

  if (ends)
    gst_harness_push_event (harness, gst_event_new_eos ());
  s->is_pinned = FALSE;
  gst_harness_set_sink_caps (harness, gst_caps_new_any ());
  if (ends)
    start_stream (s);
}

static void
step (State *s)
{
  GstHarness *harness = s->rig->harness;
  int dice = g_rand_int_range (s->random, 0, 100);

  if (dice < 3 && s->subject->takes_audio) {
    refuse_for_a_while (s);
  } else if (dice < 56) {
    send_buffer (s);
  } else if (dice < 78) {
    change_property (s);
  } else if (dice < 82) {
    send_caps (s);
  } else if (dice < 86) {
    send_segment (s);
  } else if (dice < 88) {
    gst_harness_push_event (harness,
        gst_event_new_gap (s->rig->origin, COIN (s, 2) ? GST_CLOCK_TIME_NONE : GST_SECOND));
  } else if (dice < 90) {
    gst_harness_push_event (harness, gst_event_new_segment_done (GST_FORMAT_TIME, 0));
  } else if (dice < 93) {
    if (COIN (s, 2))
      gst_harness_push_event (harness, gst_event_new_eos ());
    rig_flush (s->rig);
    send_segment (s);
  } else if (dice < 95) {
    gst_harness_push_event (harness, gst_event_new_eos ());
    start_stream (s);
  } else if (dice < 97 && COIN (s, 2)) {
    gst_harness_push_event (harness, gst_event_new_stream_start (COIN (s, 2) ? "a" : "b"));
  } else if (dice < 97) {
    gst_element_set_state (s->rig->element, COIN (s, 2) ? GST_STATE_PAUSED : GST_STATE_PLAYING);
    gst_harness_push_upstream_event (harness, gst_event_new_reconfigure ());
  } else {
    restart_element (s);
  }
  see_messages (s);
}

GST_START_TEST (any_sequence_gives_a_legal_stream)
{
  static const char *const pictures[] = { "width=160, height=90, framerate=30/1",
    "width=1, height=33, framerate=0/1", "width=333, height=200, framerate=7/3" };
  const Subject *subject = &subjects[__i__ % G_N_ELEMENTS (subjects)];
  guint delivered = 0;

#ifndef HAVE_CAIRO
  if (subject->choices == scope_choices)
    return;
#endif
  for (guint32 seed = __i__ * SEEDS_PER_LOOP; seed < (__i__ + 1U) * SEEDS_PER_LOOP; seed++) {
    State s = { .subject = subject,
      .rig = rig_new_bare ("%s", subject->element),
      .random = g_rand_new_with_seed (seed),
      .seed = seed };
    g_autofree char *video = g_strconcat ("video/x-raw, ", PICK (&s, pictures), NULL);

    g_mutex_init (&s.lock);
    gst_pad_add_probe (s.rig->harness->sinkpad,
        GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH, observe, &s, NULL);
    if (subject->choices == scope_choices)
      gst_harness_set_sink_caps_str (s.rig->harness, video);
    start_stream (&s);
    for (int i = 0; i < STEPS; i++)
      step (&s);
    rig_free (s.rig);
    delivered += s.delivered;
    gst_clear_caps (&s.caps);
    g_mutex_clear (&s.lock);
    g_rand_free (s.random);
  }
  fail_unless (delivered > 100);
}
GST_END_TEST

GST_START_TEST (a_meta_that_points_outside_its_buffer_is_an_error)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum");

  rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_NON_INTERLEAVED, RATE, 2);

  GstBuffer *buffer = rig_buffer (rig, NULL, 4096);

  gst_buffer_get_audio_meta (buffer)->offsets[1] += 2;
  assert_equals_int (gst_harness_push (rig->harness, buffer), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "GstAudioMeta", "size");
}
GST_END_TEST

static Suite *
random_streams_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("random_streams", &tests);

  tcase_add_loop_test (tests, any_sequence_gives_a_legal_stream, 0, 3 * G_N_ELEMENTS (subjects));
  tcase_add_test (tests, a_meta_that_points_outside_its_buffer_is_an_error);
  return suite;
}

GST_CHECK_MAIN (random_streams)
