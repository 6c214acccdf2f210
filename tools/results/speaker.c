/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "speaker.h"

#include "cli/terminal.h"
#include "input/timeout.h"

#include <stdlib.h>

#define POLL_US (100 * G_TIME_SPAN_MILLISECOND)
/* A pipeline that has not stopped this long after an error never will. */
#define STOP_TIME_US (3 * G_TIME_SPAN_SECOND)

struct Speaker {
  GstElement *pipeline, *split, *backlog;
  const char *name;
  const int *interrupted;
  GThread *thread;
  /* Anything in this queue ends the thread. */
  GAsyncQueue *end;
  /* Atomic: the text of the first error; whether the speaker has taken something since the last
   * look; and whether it has had its last. */
  char *error;
  int has_taken, has_ended;
};

static void
remember_error (GstBus *bus, GstMessage *message, Speaker *self)
{
  g_autoptr (GError) error = NULL;

  gst_message_parse_error (message, &error, NULL);

  char *text = g_strdup (error->message);

  if (!g_atomic_pointer_compare_and_exchange (&self->error, NULL, text))
    g_free (text);
}

static GstPadProbeReturn
remember_progress (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Speaker *self = data;

  g_atomic_int_set (&self->has_taken, TRUE);
  if (GST_IS_EVENT (info->data) && GST_EVENT_TYPE (info->data) == GST_EVENT_EOS)
    g_atomic_int_set (&self->has_ended, TRUE);
  return GST_PAD_PROBE_OK;
}

/* An input that is slow to come is not the speaker's fault. */
static gboolean
is_stuck (Speaker *self)
{
  guint waiting = 0;

  g_object_get (self->backlog, "current-level-buffers", &waiting, NULL);
  return !g_atomic_int_compare_and_exchange (&self->has_taken, TRUE, FALSE) &&
      (waiting > 0 || g_atomic_int_get (&self->has_ended));
}

static void
release (GstElement *split, gpointer unused)
{
  gst_pad_send_event (split->sinkpads->data, gst_event_new_flush_start ());
}

static gpointer
watch (gpointer data)
{
  Speaker *self = data;
  Timeout timeout = { 0 };

  while (!g_atomic_pointer_get (&self->error) && !g_atomic_int_get (self->interrupted)) {
    if (g_async_queue_timeout_pop (self->end, POLL_US))
      return NULL;
    if (!is_stuck (self))
      timeout_restart (&timeout);
    else if (timeout_has_expired (&timeout))
      GST_ELEMENT_ERROR (self->pipeline, RESOURCE, WRITE, (NO_ANSWER, TIMEOUT_SECONDS), (NULL));
  }
  gst_element_call_async (self->split, release, NULL, NULL);
  if (g_async_queue_timeout_pop (self->end, STOP_TIME_US) || !g_atomic_pointer_get (&self->error))
    return NULL;
  /* Playing leaves nothing to save. */
  terminal_say ("%s: %s", self->name, self->error);
  _Exit (EXIT_FAILURE);
}

Speaker *
speaker_watch (const Plan *plan)
{
  Speaker *self = g_new (Speaker, 1);
  GstBin *bin = GST_BIN (plan->pipeline);

  *self = (Speaker){ gst_object_ref (plan->pipeline), gst_bin_get_by_name (bin, "split"),
    gst_bin_get_by_name (bin, "backlog"), plan->inputs->name, plan->interrupted,
    .end = g_async_queue_new () };
  gst_bus_enable_sync_message_emission (self->pipeline->bus);
  g_signal_connect (self->pipeline->bus, "sync-message::error", G_CALLBACK (remember_error), self);
  gst_pad_add_probe (self->backlog->srcpads->data, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
      remember_progress, self, NULL);
  self->thread = g_thread_new ("speaker", watch, self);
  return self;
}

void
speaker_free (Speaker *self)
{
  g_async_queue_push (self->end, self);
  g_thread_join (self->thread);
  g_async_queue_unref (self->end);
  gst_object_unref (self->split);
  gst_object_unref (self->backlog);
  gst_object_unref (self->pipeline);
  g_free (self->error);
  g_free (self);
}
