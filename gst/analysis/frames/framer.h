/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the latest frame's worth of samples per channel, in a ring, so that none is ever moved. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/settings.h"

typedef struct R2Framer R2Framer;

/* Sample i of the frame is ring[(start + i) % frame_samples]. It fits in two registers: copied
 * through memory, it would stall each short frame. */
typedef struct {
  const void *ring;
  guint32 start;
  /* How many samples are audio. The rest are zeros. */
  guint32 length : 31;
  /* False if no sample is above R2_LOUD_SAMPLE. */
  guint32 may_be_loud : 1;
} R2Frame;

/* A new framer holds silence. NULL for lack of memory. */
R2Framer *r2_framer_new (guint channels, size_t frame_samples, R2Precision precision);
void r2_framer_free (R2Framer *framer);
/* Bytes per channel. */
size_t r2_framer_footprint (size_t frame_samples, R2Precision precision);

/* Returns R2Notice bits. */
guint r2_framer_append (R2Framer *framer, R2Source *source, size_t offset, size_t count);
/* For one channel: as if `count` samples that are not loud were appended, of which the latest frame
 * is given. */
void r2_framer_replace (R2Framer *framer, const void *frame, size_t count);
/* Takes the samples that `other` holds, whatever its precision. */
void r2_framer_adopt (R2Framer *framer, const R2Framer *other);
/* Puts the next sample at the ring's start. What it holds is then out of order. */
void r2_framer_rewind (R2Framer *framer);

/* The latest samples. */
R2Frame r2_framer_frame (const R2Framer *framer, guint channel);
/* A tail or an extended frame is good until the next of either is asked for. */

/* The latest `length` samples, and then zeros. */
R2Frame r2_framer_tail (R2Framer *framer, guint channel, size_t length);
/* The frame from sample `first` of a run that has had `samples`, extended beyond both its ends as
 * numpy.pad would. */
R2Frame r2_framer_extended (R2Framer *framer, guint channel, gint64 first, gint64 samples,
    R2Edges edges);
