#include "framer.h"

#include <stdlib.h>
#include <string.h>

#define CACHE_LINE 64

/* The frame slides along each row, and is moved back to the start when it reaches the end. */
struct R2Framer {
  R2Rows rows;
  size_t frame_samples;
  size_t capacity;
  size_t start;
  size_t filled;
  /* Of the samples held, this many of the oldest may be loud. */
  size_t loud;
};

/* Room to slide only pays where moving the overlap would cost more than reading a hop. */
static size_t
capacity_for (size_t frame_samples, size_t hop_samples)
{
  return hop_samples >= frame_samples / 2 ? frame_samples : 2 * frame_samples;
}

size_t
r2_framer_footprint (size_t frame_samples, size_t hop_samples, R2Precision precision)
{
  size_t bytes = capacity_for (frame_samples, hop_samples) * r2_sample_bytes (precision);

  /* An odd number of lines, so that the rows fall in different cache sets. */
  return ((bytes + CACHE_LINE - 1) / CACHE_LINE | 1) * CACHE_LINE;
}

R2Framer *
r2_framer_new (guint channels, size_t frame_samples, size_t hop_samples, R2Precision precision)
{
  size_t stride_bytes = r2_framer_footprint (frame_samples, hop_samples, precision);
  void *data = r2_alloc (channels * stride_bytes);
  R2Framer *framer = data ? g_new0 (R2Framer, 1) : NULL;

  if (framer) {
    framer->rows = (R2Rows){ data, stride_bytes, channels, precision };
    framer->frame_samples = frame_samples;
    framer->capacity = capacity_for (frame_samples, hop_samples);
  }
  return framer;
}

void
r2_framer_free (R2Framer *framer)
{
  free (framer->rows.data);
  g_free (framer);
}

static void *
sample_at (const R2Framer *framer, guint channel, size_t index)
{
  return (char *) r2_rows_get (&framer->rows, channel) + (framer->start + index) * r2_sample_bytes (framer->rows.precision);
}

size_t
r2_framer_room (const R2Framer *framer)
{
  return framer->frame_samples - framer->filled;
}

guint
r2_framer_append (R2Framer *framer, R2Source *source, size_t offset, size_t count)
{
  R2Rows room = framer->rows;

  room.data = sample_at (framer, 0, framer->filled);

  guint notices = source->read (source, offset, count, &room);

  framer->filled += count;
  if (notices & R2_NOTICE_LOUD)
    framer->loud = framer->filled;
  return notices;
}

void
r2_framer_adopt (R2Framer *framer, const R2Framer *other)
{
  framer->start = 0;
  framer->filled = other->filled;
  framer->loud = other->loud;
  for (guint channel = 0; channel < framer->rows.channels; channel++)
    for (size_t i = 0; i < other->filled; i++)
      r2_sample_set (sample_at (framer, channel, 0), i, framer->rows.precision,
          r2_sample_get (sample_at (other, channel, 0), i, other->rows.precision));
}

void
r2_framer_pad (R2Framer *framer)
{
  for (guint channel = 0; channel < framer->rows.channels; channel++)
    memset (sample_at (framer, channel, framer->filled), 0,
        r2_framer_room (framer) * r2_sample_bytes (framer->rows.precision));
  framer->filled = framer->frame_samples;
}

void
r2_framer_drop (R2Framer *framer, size_t count)
{
  count = MIN (count, framer->filled);
  framer->start += count;
  framer->filled -= count;
  framer->loud -= MIN (count, framer->loud);
  if (framer->filled > 0 && framer->start + framer->frame_samples <= framer->capacity)
    return;
  for (guint channel = 0; framer->filled > 0 && channel < framer->rows.channels; channel++)
    memmove (r2_rows_get (&framer->rows, channel), sample_at (framer, channel, 0),
        framer->filled * r2_sample_bytes (framer->rows.precision));
  framer->start = 0;
}

const void *
r2_framer_samples (const R2Framer *framer, guint channel)
{
  return sample_at (framer, channel, 0);
}

gboolean
r2_framer_may_be_loud (const R2Framer *framer)
{
  return framer->loud > 0;
}
