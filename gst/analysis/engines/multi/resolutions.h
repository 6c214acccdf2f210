/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which frame lengths frame-size=0 uses, and for which frequencies.
 *
 * The bands have one width in octaves, so each doubling of the frame serves one octave lower. Where
 * two lengths meet, their shares cross over several bins: a tone's lobe is twice as wide in one as
 * in the other, and a hard edge would count part of it twice, or not at all. */
#pragma once

#include "analysis/settings/config.h"

/* From R2_SHORTEST_FRAME to R2_MAX_FRAME_SIZE. */
#define R2_MAX_RESOLUTIONS 17

typedef struct {
  /* The resolution's bins and their fades. The frame's length is `fft_samples`. */
  R2Config config;
  /* The level of the cascade that it reads, and the frame's length there. */
  guint level;
  size_t points;
  /* No band has a share in a bin above this. */
  double top_bin;
  /* In samples of the run. Frame j is centred on j hop, and reads nothing further than `radius`. */
  gint64 hop, radius;
  /* Each frame blends into the next. Brief ones do not, which keeps a click shorter, and with
   * low-latency none does. */
  gboolean blended;
  /* The frames of a span are complete this many samples after its end. */
  gint64 reach;
} R2Resolution;

/* Returns how many there are, from the shortest to the longest. */
guint r2_resolutions_choose (const R2Config *config, R2Resolution *resolutions);
