/* Gathers up to one frame of samples per channel, in a ring, so that none is ever moved. */
#pragma once

#include "samples.h"

typedef struct R2Framer R2Framer;

/* Sample i of the frame is ring[(start + i) % frame_samples]. */
typedef struct {
  const void *ring;
  size_t start;
  /* False if no sample is above R2_LOUD_SAMPLE. */
  gboolean may_be_loud;
} R2Frame;

/* NULL for lack of memory. */
R2Framer *r2_framer_new (guint channels, size_t frame_samples, R2Precision precision);
void r2_framer_free (R2Framer *framer);
/* Bytes per channel. */
size_t r2_framer_footprint (size_t frame_samples, R2Precision precision);

/* How many samples the frame still lacks. */
size_t r2_framer_room (const R2Framer *framer);
/* Takes `count` samples, at most the room. Returns R2Notice bits. */
guint r2_framer_append (R2Framer *framer, R2Source *source, size_t offset, size_t count);
/* Takes the samples that `other` holds, whatever its precision. */
void r2_framer_adopt (R2Framer *framer, const R2Framer *other);
/* Fills the room with zeros. */
void r2_framer_pad (R2Framer *framer);
/* Forgets up to `count` of the oldest samples. */
void r2_framer_drop (R2Framer *framer, size_t count);

R2Frame r2_framer_frame (const R2Framer *framer, guint channel);
