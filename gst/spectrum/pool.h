/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A buffer pool for small buffers that mostly come straight back. It keeps the last one cached,
 * which spares it the queue, the lock and the resizing that would cost a third of a short frame's
 * analysis. */
#pragma once

#include <gst/gst.h>

/* An active pool, with buffers of one memory. NULL if it cannot be set up. */
GstBufferPool *gst_radix2_pool_new (GstCaps *caps, guint bytes);
