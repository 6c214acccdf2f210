/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Things met along the way that the user should be warned of, as bits. */
#pragma once

typedef enum {
  /* NaN, infinite, or beyond a float's range; read as 0. */
  R2_NOTICE_NOT_FINITE = 1 << 0,
  R2_NOTICE_LOUD = 1 << 1,
  /* An output value was beyond a float's range, and is the largest float instead. */
  R2_NOTICE_SATURATED = 1 << 2,
  R2_NOTICE_EMPTY_FILTER = 1 << 3,
  /* Timestamps went back with no flag to say so. */
  R2_NOTICE_STEPPED_BACK = 1 << 4,
  /* The frames are too short for the lowest octave bands. */
  R2_NOTICE_COARSE_OCTAVES = 1 << 5,
  /* The highest band reaches past Nyquist. */
  R2_NOTICE_CUT_BAND = 1 << 6,
  /* Samples were cut to R2_LOUD_SAMPLE. */
  R2_NOTICE_CLIPPED = 1 << 7,
  /* A run gave no result, being shorter than a frame. */
  R2_NOTICE_TOO_SHORT = 1 << 8,
  /* The channels' mean stays far below the channels. */
  R2_NOTICE_CANCELLED = 1 << 9,
  /* Samples are at full scale, which sound levels mind. The analyser knows when. */
  R2_NOTICE_OVERLOAD = 1 << 10,
  /* Sound levels are of a mix in which one channel stays far below another. */
  R2_NOTICE_SILENT_CHANNEL = 1 << 11,
  /* A time is shorter than a sample, as one that was meant in milliseconds is. */
  R2_NOTICE_TINY_TIME = 1 << 12,
  R2_NOTICE_EMPTY_ONSET_RANGE = 1 << 13,
  /* Fields of messages are asked for, and results go only into buffers. */
  R2_NOTICE_PITCH_NOT_POSTED = 1 << 14,
  R2_NOTICE_PHASE_NOT_POSTED = 1 << 15,
  /* The user has set `bands`, and the scale has a count of its own. */
  R2_NOTICE_BANDS_IGNORED = 1 << 16,
  /* The user's `measures` have replaced the spectrum, which is all that the preset is for. */
  R2_NOTICE_BARS_REPLACED = 1 << 17
} R2Notice;
