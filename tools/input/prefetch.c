/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "prefetch.h"

/* Buffers cross in batches, since waking a thread for each would cost more than it saves. */
#define BATCHES 4
#define BATCH_BYTES (1 << 18)
#define BATCH_BUFFERS 1024

typedef struct {
  GQueue buffers;
  gboolean is_last;
} Batch;

struct Prefetch {
  Input *input;
  GThread *thread;
  /* They go round: from `empty` to the thread, from `full` to `open`, and back. */
  Batch batches[BATCHES], *open;
  GAsyncQueue *empty, *full;
  /* Atomic. */
  int stops;
  /* It comes with the last batch. */
  GError *error;
};

static gpointer
decode (gpointer data)
{
  Prefetch *self = data;

  for (gboolean is_over = FALSE; !is_over;) {
    Batch *batch = g_async_queue_pop (self->empty);

    for (gsize bytes = 0;
         !is_over && bytes < BATCH_BYTES && batch->buffers.length < BATCH_BUFFERS;) {
      GstBuffer *buffer =
          g_atomic_int_get (&self->stops) ? NULL : input_read (self->input, &self->error);

      is_over = batch->is_last = buffer == NULL;
      if (buffer)
        g_queue_push_tail (&batch->buffers, buffer);
      bytes += buffer ? gst_buffer_get_size (buffer) : 0;
    }
    g_async_queue_push (self->full, batch);
  }
  return NULL;
}

Prefetch *
prefetch_new (Input *input)
{
  Prefetch *self = g_new (Prefetch, 1);

  *self = (Prefetch){ .input = input,
    .open = self->batches,
    .empty = g_async_queue_new (),
    .full = g_async_queue_new () };
  for (int i = 1; i < BATCHES; i++)
    g_async_queue_push (self->empty, &self->batches[i]);
  self->thread = g_thread_try_new ("decoder", decode, self, NULL);
  if (!self->thread)
    g_clear_pointer (&self, prefetch_free);
  return self;
}

GstBuffer *
prefetch_read (Prefetch *self, GError **error)
{
  while (self->open->buffers.length == 0 && !self->open->is_last) {
    g_async_queue_push (self->empty, self->open);
    self->open = g_async_queue_pop (self->full);
  }
  if (self->open->buffers.length == 0 && self->error)
    g_propagate_error (error, g_steal_pointer (&self->error));
  return g_queue_pop_head (&self->open->buffers);
}

void
prefetch_free (Prefetch *self)
{
  g_atomic_int_set (&self->stops, TRUE);
  for (GstBuffer *buffer; self->thread && (buffer = prefetch_read (self, NULL));)
    gst_buffer_unref (buffer);
  if (self->thread)
    g_thread_join (self->thread);
  g_async_queue_unref (self->empty);
  g_async_queue_unref (self->full);
  g_free (self);
}
