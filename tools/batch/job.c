#include "job.h"
#include "results/viewing.h"
#include "results/picture/grid.h"
#include "cli/error.h"
#include "input/feed.h"
#include "results/picture/frames.h"
#include "results/pipelines.h"
#include "results/report/report.h"

typedef struct {
  Job *job;
  Input *inputs;
  const char **names;
  /* The input of the highest rate, which goes first; and the one that is spoken of. */
  guint first, current;
  Output output;
  GstElement *pipeline;
  Report *report;
  GHashTable *warnings;
} Run;

static void
complain (const Run *run, const char *kind, const char *text)
{
  g_async_queue_push (run->job->complaints,
      g_strdup_printf ("gst-radix2: %s: %s%s\n", run->names[run->current], kind, text));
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
      complain (run, "warning: ", warning->message);
  } else if (run->report && gst_message_has_name (message, "spectrum")) {
    report_add (run->report, message);
  }
}

static void
tell_of_losses (const Run *run, const Input *input)
{
  g_autofree char *stopped = g_strdup_printf ("interrupted after %.1f s of audio",
      (double) input_delivered (input) / GST_SECOND);
  gboolean interrupted = g_atomic_int_get (run->job->interrupted);

  if (input->decoder->damaged && !interrupted)
    complain (run, "warning: ", "it is truncated or damaged; this is the part that could be read");
  if (interrupted && run->job->options->mode != MODE_PLAY)
    complain (run, "", stopped);
}

/* At which the analyser has it. */
static int
rate_of (const Run *run, guint index)
{
  return run->job->options->rate ? run->job->options->rate : run->inputs[index].decoder->info.rate;
}

static gboolean
open_inputs (Run *run, GError **error)
{
  const Job *job = run->job;
  const Options *options = job->options;
  Request request = { options->track, options->start, options->as_whisper ? options->rate : 0,
    options->as_whisper && options->mixes, job->interrupted };

  for (guint i = 0; i < job->count; i++) {
    const char *input = job->tasks[i].input;

    run->current = i;
    run->names[i] = !input ? "microphone" : g_str_equal (input, "-") ? "standard input" : input;
    if (job->tasks[i].fault)
      return FAIL (error, "%s", job->tasks[i].fault);
    if (!input_open (&run->inputs[i], input, &request, options->end, error))
      return FALSE;
    run->first = rate_of (run, i) > rate_of (run, run->first) ? i : run->first;
  }
  return TRUE;
}

static gboolean
make_pipeline (Run *run, GError **error)
{
  const Options *options = run->job->options;
  const Input *input = run->inputs;
  int rate = rate_of (run, run->first);

  /* If any needs a resampler, there is one. */
  while (input + 1 < run->inputs + run->job->count && input->decoder->info.rate == rate)
    input++;
  run->pipeline = pipeline_new (options, &input->decoder->info, error);
  if (!run->pipeline)
    return FALSE;
  choices_make (GST_BIN (run->pipeline), options, rate);
  if (options->mode == MODE_PICTURE)
    picture_suit (GST_BIN (run->pipeline), options,
        &(Picture){ run->inputs, run->names, run->job->count, run->first }, rate);
  if (options->mode == MODE_REPORT)
    run->report = report_new (GST_BIN (run->pipeline), options, rate, input_expected (input));
  return TRUE;
}

static gboolean
feed_inputs (Run *run, GError **error)
{
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (run->pipeline), "analyser");
  g_auto (Feed) feed = { .pipeline = run->pipeline,
    .output = run->output.name ? &run->output : NULL,
    .listener = take_message,
    .data = run,
    .progress = &run->job->progress };
  g_auto (Grid) grid = { 0 };

  for (guint turn = 0; turn < run->job->count; turn++) {
    run->current = picture_in_turn (run->first, turn);
    if (turn == 1)
      grid_note (&grid, analyser, rate_of (run, run->first));
    if (turn > 0)
      grid_apply (&grid, analyser, rate_of (run, run->current));
    if (!feed_push (&feed, &run->inputs[run->current], error))
      return FALSE;
  }
  return feed_finish (&feed, error);
}

static gboolean
work (Run *run, GError **error)
{
  Job *job = run->job;
  const Task *task = job->tasks;

  if (!open_inputs (run, error) || !make_pipeline (run, error) ||
      (task->target &&
          !output_open (&run->output, task->target, job->options, run->inputs->source.bytes < 0,
              error)) ||
      !feed_inputs (run, error))
    return FALSE;
  /* A resumed batch would take a part for the whole. */
  if (task->target && task->is_resumable && g_atomic_int_get (job->interrupted))
    return FAIL (error, "interrupted, and not written");
  if (task->target && !output_commit (&run->output, error))
    return FALSE;
  for (run->current = 0; run->current < job->count; run->current++)
    tell_of_losses (run, &run->inputs[run->current]);
  if (run->report)
    report_write (run->report, run->names[0], (double) input_delivered (run->inputs) / GST_SECOND,
        job->out);
  return TRUE;
}

void
job_run (Job *job)
{
  g_autofree Input *inputs = g_new0 (Input, job->count);
  g_autofree const char **names = g_new0 (const char *, job->count);
  g_autoptr (GHashTable) warnings = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GError) error = NULL;
  Run run = { .job = job, .inputs = inputs, .names = names, .warnings = warnings };

  job->failed = !work (&run, &error);
  if (error)
    complain (&run, "", error->message);
  gst_clear_object (&run.pipeline);
  g_clear_pointer (&run.report, report_free);
  output_clear (&run.output);
  for (guint i = 0; i < job->count; i++)
    input_clear (&inputs[i]);
}
