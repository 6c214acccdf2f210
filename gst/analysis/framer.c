#include "framer.h"

struct R2Framer {
  R2Rows rings;
  size_t frame_samples;
  size_t start;
  size_t filled;
  /* Of the samples held, this many of the oldest may be loud. */
  size_t loud;
};

size_t
r2_framer_footprint (size_t frame_samples, R2Precision precision)
{
  /* An odd number of lines, so that the channels fall in different cache sets. */
  return ((frame_samples * r2_sample_bytes (precision) + R2_CACHE_LINE - 1) / R2_CACHE_LINE | 1) *
      R2_CACHE_LINE;
}

R2Framer *
r2_framer_new (guint channels, size_t frame_samples, R2Precision precision)
{
  size_t stride_bytes = r2_framer_footprint (frame_samples, precision);
  void *data = r2_alloc (channels * stride_bytes);
  R2Framer *framer = data ? g_new0 (R2Framer, 1) : NULL;

  if (framer) {
    framer->rings = (R2Rows){ data, stride_bytes, channels, precision };
    framer->frame_samples = frame_samples;
  }
  return framer;
}

void
r2_framer_free (R2Framer *framer)
{
  r2_free (framer->rings.data);
  g_free (framer);
}

/* Where the frame's sample `index` is kept. */
static size_t
place_of (const R2Framer *framer, size_t index)
{
  size_t place = framer->start + index;

  return place < framer->frame_samples ? place : place - framer->frame_samples;
}

size_t
r2_framer_room (const R2Framer *framer)
{
  return framer->frame_samples - framer->filled;
}

guint
r2_framer_append (R2Framer *framer, R2Source *source, size_t offset, size_t count)
{
  guint notices = 0;

  for (size_t done = 0, step; done < count; done += step) {
    size_t place = place_of (framer, framer->filled);
    R2Rows room = framer->rings;

    step = MIN (count - done, framer->frame_samples - place);
    room.data = (char *) room.data + place * r2_sample_bytes (room.precision);
    notices |= source->read (source, offset + done, step, &room);
    framer->filled += step;
  }
  if (notices & R2_NOTICE_LOUD)
    framer->loud = framer->filled;
  return notices;
}

void
r2_framer_adopt (R2Framer *framer, const R2Framer *other)
{
  R2Rows rings = framer->rings;

  *framer = *other;
  framer->rings = rings;
  for (guint channel = 0; channel < rings.channels; channel++)
    for (size_t i = 0; i < framer->frame_samples; i++)
      r2_sample_set (r2_rows_get (&rings, channel), i, rings.precision,
          r2_sample_get (r2_rows_get (&other->rings, channel), i, other->rings.precision));
}

void
r2_framer_pad (R2Framer *framer)
{
  r2_framer_append (framer, &(R2Source){ r2_read_silence }, 0, r2_framer_room (framer));
}

void
r2_framer_drop (R2Framer *framer, size_t count)
{
  count = MIN (count, framer->filled);
  framer->filled -= count;
  framer->loud -= MIN (count, framer->loud);
  framer->start = framer->filled ? place_of (framer, count) : 0;
}

R2Frame
r2_framer_frame (const R2Framer *framer, guint channel)
{
  return (R2Frame){ r2_rows_get (&framer->rings, channel), framer->start, framer->loud > 0 };
}
