#include "job.h"
#include "decoder.h"
#include "error.h"
#include "feed.h"
#include "picture.h"
#include "pipelines.h"
#include "report.h"
#include "target.h"

#include <glib/gstdio.h>

#define POLL_TIME (100 * GST_MSECOND)

typedef struct {
  Job *job;
  GstElement *pipeline;
  /* NULL for the microphone. */
  Feed *feed;
  Report *report;
  gboolean stopped;
  GstClockTime expected;
} Run;

static void
complain (Job *job, const char *kind, const char *text)
{
  g_string_append_printf (job->complaints, "gst-radix2: %s: %s%s\n",
      job->input ? job->input : "microphone", kind, text);
}

/* The first audio decides the format. Later parts of a chain are converted to it. */
static void
suit_audio (const GstAudioInfo *info, GstClockTime duration, gpointer data)
{
  Run *run = data;
  const Options *options = run->job->options;
  g_autoptr (GstElement) format = gst_bin_get_by_name (GST_BIN (run->pipeline), "format");
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (run->pipeline), "analyser");
  int rate;

  g_object_get (analyser, "input-rate", &rate, NULL);
  rate = rate ? rate : info->rate;

  g_autoptr (GstCaps) caps = gst_caps_new_simple ("audio/x-raw", "rate", G_TYPE_INT, rate,
      "channels", G_TYPE_INT, info->channels, NULL);

  if (rate != info->rate)
    gst_caps_set_simple (caps, "format", G_TYPE_STRING, GST_AUDIO_NE (F32), NULL);
  g_object_set (format, "caps", caps, NULL);
  if (options->mode == MODE_PICTURE)
    picture_suit (analyser, options, rate, duration);
  if (options->mode == MODE_REPORT)
    report_suit (run->report, GST_BIN (run->pipeline), options, rate);
}

/* Running */

static gboolean
is_closed_window (const Run *run, GstMessage *message, const GError *error)
{
  g_autoptr (GstElement) screen = gst_bin_get_by_name (GST_BIN (run->pipeline), "screen");

  return screen && gst_object_has_as_ancestor (message->src, GST_OBJECT (screen)) &&
      g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);
}

/* Returns whether the pipeline goes on. */
static gboolean
handle_message (Run *run, GstMessage *message, GError **error)
{
  g_autoptr (GError) warning = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, error, NULL);
      if (is_closed_window (run, message, *error)) {
        g_clear_error (error);
        run->stopped = TRUE;
      }
      return FALSE;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &warning, NULL);
      /* The decoder tells of those that matter. */
      if (!g_error_matches (warning, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
        complain (run->job, "warning: ", warning->message);
      return TRUE;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency (GST_BIN (run->pipeline));
      return TRUE;
    case GST_MESSAGE_ELEMENT:
      if (run->job->options->mode == MODE_REPORT && gst_message_has_name (message, "spectrum"))
        report_add (run->report, message);
      return TRUE;
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, FEED_WANTS_SEEK))
        feed_seek (run->feed);
      return !gst_message_has_name (message, FEED_IS_EMPTY) &&
          !gst_message_has_name (message, DECODER_LACKS_TRACK);
    default:
      return GST_MESSAGE_TYPE (message) != GST_MESSAGE_EOS;
  }
}

/* Returns whether the pipeline goes on: it must, to finish a file. */
static gboolean
look_up (Run *run)
{
  if (!run->stopped && g_atomic_int_get (run->job->interrupted)) {
    run->stopped = TRUE;
    if (run->job->options->mode == MODE_PLAY || feed_delivered (run->feed) == 0)
      return FALSE;
    feed_stop (run->feed);
  }
  run->expected = run->feed ? feed_expected (run->feed) : GST_CLOCK_TIME_NONE;
  if (run->expected > 0 && GST_CLOCK_TIME_IS_VALID (run->expected))
    g_atomic_int_set (&run->job->progress,
        (int) MIN (gst_util_uint64_scale (feed_delivered (run->feed), 1000, run->expected), 1000));
  return TRUE;
}

/* Returns whether it reached EOS. */
static gboolean
play (Run *run, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (run->pipeline);
  gboolean going = TRUE, ended = FALSE;

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  while (going) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus, POLL_TIME,
        GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_LATENCY | GST_MESSAGE_ELEMENT |
            GST_MESSAGE_APPLICATION | GST_MESSAGE_EOS);

    ended = message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS;
    going = (!message || handle_message (run, message, error)) && look_up (run);
  }
  if (ended)
    run->expected = run->feed ? feed_expected (run->feed) : GST_CLOCK_TIME_NONE;
  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  return ended;
}

/* Outcomes */

/* Of a run in which no audio got through. `failure` is GStreamer's, if it had one. */
static gboolean
explain_silence (const Run *run, const Source *source, const Decoder *decoder,
    const GError *failure, GError **error)
{
  if (run->stopped)
    return FAIL (error, "interrupted before any audio was read");
  if (source->truncated)
    return FAIL (error, "the file is truncated, and no audio could be read");
  /* It could not be opened or fetched. */
  if (failure &&
      (failure->domain == GST_RESOURCE_ERROR ||
          (source->uri && failure->domain == GST_CORE_ERROR && !decoder->missing_codec &&
              !decoder->chain_is_whole)))
    return FAIL (error, "%s", failure->message);
  if (failure && failure->domain == GST_STREAM_ERROR &&
      (failure->code == GST_STREAM_ERROR_DEMUX || failure->code == GST_STREAM_ERROR_DECODE))
    return FAIL (error, "no audio could be read: %s", failure->message);
  if (!decoder_check (decoder, error))
    return FALSE;
  if (failure)
    return FAIL (error, "%s", failure->message);
  if (run->job->options->start > 0)
    return FAIL (error, "the audio ends before --start");
  return FAIL (error, "it holds no audio samples");
}

static void
warn_of_losses (const Run *run, const Source *source, const Decoder *decoder)
{
  double seconds = (double) feed_delivered (run->feed) / GST_SECOND;
  gboolean short_of_it = !run->stopped && GST_CLOCK_TIME_IS_VALID (run->expected) &&
      seconds < 0.95 * (double) run->expected / GST_SECOND - 0.1;
  g_autofree char *missing =
      g_strdup_printf ("a track is not counted, as no decoder is installed for %s",
          decoder->missing_codec ? decoder->missing_codec : "");
  g_autofree char *stopped = g_strdup_printf ("interrupted after %.1f s of audio", seconds);

  if (source->truncated || short_of_it)
    complain (run->job,
        "warning: ", "it is truncated or damaged; this is the part that could be read");
  if (decoder->missing_codec)
    complain (run->job, "warning: ", missing);
  if (run->stopped && run->job->options->mode != MODE_PLAY)
    complain (run->job, "", stopped);
}

static gboolean
play_input (Run *run, GError **error)
{
  const Options *options = run->job->options;
  g_autoptr (GstElement) head = gst_bin_get_by_name (GST_BIN (run->pipeline), "head");
  g_autoptr (GError) failure = NULL;
  g_auto (Source) source = { 0 };
  g_auto (Decoder) decoder = { 0 };

  if (!source_open (&source, run->job->input, error))
    return FALSE;

  GstElement *feed = feed_new (&source, options->start, options->end, suit_audio, run);

  run->feed = TOOL_FEED (feed);
  gst_bin_add (GST_BIN (run->pipeline), feed);
  gst_element_link_pads_full (feed, "src", head, "sink", GST_PAD_LINK_CHECK_NOTHING);
  if (!decoder_add (&decoder, GST_BIN (run->pipeline), &source, options->track, feed, error))
    return FALSE;

  gboolean ended = play (run, &failure);

  if (options->mode == MODE_PLAY && run->stopped)
    return TRUE;
  if (feed_delivered (run->feed) == 0 || (!ended && !failure))
    return explain_silence (run, &source, &decoder, failure, error);
  if (failure)
    return FAIL (error, "%s", failure->message);
  warn_of_losses (run, &source, &decoder);
  return TRUE;
}

static gboolean
work (Job *job, const char *draft, GError **error)
{
  g_autoptr (Report) report = report_new ();
  g_autoptr (GstElement) pipeline = pipeline_new (job->options, !job->input, error);
  Run run = { .job = job, .pipeline = pipeline, .report = report };

  if (!pipeline)
    return FALSE;
  if (draft)
    gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "file::location", draft, NULL);
  if (!job->input)
    return play (&run, error) || !*error;
  if (!play_input (&run, error))
    return FALSE;
  if (job->options->mode == MODE_REPORT)
    report_write (report, job->input, job->out);
  return TRUE;
}

void
job_run (Job *job)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *draft = job->target ? target_begin (job->target, &error) : NULL;

  job->failed =
      error || !work (job, draft, &error) || (draft && !target_commit (draft, job->target, &error));
  if (job->failed)
    complain (job, "", error->message);
  if (job->failed && draft)
    g_remove (draft);
}
