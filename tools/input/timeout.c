/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timeout.h"

#define POLL_US (50 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GThreadFunc work;
  gpointer data;
  GAsyncQueue *done;
} BlockingCall;

static gpointer
run_blocking_call (gpointer data)
{
  g_autofree BlockingCall *call = data;

  call->work (call->data);
  g_async_queue_push (call->done, call->data);
  g_async_queue_unref (call->done);
  return NULL;
}

gboolean
timeout_await (GThreadFunc work, gpointer data, const int *interrupted, GError **error)
{
  g_autoptr (GAsyncQueue) done = g_async_queue_new ();
  BlockingCall call = { work, data, g_async_queue_ref (done) };
  Timeout timeout = { .interrupted = interrupted };

  g_thread_unref (g_thread_new ("errand", run_blocking_call, g_memdup2 (&call, sizeof call)));
  while (!g_async_queue_timeout_pop (done, POLL_US))
    if (timeout_should_abort (&timeout))
      return timeout.stalled ? FAIL (error, NO_ANSWER, TIMEOUT_SECONDS)
                             : FAIL (error, "interrupted");
  return TRUE;
}
