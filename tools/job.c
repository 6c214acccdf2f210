#include "job.h"
#include "choices.h"
#include "error.h"
#include "feed.h"
#include "picture.h"
#include "pipelines.h"
#include "report.h"

typedef struct {
  Job *job;
  Report *report;
  GHashTable *warnings;
} Run;

static const char *
name_of (const Job *job)
{
  const char *input = job->task->input;

  return !input ? "microphone" : g_str_equal (input, "-") ? "standard input" : input;
}

static void
complain (Job *job, const char *kind, const char *text)
{
  g_async_queue_push (job->complaints,
      g_strdup_printf ("gst-radix2: %s: %s%s\n", name_of (job), kind, text));
}

static void
take_message (GstMessage *message, gpointer data)
{
  Run *run = data;
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &warning, NULL);
    /* A report's analysers would all say the same. */
    if (g_hash_table_add (run->warnings, g_strdup (warning->message)))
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
work (Job *job, GError **error)
{
  const Options *options = job->options;
  const Task *task = job->task;
  Request request = { options->track, options->start, options->as_whisper ? options->rate : 0,
    options->as_whisper && options->mixes, job->interrupted };
  g_auto (Input) input = { 0 };
  g_auto (Output) output = { 0 };

  if (!input_open (&input, task->input, &request, options->end, error))
    return FALSE;

  g_autoptr (Report) report = NULL;
  g_autoptr (GstElement) pipeline = pipeline_new (options, &input.decoder->info, error);
  int rate = options->rate ? options->rate : input.decoder->info.rate;
  g_autoptr (GHashTable) warnings = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Run run = { job, NULL, warnings };

  if (!pipeline ||
      (task->target &&
          !output_open (&output, task->target, options, input.source.bytes < 0, error)))
    return FALSE;
  choices_make (GST_BIN (pipeline), options, rate);
  if (options->mode == MODE_PICTURE)
    picture_suit (GST_BIN (pipeline), options, rate, input_expected (&input));
  if (options->mode == MODE_REPORT)
    run.report = report = report_new (GST_BIN (pipeline), options, rate, input_expected (&input));
  if (!feed_run (&(Feed){ pipeline, &input, task->target ? &output : NULL, take_message, &run,
                     &job->progress },
          error))
    return FALSE;
  /* A resumed batch would take a part for the whole. */
  if (task->target && task->is_resumable && g_atomic_int_get (job->interrupted))
    return FAIL (error, "interrupted, and not written");
  if (task->target && !output_commit (&output, error))
    return FALSE;
  tell_of_losses (job, &input);
  if (options->mode == MODE_REPORT)
    report_write (report, name_of (job), (double) input_delivered (&input) / GST_SECOND, job->out);
  return TRUE;
}

void
job_run (Job *job)
{
  g_autoptr (GError) error = NULL;

  job->failed = job->task->fault || !work (job, &error);
  if (job->failed)
    complain (job, "", error ? error->message : job->task->fault);
}
