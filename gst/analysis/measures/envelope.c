/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "envelope.h"

#include "analysis/kernels/waveform.h"

/* By definition: a burst has a sample that is 6 dB beyond full scale, which no decoder's overshoot
 * is, and 20 dB above the samples' envelope, which falls by 0.9 dB a second. */
#define LEAST_BURST 2
#define BURST_FACTOR 10
#define DECAY_PER_SECOND 0.1
/* Derived: bursts are audio once they have lasted longer than a detector's longest frame could
 * smear one bad buffer. Drums that are scaled as integers come again within the longest beat. */
#define LONGEST_GLITCH_SECONDS 0.4
#define LONGEST_BEAT_SECONDS 1.2

double
r2_envelope_follow (R2Envelope *self, double value, double decay, R2GlitchState glitch)
{
  self->peak =
      MAX ((glitch == R2_GLITCH_CONFIRMED ? self->before_glitch : self->peak) * decay, value);
  self->before_glitch = glitch == R2_GLITCH_SUSPECTED ? self->before_glitch * decay : self->peak;
  return self->peak;
}

void
r2_glitch_watch (R2Glitch *self, const R2Meter *meter, gint64 from, size_t count,
    double hop_seconds)
{
  const R2WaveformKernels *kernels = r2_waveform_kernels (meter->config->cpu, R2_SINGLE);
  double largest = 0;

  for (guint input = 0; input < meter->inputs; input++)
    largest = fmax (largest, kernels->largest (r2_meter_samples (meter, input, from), count));
  if (self->state != R2_GLITCH_SUSPECTED)
    *self = (R2Glitch){ .state = R2_GLITCH_NONE, .envelope = self->envelope };
  if (largest > LEAST_BURST && largest > BURST_FACTOR * self->envelope.before_glitch) {
    self->burst_seconds += hop_seconds;
    self->quiet_seconds = 0;
    self->state =
        self->burst_seconds < LONGEST_GLITCH_SECONDS ? R2_GLITCH_SUSPECTED : R2_GLITCH_NONE;
  } else if (self->state == R2_GLITCH_SUSPECTED) {
    self->quiet_seconds += hop_seconds;
    self->state =
        self->quiet_seconds < LONGEST_BEAT_SECONDS ? R2_GLITCH_SUSPECTED : R2_GLITCH_CONFIRMED;
  }
  r2_envelope_follow (&self->envelope, largest, 1 - DECAY_PER_SECOND * hop_seconds, self->state);
}
