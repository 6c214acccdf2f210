/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A peak envelope follower: the greatest power of late, against which a detector judges what is too
 * soft to count.
 *
 * It decays slowly, so one corrupt sample of 1e30 would deafen the detector for minutes. A short
 * burst that is beyond full scale, and far above the peak before it, is therefore forgotten as soon
 * as it ends. Audio within full scale has no such bursts. */
#pragma once

#include <glib.h>

/* By definition: a burst has this many times the power before it. Derived: it is short if a
 * detector's longest frame could be smearing one bad buffer. */
#define R2_BURST_FACTOR 100
#define R2_LONGEST_BURST_SECONDS 0.4

/* It starts as zeros. */
typedef struct {
  double peak;
  /* What the peak would be without the burst under way, and how long that has lasted. */
  double without_burst, burst_seconds;
} R2Envelope;

/* Moves on by a hop, in which the peak falls to `decay` of itself. Full scale has a `power` of 1.
 */
static inline double
r2_envelope_follow (R2Envelope *self, double power, double decay, double hop_seconds)
{
  gboolean may_be_burst = self->burst_seconds < R2_LONGEST_BURST_SECONDS;

  self->peak = MAX (self->peak * decay, power);
  self->without_burst *= decay;
  if (may_be_burst && power > 1 && power > R2_BURST_FACTOR * self->without_burst) {
    self->burst_seconds += hop_seconds;
    return self->peak;
  }
  if (may_be_burst && self->burst_seconds > 0)
    self->peak = self->without_burst;
  *self = (R2Envelope){ self->peak, self->peak, 0 };
  return MAX (self->peak, power);
}
