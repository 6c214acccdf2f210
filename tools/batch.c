#include "batch.h"
#include "job.h"

#include <stdio.h>

#define BAR_COLUMNS 40
/* Quick work needs no bar. */
#define BAR_DELAY_US (G_TIME_SPAN_SECOND / 2)
#define BAR_PERIOD_US (G_TIME_SPAN_SECOND / 10)

typedef struct {
  Job *jobs;
  guint count;
  gboolean *done;
  /* Jobs that are done, on their way to the main thread. */
  GAsyncQueue *finished;
  /* When the bar is next drawn; never, if standard error is no terminal. */
  gint64 draw_at_us;
  gboolean bar_is_up;
} Batch;

static void
run_one (gpointer data, gpointer batch)
{
  Job *job = data;

  if (!g_atomic_int_get (job->interrupted))
    job_run (job);
  g_atomic_int_set (&job->progress, 1000);
  g_async_queue_push (((Batch *) batch)->finished, job);
}

static void
draw_bar (Batch *batch)
{
  double share = 0;

  for (guint i = 0; i < batch->count; i++)
    share += g_atomic_int_get (&batch->jobs[i].progress) / 1000. / batch->count;
  fputs ("\r[", stderr);
  for (int column = 0; column < BAR_COLUMNS; column++)
    fputc (column < share * BAR_COLUMNS ? '#' : ' ', stderr);
  fprintf (stderr, "] %3.0f%%", 100 * share);
  batch->bar_is_up = TRUE;
  batch->draw_at_us = g_get_monotonic_time () + BAR_PERIOD_US;
}

static void
erase_bar (Batch *batch)
{
  if (batch->bar_is_up)
    fprintf (stderr, "\r%*s\r", BAR_COLUMNS + 7, "");
  batch->bar_is_up = FALSE;
}

static void
await (Batch *batch, guint index)
{
  while (!batch->done[index]) {
    const Job *job = g_async_queue_timeout_pop (batch->finished, BAR_PERIOD_US);

    if (job)
      batch->done[job - batch->jobs] = TRUE;
    if (g_get_monotonic_time () >= batch->draw_at_us)
      draw_bar (batch);
  }
}

guint
batch_run (const Options *options, const GPtrArray *targets, const int *interrupted)
{
  guint count = MAX (options->inputs->len, 1);
  g_autofree Job *jobs = g_new (Job, count);
  g_autofree gboolean *done = g_new0 (gboolean, count);
  g_autoptr (GAsyncQueue) finished = g_async_queue_new ();
  gboolean playing = options->mode == MODE_PLAY;
  /* This is how GLib tells a terminal, on any system. */
  gboolean shows_bar = !playing && g_log_writer_supports_color (fileno (stderr));
  Batch batch = { jobs, count, done, finished,
    shows_bar ? g_get_monotonic_time () + BAR_DELAY_US : G_MAXINT64, FALSE };
  GThreadPool *pool = g_thread_pool_new (run_one, &batch, playing ? 1 : options->jobs, FALSE, NULL);
  guint failures = 0, reports = 0;

  for (guint i = 0; i < count; i++) {
    jobs[i] = (Job){ options, options->inputs->len ? options->inputs->pdata[i] : NULL,
      targets ? targets->pdata[i] : NULL, interrupted, 0, g_string_new (NULL), g_string_new (NULL),
      FALSE };
    g_thread_pool_push (pool, &jobs[i], NULL);
  }
  for (guint i = 0; i < count; i++) {
    await (&batch, i);
    if (jobs[i].out->len + jobs[i].complaints->len > 0)
      erase_bar (&batch);
    fputs (jobs[i].complaints->str, stderr);
    if (jobs[i].out->len > 0)
      printf ("%s%s", reports++ ? "\n" : "", jobs[i].out->str);
    failures += jobs[i].failed || fflush (stdout) != 0;
    g_string_free (jobs[i].out, TRUE);
    g_string_free (jobs[i].complaints, TRUE);
  }
  erase_bar (&batch);
  g_thread_pool_free (pool, FALSE, TRUE);
  return failures;
}
