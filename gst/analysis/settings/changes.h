/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What differs between two configurations. Each stage of the analysis names the kinds of change
 * that it depends on, and goes on through the others. */
#pragma once

#include "config.h"

typedef enum {
  /* Which audio it is: the rate, the channels and their positions, and `channel`. Every stage
   * depends on the audio. */
  R2_CHANGE_AUDIO = 1 << 0,
  /* How the channels are mixed, or that they are kept apart. */
  R2_CHANGE_MIX = 1 << 1,
  R2_CHANGE_INTERVAL = 1 << 2,
  R2_CHANGE_MEASURES = 1 << 3,
  /* The frames' sizes and places. */
  R2_CHANGE_FRAMES = 1 << 4,
  R2_CHANGE_BANDS = 1 << 5,
  R2_CHANGE_RANGE = 1 << 6,
  R2_CHANGE_PRECISION = 1 << 7,
  R2_CHANGE_CALIBRATION = 1 << 8,
  /* What 0 dB stands for. */
  R2_CHANGE_REFERENCE = 1 << 9,
  R2_CHANGE_UNITS = 1 << 10,
  /* How many channels a result has. */
  R2_CHANGE_ROWS = 1 << 11,
  R2_CHANGE_ALL = (1 << 12) - 1
} R2Change;

/* R2Change bits. */
guint r2_config_changes (const R2Config *a, const R2Config *b);
