/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ogg.h"
#include "bytes.h"
#include "log.h"

#include <libavutil/error.h>
#include <string.h>

#define MARK_BYTES 5
#define CONTINUES_PACKET 1
#define ENDS_STREAM 4

/* The mark of any page; then the flags and the granule position of one that begins a stream. */
static const guint8 first_page[14] = { 'O', 'g', 'g', 'S', 0, 2 };

/* How many of the bytes ahead, up to `most`, are sure to belong to this part. */
static int
scan (Ogg *self, int most, gboolean more_may_come)
{
  const guint8 *start = self->ahead->data, *end = start + self->ahead->len;
  gint64 offset = avio_tell (self->file) - self->ahead->len;

  most = MIN (most, (int) self->ahead->len);
  for (int at = 0; at < most; at++) {
    const guint8 *page = memchr (start + at, first_page[0], most - at);

    if (!page)
      break;
    at = (int) (page - start);
    if (memcmp (page, first_page, MIN (end - page, MARK_BYTES)) != 0)
      continue;
    if (end - page < (int) sizeof first_page)
      return more_may_come ? at : most;
    if (memcmp (page, first_page, sizeof first_page) != 0)
      self->body = MIN (self->body, offset + at);
    else if (offset + at > self->body)
      return at;
    self->is_whole = page[MARK_BYTES] & ENDS_STREAM;
    self->page = page[MARK_BYTES] & CONTINUES_PACKET ? 0 : self->part->pos + at;
  }
  return most;
}

static int
read_part (void *data, uint8_t *bytes, int size)
{
  Ogg *self = data;
  int count, status = 0;

  while ((count = scan (self, size, status >= 0)) == 0) {
    if (status < 0)
      return status;
    if (self->ahead->len >= sizeof first_page)
      return AVERROR_EOF;
    status = avio_read_partial (self->file, bytes, size);
    g_byte_array_append (self->ahead, bytes, MAX (status, 0));
  }
  memcpy (bytes, self->ahead->data, count);
  g_byte_array_remove_range (self->ahead, 0, count);
  return count;
}

/* The demuxer visits the file's end, for a guess at its duration. */
static int64_t
seek_part (void *data, int64_t offset, int whence)
{
  Ogg *self = data;

  self->start_had_no_error |= (whence & AVSEEK_SIZE) && !*log_error ();
  if (whence & AVSEEK_SIZE)
    return avio_size (self->file);
  offset = avio_seek (self->file, offset, whence);
  if (offset >= 0)
    g_byte_array_set_size (self->ahead, 0);
  return offset;
}

void
ogg_init (Ogg *self, AVIOContext *file)
{
  *self = (Ogg){ .file = file, .ahead = g_byte_array_sized_new (IO_BYTES), .body = G_MAXINT64 };
  self->part = io_new (self, read_part, seek_part);
  self->part->seekable &= file->seekable;
}

gboolean
ogg_next_part (Ogg *self)
{
  if (!self->part || !self->part->eof_reached || self->ahead->len == 0)
    return FALSE;
  io_clear (&self->part);
  self->part = io_new (self, read_part, NULL);
  self->body = G_MAXINT64;
  return TRUE;
}

void
ogg_clear (Ogg *self)
{
  io_clear (&self->part);
  g_clear_pointer (&self->ahead, g_byte_array_unref);
}
