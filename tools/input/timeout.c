/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timeout.h"

#define POLL_US (50 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GThreadFunc work;
  gpointer data;
  GAsyncQueue *done;
} Errand;

static gpointer
run_errand (gpointer data)
{
  g_autofree Errand *errand = data;

  errand->work (errand->data);
  g_async_queue_push (errand->done, errand->data);
  g_async_queue_unref (errand->done);
  return NULL;
}

gboolean
timeout_await (GThreadFunc work, gpointer data, const int *interrupted, GError **error)
{
  g_autoptr (GAsyncQueue) done = g_async_queue_new ();
  Errand errand = { work, data, g_async_queue_ref (done) };
  Timeout timeout = { .interrupted = interrupted };

  g_thread_unref (g_thread_new ("errand", run_errand, g_memdup2 (&errand, sizeof errand)));
  while (!g_async_queue_timeout_pop (done, POLL_US))
    if (timeout_should_abort (&timeout))
      return timeout.stalled ? FAIL (error, NO_ANSWER, TIMEOUT_SECONDS)
                             : FAIL (error, "interrupted");
  return TRUE;
}
