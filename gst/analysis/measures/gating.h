/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The distribution of a programme's loudness, in memory that does not grow, and the gates of
 * ITU-R BS.1770 and EBU Tech 3342 on it. Powers are such that 1 is 0 LUFS. */
#pragma once

/* From the absolute gate up to +330 LUFS, beyond any samples that a meter is given. */
#define R2_LOUDNESS_CLASSES 8000

/* How many blocks there are, and their summed power. A new R2Gating is all zeros. */
typedef struct {
  double count, power;
} R2Blocks;

typedef struct {
  R2Blocks all, classes[R2_LOUDNESS_CLASSES];
  int highest;
} R2Gating;

void r2_gating_add (R2Gating *gating, double power);
/* The gated mean power of momentary blocks, or 0. */
double r2_gating_integrate (const R2Gating *gating);
/* The loudness range of short-term blocks, in LU. */
double r2_gating_range (const R2Gating *gating);
