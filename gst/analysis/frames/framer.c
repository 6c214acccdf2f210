/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "framer.h"

struct R2Framer {
  /* A ring per channel, and after them a spare row. */
  R2Rows rings;
  size_t frame_samples;
  /* Where the oldest sample is, and the next goes. */
  size_t start;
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
  void *data = r2_alloc ((channels + 1) * stride_bytes);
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

guint
r2_framer_append (R2Framer *framer, R2Source *source, size_t offset, size_t count)
{
  guint notices = 0;

  for (size_t done = 0, step; done < count; done += step) {
    R2Rows room = framer->rings;

    step = MIN (count - done, framer->frame_samples - framer->start);
    room.data = (char *) room.data + framer->start * r2_sample_bytes (room.precision);
    notices |= source->read (source, offset + done, step, &room);
    framer->start = place_of (framer, step);
  }
  framer->loud =
      notices & R2_NOTICE_LOUD ? framer->frame_samples : framer->loud - MIN (count, framer->loud);
  return notices;
}

/* How the ring is turned decides how its transform rounds, so that must not depend on the way in.
 */
void
r2_framer_replace (R2Framer *framer, const void *frame, size_t count)
{
  size_t width = r2_sample_bytes (framer->rings.precision);

  framer->start = (framer->start + count) % framer->frame_samples;

  size_t older_bytes = (framer->frame_samples - framer->start) * width;

  memcpy ((char *) framer->rings.data + framer->start * width, frame, older_bytes);
  memcpy (framer->rings.data, (const char *) frame + older_bytes, framer->start * width);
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
r2_framer_rewind (R2Framer *framer)
{
  framer->start = 0;
}

R2Frame
r2_framer_frame (const R2Framer *framer, guint channel)
{
  return (R2Frame){ r2_rows_get (&framer->rings, channel), framer->start, framer->frame_samples,
    framer->loud > 0 };
}

/* `age` is 1 for the newest sample. */
static double
sample_aged (const R2Framer *framer, guint channel, size_t age)
{
  return r2_sample_get (r2_rows_get (&framer->rings, channel),
      place_of (framer, framer->frame_samples - age), framer->rings.precision);
}

R2Frame
r2_framer_tail (R2Framer *framer, guint channel, size_t length)
{
  void *spare = r2_rows_get (&framer->rings, framer->rings.channels);

  for (size_t i = 0; i < framer->frame_samples; i++)
    r2_sample_set (spare, i, framer->rings.precision,
        i < length ? sample_aged (framer, channel, length - i) : 0);
  return (R2Frame){ spare, 0, length, framer->loud > 0 };
}

/* Only Kaldi repeats the end samples. */
static gint64
reflect (gint64 position, gint64 samples, R2Edges edges)
{
  int repeats = edges == R2_EDGES_KALDI;
  gint64 period = MAX (2 * (samples - 1 + repeats), 1);
  gint64 rest = (position < 0 ? -position - repeats : position) % period;

  return MIN (rest, period - repeats - rest);
}

R2Frame
r2_framer_extended (R2Framer *framer, guint channel, gint64 first, gint64 samples, R2Edges edges)
{
  void *spare = r2_rows_get (&framer->rings, framer->rings.channels);

  for (size_t i = 0; i < framer->frame_samples; i++) {
    gint64 position = first + (gint64) i;

    if (edges != R2_EDGES_ZERO && (position < 0 || position >= samples))
      position = reflect (position, samples, edges);
    r2_sample_set (spare, i, framer->rings.precision,
        position >= 0 && position < samples
            ? sample_aged (framer, channel, (size_t) (samples - position))
            : 0);
  }
  return (R2Frame){ spare, 0, framer->frame_samples, framer->loud > 0 };
}
