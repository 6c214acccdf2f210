/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "prefetch.h"

/* Buffers cross in batches, since waking a thread for each would cost more than it saves. */
#define BATCHES 4
#define BATCH_BYTES (1 << 18)
#define BATCH_BUFFERS 1024

struct Prefetch {
  Input *input;
  /* The batches go round: from the pool's one thread to `full`, from there to `open`, and back. One
   * that comes empty is the end. */
  GQueue batches[BATCHES], *open;
  GThreadPool *pool;
  GAsyncQueue *full;
  /* The fields below are the decoding thread's until the end has come. */
  gboolean is_over;
  GError *error;
};

static void
fill (gpointer batch, gpointer data)
{
  Prefetch *self = data;

  for (gsize bytes = 0;
       !self->is_over && bytes < BATCH_BYTES && g_queue_get_length (batch) < BATCH_BUFFERS;) {
    GstBuffer *buffer = input_read (self->input, &self->error);

    self->is_over = buffer == NULL;
    if (buffer)
      g_queue_push_tail (batch, buffer);
    bytes += buffer ? gst_buffer_get_size (buffer) : 0;
  }
  g_async_queue_push (self->full, batch);
}

Prefetch *
prefetch_new (Input *input)
{
  Prefetch *self = g_new (Prefetch, 1);

  *self = (Prefetch){ .input = input,
    .open = self->batches,
    .full = g_async_queue_new (),
    .pool = g_thread_pool_new (fill, self, 1, FALSE, NULL) };
  for (int i = 1; self && i < BATCHES; i++)
    if (!g_thread_pool_push (self->pool, &self->batches[i], NULL))
      g_clear_pointer (&self, prefetch_free);
  return self;
}

GstBuffer *
prefetch_read (Prefetch *self, GError **error)
{
  if (self->open->length == 0) {
    g_thread_pool_push (self->pool, self->open, NULL);
    self->open = g_async_queue_pop (self->full);
  }
  if (self->open->length == 0 && self->error)
    g_propagate_error (error, g_steal_pointer (&self->error));
  return g_queue_pop_head (self->open);
}

void
prefetch_free (Prefetch *self)
{
  g_thread_pool_free (self->pool, TRUE, TRUE);
  for (int i = 0; i < BATCHES; i++)
    g_queue_clear_full (&self->batches[i], (GDestroyNotify) gst_mini_object_unref);
  g_async_queue_unref (self->full);
  g_clear_error (&self->error);
  g_free (self);
}
