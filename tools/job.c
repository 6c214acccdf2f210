#include "job.h"
#include "feed.h"
#include "picture.h"
#include "pipelines.h"
#include "report.h"
#include "tasks.h"

#include <glib/gstdio.h>

typedef struct {
  Job *job;
  Report *report;
} Run;

static void
complain (Job *job, const char *kind, const char *text)
{
  g_string_append_printf (job->complaints, "gst-radix2: %s: %s%s\n",
      job->input ? job->input : "microphone", kind, text);
}

static void
take_message (GstMessage *message, gpointer data)
{
  Run *run = data;
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &warning, NULL);
    complain (run->job, "warning: ", warning->message);
  } else if (run->job->options->mode == MODE_REPORT && gst_message_has_name (message, "spectrum")) {
    report_add (run->report, message);
  }
}

static void
tell_of_losses (Job *job, const Input *input)
{
  g_autofree char *stopped = g_strdup_printf ("interrupted after %.1f s of audio",
      (double) input_delivered (input) / GST_SECOND);
  gboolean interrupted = g_atomic_int_get (job->interrupted);

  if (input->decoder->damaged && !interrupted)
    complain (job, "warning: ", "it is truncated or damaged; this is the part that could be read");
  if (interrupted && job->options->mode != MODE_PLAY)
    complain (job, "", stopped);
}

static gboolean
work (Job *job, const char *draft, GError **error)
{
  const Options *options = job->options;
  Request request = { options->track, options->start, options->as_whisper ? options->rate : 0,
    options->as_whisper && options->mixes, job->interrupted };
  g_auto (Input) input = { 0 };

  if (!input_open (&input, job->input, &request, options->end, error))
    return FALSE;

  g_autoptr (Report) report = report_new ();
  g_autoptr (GstElement) pipeline =
      pipeline_new (options, &input.decoder->info, !job->input, error);
  int rate = options->rate ? options->rate : input.decoder->info.rate;

  if (!pipeline)
    return FALSE;
  if (draft)
    gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "file::location", draft, NULL);
  if (options->mode == MODE_PICTURE)
    picture_suit (GST_BIN (pipeline), options, rate, input_expected (&input));
  if (options->mode == MODE_REPORT)
    report_suit (report, GST_BIN (pipeline), options, rate);
  if (!feed (pipeline, &input, take_message, &(Run){ job, report }, &job->progress, error))
    return FALSE;
  tell_of_losses (job, &input);
  if (options->mode == MODE_REPORT)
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
