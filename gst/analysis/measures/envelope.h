/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Peak envelope followers: the greatest power of late, against which a detector judges what is too
 * soft to count.
 *
 * They decay slowly, so one corrupt sample of 1e30 would deafen the detector for minutes. They
 * therefore forget a glitch: samples far beyond both full scale and the audio before them, which
 * neither last nor come again. Audio within full scale has no glitches. */
#pragma once

#include "meter.h"

typedef enum {
  R2_GLITCH_NONE,
  /* There has been a burst, which may yet prove to be the audio's new level. */
  R2_GLITCH_SUSPECTED,
  /* For one hop: the burst has proved to be a glitch. */
  R2_GLITCH_CONFIRMED
} R2GlitchState;

/* A new R2Envelope or R2Glitch is all zeros. */
typedef struct {
  /* `before_glitch` is what the peak would be without the suspected glitch. */
  double peak, before_glitch;
} R2Envelope;

typedef struct {
  R2GlitchState state;
  /* The envelope of the samples' size. */
  R2Envelope envelope;
  /* While a glitch is suspected: how long its bursts have lasted, and how long ago the last was. */
  double burst_seconds, quiet_seconds;
} R2Glitch;

/* Looks at a hop's `count` samples from `from` on. Call this before the hop's envelopes follow. */
void r2_glitch_watch (R2Glitch *self, const R2Meter *meter, gint64 from, size_t count,
    double hop_seconds);
/* Moves on by a hop, in which the peak falls to `decay` of itself, and returns the peak. */
double r2_envelope_follow (R2Envelope *self, double value, double decay, R2GlitchState glitch);
