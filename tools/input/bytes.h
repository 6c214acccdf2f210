/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An AVIOContext that reads through functions of ours. */
#pragma once

#include <libavformat/avio.h>
#include <libavutil/mem.h>

#define IO_BYTES 32768

/* `seek` may be NULL. */
static inline AVIOContext *
io_new (void *data, int (*read) (void *, uint8_t *, int), int64_t (*seek) (void *, int64_t, int))
{
  return avio_alloc_context (av_malloc (IO_BYTES), IO_BYTES, 0, data, read, NULL, seek);
}

/* The buffer is ours to free, though libavformat may have replaced it. */
static inline void
io_clear (AVIOContext **io)
{
  if (*io)
    av_free ((*io)->buffer);
  avio_context_free (io);
}
