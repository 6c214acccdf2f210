/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `leading-silence` and `trailing-silence`. */
#include "meter.h"

#include "analysis/kernels/waveform.h"
#include "analysis/settings/clock.h"

#include <math.h>

typedef struct {
  R2Meter meter;
  /* In samples: the silence since the result under way began, up to its first sound; and that since
   * the last sound. */
  guint64 leading, trailing;
  gboolean has_sound;
  /* The setting, and the size of a sample that it stands for. */
  double threshold_db, threshold;
} Silence;

static void
restart (R2Meter *meter)
{
  Silence *self = (Silence *) meter;
  R2Gap gap = meter->audio->gap;
  guint rate = meter->config->rate;

  self->leading = 0;
  self->has_sound = FALSE;
  /* To the nearest sample. */
  self->trailing = (gap.follows_skip ? 0 : self->trailing) +
      r2_ns_to_samples (gap.empty_ns + R2_NS_PER_SECOND / 2 / rate, rate);
}

static void
forget (R2Meter *meter)
{
  ((Silence *) meter)->trailing = 0;
}

static void
step (R2Meter *meter, gint64 from, size_t count)
{
  Silence *self = (Silence *) meter;
  const R2WaveformKernels *kernels = r2_waveform_kernels (meter->config->cpu, R2_SINGLE);
  /* The sound of all channels lies from `first` up to `end`. */
  size_t first = count, end = 0;

  if (self->threshold == 0 || self->threshold_db != meter->config->settings.silence_db) {
    self->threshold_db = meter->config->settings.silence_db;
    self->threshold = pow (10, self->threshold_db / 20);
  }
  for (guint input = 0; input < meter->inputs && (first > 0 || end < count); input++) {
    const float *samples = r2_meter_samples (meter, input, from);
    size_t own_first = 0, own_end = count;

    if (kernels->largest (samples, count) < self->threshold)
      continue;
    while (fabsf (samples[own_first]) < self->threshold)
      own_first++;
    while (fabsf (samples[own_end - 1]) < self->threshold)
      own_end--;
    first = MIN (first, own_first);
    end = MAX (end, own_end);
  }
  self->leading += self->has_sound ? 0 : first;
  self->trailing = (end > 0 ? 0 : self->trailing) + count - end;
  self->has_sound |= end > 0;
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  Silence *self = (Silence *) meter;

  values[R2_LEADING_SILENCE] = (double) self->leading / meter->config->rate;
  values[R2_TRAILING_SILENCE] = (double) self->trailing / meter->config->rate;
  self->leading = 0;
  self->has_sound = FALSE;
}

const R2Family r2_family_silence = { .size = sizeof (Silence),
  .needs = r2_step_needs,
  .restart = restart,
  .forget = forget,
  .step = step,
  .take = take,
  .channel_use = R2_READS_EACH_CHANNEL };
