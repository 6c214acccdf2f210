/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "batch.h"
#include "job.h"

#include "cli/target.h"
#include "cli/terminal.h"
#include "results/result.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define BAR_COLUMNS 40
/* Quick work needs no bar. */
#define BAR_DELAY_US (G_TIME_SPAN_SECOND / 2)
#define BAR_PERIOD_US (G_TIME_SPAN_SECOND / 10)
/* Jobs run at most this far ahead of the one whose output is being printed. */
#define SLOTS 256

typedef struct {
  Job job;
  gboolean done;
} Slot;

typedef struct {
  Slot slots[SLOTS];
  /* How many jobs there are, have been begun, and have had their output printed. */
  guint count, begun, printed;
  /* Slots that are done, on their way to the main thread. */
  GAsyncQueue *finished;
  /* When the bar is next drawn; never, if standard error is no terminal. */
  gint64 draw_at_us;
  gboolean bar_is_up, has_reported;
  /* With --summary: the table, its columns, and why it could not be written. */
  Output table;
  GString *columns;
  GError *failure;
} Batch;

static void
run_one (gpointer slot, gpointer batch)
{
  Job *job = &((Slot *) slot)->job;

  job_run (job);
  g_atomic_int_set (&job->progress, 1000);
  g_async_queue_push (((Batch *) batch)->finished, slot);
}

static void
draw_bar (Batch *batch)
{
  double share = batch->printed;

  for (guint i = batch->printed; i < batch->begun; i++)
    share += g_atomic_int_get (&batch->slots[i % SLOTS].job.progress) / 1000.;
  share /= batch->count;
  fputs ("\r[", terminal_errors ());
  for (int column = 0; column < BAR_COLUMNS; column++)
    fputc (column < share * BAR_COLUMNS ? '#' : ' ', terminal_errors ());
  fprintf (terminal_errors (), "] %3.0f%%", 100 * share);
  batch->bar_is_up = TRUE;
  batch->draw_at_us = g_get_monotonic_time () + BAR_PERIOD_US;
}

static void
erase_bar (Batch *batch)
{
  if (batch->bar_is_up)
    fprintf (terminal_errors (), "\r%*s\r", BAR_COLUMNS + 7, "");
  batch->bar_is_up = FALSE;
}

static void
await (Batch *batch, const Slot *slot)
{
  do {
    Slot *other = slot->done ? NULL : g_async_queue_timeout_pop (batch->finished, BAR_PERIOD_US);

    if (other)
      other->done = TRUE;
    for (char *line; (line = g_async_queue_try_pop (slot->job.error_lines)); g_free (line)) {
      erase_bar (batch);
      terminal_say ("%s", line);
    }
    if (g_get_monotonic_time () >= batch->draw_at_us)
      draw_bar (batch);
  } while (!slot->done);
}

static gboolean
open_table (Batch *batch, const Options *options, const int *interrupted)
{
  batch->columns = g_string_new ("file");
  result_report_columns (options, batch->columns);
  g_string_append (batch->columns, ",warning,error,codec,rate,bits,channels,origin");

  g_autofree char *header = g_strconcat (batch->columns->str, "\n", NULL);

  return output_open (&batch->table, options->output, options, TRUE, interrupted,
             &batch->failure) &&
      (g_str_equal (options->extension, "jsonl") ||
          output_write (&batch->table, (guint8 *) header, strlen (header), &batch->failure));
}

/* Returns whether the whole table was written. */
static gboolean
close_table (Batch *batch)
{
  gboolean is_written = !batch->failure && output_commit (&batch->table, &batch->failure);

  if (!is_written)
    terminal_say ("%s", batch->failure->message);
  g_clear_error (&batch->failure);
  g_string_free (batch->columns, TRUE);
  output_clear (&batch->table);
  return is_written;
}

static gboolean
print_report (Batch *batch, const Job *job)
{
  if (batch->columns && !batch->failure)
    output_write (&batch->table, (guint8 *) job->out->str, job->out->len, &batch->failure);
  if (batch->columns || job->out->len == 0)
    return TRUE;
  erase_bar (batch);
  if (printf ("%s%s", batch->has_reported ? "\n" : "", job->out->str) < 0 || fflush (stdout) != 0) {
    terminal_say ("cannot write the report: %s", g_strerror (errno));
    return FALSE;
  }
  return batch->has_reported = TRUE;
}

/* A bar would get between rows, and the microphone has no end but --end. */
static gboolean
shows_bar (const Options *options)
{
  /* GLib's test for colour tells a terminal, on any system. */
  return g_log_writer_supports_color (fileno (terminal_errors ())) && options->mode != MODE_PLAY &&
      !(options->output && target_is_stream (options->output)) &&
      (!options->microphone || GST_CLOCK_TIME_IS_VALID (options->end));
}

guint
batch_run (const Options *options, const GArray *tasks, const int *interrupted)
{
  g_autoptr (GAsyncQueue) finished = g_async_queue_new ();
  Batch batch = { .count = options->compares ? MIN (tasks->len, 1) : tasks->len,
    .finished = finished,
    .draw_at_us = shows_bar (options) ? g_get_monotonic_time () + BAR_DELAY_US : G_MAXINT64 };
  GThreadPool *pool = g_thread_pool_new (run_one, &batch,
      options->mode == MODE_PLAY ? 1 : options->jobs, FALSE, NULL);
  guint failures = 0;

  if (options->summary && !open_table (&batch, options, interrupted))
    batch.count = 0;
  for (; batch.printed < batch.count; batch.printed++) {
    for (; batch.begun < MIN (batch.count, batch.printed + SLOTS); batch.begun++) {
      batch.slots[batch.begun % SLOTS] = (Slot){
        { options, &g_array_index (tasks, Task, batch.begun), options->compares ? tasks->len : 1,
            interrupted, 0, g_string_new (NULL), g_async_queue_new (), FALSE,
            batch.count < (guint) options->jobs, batch.columns ? batch.columns->str : NULL },
        FALSE
      };
      g_thread_pool_push (pool, &batch.slots[batch.begun % SLOTS], NULL);
    }

    Slot *slot = &batch.slots[batch.printed % SLOTS];

    await (&batch, slot);
    failures += !print_report (&batch, &slot->job) || slot->job.failed;
    g_string_free (slot->job.out, TRUE);
    g_async_queue_unref (slot->job.error_lines);
  }
  erase_bar (&batch);
  g_thread_pool_free (pool, FALSE, TRUE);
  return options->summary && !close_table (&batch) ? MAX (tasks->len, 1) : failures;
}
