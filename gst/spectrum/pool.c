/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pool.h"

#include "fft.h"

G_DECLARE_FINAL_TYPE (GstRadix2Pool, gst_radix2_pool, GST, RADIX2_POOL, GstBufferPool)

struct _GstRadix2Pool {
  GstBufferPool parent;
  gsize bytes;
  /* Atomic. Any thread may put a buffer here, but only the streaming thread takes it. */
  GstBuffer *cached;
};

G_DEFINE_TYPE (GstRadix2Pool, gst_radix2_pool, GST_TYPE_BUFFER_POOL)

#define PARENT_CLASS ((GstBufferPoolClass *) gst_radix2_pool_parent_class)

static GstBuffer *
take_cached (GstRadix2Pool *self)
{
  GstBuffer *buffer = g_atomic_pointer_get (&self->cached);

  if (buffer)
    __atomic_store_n (&self->cached, NULL, __ATOMIC_RELEASE);
  return buffer;
}

static GstFlowReturn
gst_radix2_pool_acquire_buffer (GstBufferPool *pool, GstBuffer **buffer,
    GstBufferPoolAcquireParams *params)
{
  *buffer = take_cached ((GstRadix2Pool *) pool);
  return *buffer ? GST_FLOW_OK : PARENT_CLASS->acquire_buffer (pool, buffer, params);
}

/* GStreamer's allocator aborts when memory runs out, and results-per-buffer can ask for a lot. */
static GstFlowReturn
gst_radix2_pool_alloc_buffer (GstBufferPool *pool, GstBuffer **buffer,
    GstBufferPoolAcquireParams *params)
{
  gsize bytes = ((GstRadix2Pool *) pool)->bytes;
  void *data = r2_alloc (bytes);

  *buffer = data ? gst_buffer_new_wrapped_full (0, data, bytes, 0, bytes, data, r2_free) : NULL;
  return data ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/* Whether downstream has left the buffer as it was made, and kept no share of its memory. */
static gboolean
is_intact (const GstRadix2Pool *self, GstBuffer *buffer)
{
  gpointer state = NULL;

  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_TAG_MEMORY) ||
      gst_buffer_iterate_meta (buffer, &state))
    return FALSE;

  GstMemory *memory = gst_buffer_peek_memory (buffer, 0);

  return memory->size == self->bytes && GST_MINI_OBJECT_REFCOUNT_VALUE (memory) == 1 &&
      !GST_MEMORY_IS_READONLY (memory);
}

static void
gst_radix2_pool_release_buffer (GstBufferPool *pool, GstBuffer *buffer)
{
  GstRadix2Pool *self = (GstRadix2Pool *) pool;

  if (is_intact (self, buffer)) {
    GST_BUFFER_FLAGS (buffer) = 0;
    GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
    if (g_atomic_pointer_compare_and_exchange (&self->cached, NULL, buffer))
      return;
  }
  PARENT_CLASS->reset_buffer (pool, buffer);
  PARENT_CLASS->release_buffer (pool, buffer);
}

static gboolean
gst_radix2_pool_stop (GstBufferPool *pool)
{
  GstBuffer *buffer = take_cached ((GstRadix2Pool *) pool);

  if (buffer)
    PARENT_CLASS->release_buffer (pool, buffer);
  return PARENT_CLASS->stop (pool);
}

static void
gst_radix2_pool_class_init (GstRadix2PoolClass *klass)
{
  GstBufferPoolClass *pool_class = GST_BUFFER_POOL_CLASS (klass);

  pool_class->alloc_buffer = gst_radix2_pool_alloc_buffer;
  pool_class->acquire_buffer = gst_radix2_pool_acquire_buffer;
  pool_class->reset_buffer = NULL;
  pool_class->release_buffer = gst_radix2_pool_release_buffer;
  pool_class->stop = gst_radix2_pool_stop;
}

static void
gst_radix2_pool_init (GstRadix2Pool *self)
{
}

GstBufferPool *
gst_radix2_pool_new (GstCaps *caps, guint bytes)
{
  g_autoptr (GstBufferPool) pool =
      gst_object_ref_sink (g_object_new (gst_radix2_pool_get_type (), NULL));
  GstStructure *config = gst_buffer_pool_get_config (pool);

  GST_RADIX2_POOL (pool)->bytes = bytes;
  gst_buffer_pool_config_set_params (config, caps, bytes, 0, 0);
  return gst_buffer_pool_set_config (pool, config) && gst_buffer_pool_set_active (pool, TRUE)
      ? g_steal_pointer (&pool)
      : NULL;
}
