/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "job.h"

#include "cli/error.h"
#include "cli/terminal.h"
#include "results/result.h"

typedef struct {
  Job *job;
  Input *inputs;
  InputInfo *input_info;
  /* The input that messages name. */
  guint current;
  Output output;
  Result *result;
  GHashTable *warnings;
  /* For --summary. */
  Row *row;
} Run;

static void
add_error_line (const Run *run, const char *kind, const char *text)
{
  g_async_queue_push (run->job->error_lines,
      g_strdup_printf ("%s: %s%s", run->input_info[run->current].name, kind, text));
  row_add_text (run->row, *kind ? "warning" : "error", text);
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
      add_error_line (run, "warning: ", warning->message);
  } else if (run->result->kind->take) {
    run->result->kind->take (run->result, message);
  }
}

static void
warn_of_losses (const Run *run, const Input *input)
{
  g_autofree char *stopped =
      g_strdup_printf ("interrupted after %.1f s of audio", input->seconds_read);
  gboolean interrupted = g_atomic_int_get (run->job->interrupted);

  if (input->failure) {
    g_autofree char *text = g_strdup_printf ("%s; this is the %.1f s that came before",
        input->failure->message, input->seconds_read);

    add_error_line (run, "", text);
    run->job->failed = TRUE;
  }
  if (input->decoder->damaged && !interrupted) {
    g_autofree char *text =
        g_strdup_printf ("it is truncated or damaged; this is the %.1f s that could be read",
            input->seconds_read);

    add_error_line (run, "warning: ", text);
  }
  if (interrupted && run->job->options->mode != MODE_PLAY)
    add_error_line (run, "", stopped);
}

static gboolean
open_inputs (Run *run, GError **error)
{
  const Job *job = run->job;
  const Options *options = job->options;
  Request request = input_request (options, job->interrupted);

  for (guint i = 0; i < job->count; i++) {
    const char *path = job->tasks[i].input;
    Input *input = &run->inputs[i];

    run->current = i;
    run->input_info[i].name = !path ? "microphone"
        : g_str_equal (path, "-")   ? "standard input"
                                    : path;
    if (job->tasks[i].fault)
      return FAIL (error, "%s", job->tasks[i].fault);
    if (!input_open (input, path, &request, options->end, error))
      return FALSE;
    run->input_info[i] = (InputInfo){ run->input_info[i].name, input->decoder->description,
      input->decoder->info, input_expected (input), input_is_live (input), input->decoder->coding };
  }
  return TRUE;
}

static gboolean
feed_inputs (Run *run, GError **error)
{
  Result *result = run->result;
  g_autoptr (GstElement) encoder =
      run->job->options->wall_clock ? result_element (result, "encoder") : NULL;
  g_auto (Feed) feed = { .pipeline = result->plan.pipeline,
    .encoder = encoder,
    .branches = result->plan.branches,
    .count = result->plan.branch_count,
    .output = run->output.name ? &run->output : NULL,
    .has_spare_core = run->job->has_spare_core,
    .listener = take_message,
    .data = run,
    .progress = &run->job->progress };

  result->plan.interrupted = run->job->interrupted;
  for (guint turn = 0; turn < run->job->count; turn++) {
    run->current = plan_input_in_turn (&result->plan, turn);
    if ((result->kind->begin && !result->kind->begin (result, run->current, error)) ||
        !feed_push (&feed, &run->inputs[run->current], error))
      return FALSE;
  }
  if (result->plan.prints_false_error)
    terminal_mute_libraries ();
  feed_finish (&feed, error);
  if (result->plan.prints_false_error)
    terminal_unmute_libraries ();
  return *error == NULL;
}

static gboolean
work (Run *run, GError **error)
{
  Job *job = run->job;
  const Task *task = job->tasks;

  if (!open_inputs (run, error) ||
      !(run->result = result_new (job->options, run->input_info, job->count, error)) ||
      (task->target &&
          !output_open (&run->output, task->target, job->options, input_is_live (run->inputs),
              job->interrupted, error)) ||
      !feed_inputs (run, error))
    return FALSE;
  /* A resumed batch would take a part for the whole. */
  if (task->target && task->is_resumable && g_atomic_int_get (job->interrupted))
    return FAIL (error, "interrupted, and not written");
  if (task->target && task->is_resumable && run->inputs->failure)
    return FAIL (error, "%s; it is not written", run->inputs->failure->message);
  if (task->target && !output_commit (&run->output, error))
    return FALSE;
  for (run->current = 0; run->current < job->count; run->current++)
    warn_of_losses (run, &run->inputs[run->current]);

  double seconds = run->inputs->seconds_read;

  if (job->columns)
    run->result->kind->fill_row (run->result, seconds, run->row);
  else if (run->result->kind->finish)
    run->result->kind->finish (run->result, seconds, job->out);
  return TRUE;
}

void
job_run (Job *job)
{
  g_autofree Input *inputs = g_new0 (Input, job->count);
  g_autofree InputInfo *input_info = g_new0 (InputInfo, job->count);
  g_autoptr (GHashTable) warnings = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (Row) row = row_new ();
  Run run = {
    .job = job, .inputs = inputs, .input_info = input_info, .warnings = warnings, .row = row
  };

  if (g_atomic_int_get (job->interrupted))
    row_add_text (row, "error", "interrupted before it was read");
  else if (!work (&run, &error))
    job->failed = TRUE;
  if (error)
    add_error_line (&run, "", error->message);
  row_add_text (row, "file", job->tasks->input ? job->tasks->input : "microphone");
  if (job->columns)
    row_write (row, job->columns, g_str_equal (job->options->extension, "jsonl"), job->out);
  g_clear_pointer (&run.result, result_free);
  output_clear (&run.output);
  for (guint i = 0; i < job->count; i++)
    input_clear (&inputs[i]);
}
