/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the meters: gives them the samples and the bins, and takes their values for each result. */
#include "meters.h"

#include "analysis/settings/clock.h"

/* No meter's `age` tells a longer gap from this one. */
#define LONGEST_GAP_NS (3600 * R2_NS_PER_SECOND)

/* Runs */

static void
add_silence (R2Meters *self, R2Feed feed, gint64 position, gint64 count)
{
  if (self->needs[feed].span)
    r2_history_read (&self->feeds[feed], position, &(R2Source){ r2_read_silence }, 0,
        (size_t) count, FALSE);
}

/* Each meter's positions count from `origin`, before which it reads silence. */
static void
restart_at (R2Meters *self, gint64 origin, R2Start start, gint64 lost)
{
  for (R2Feed feed = 0; feed < R2_FEEDS; feed++)
    add_silence (self, feed, origin - self->needs[feed].behind, self->needs[feed].behind);
  R2_FOR_EACH_BANK (bank, &self->banks) {
    for (guint channel = 0; bank->family->restart && channel < bank->made; channel++) {
      R2Meter *meter = r2_bank_meter (bank, channel);

      meter->age += origin > meter->origin || meter->age > 0 ? origin - meter->origin + lost : 0;
      meter->origin = origin;
      meter->start = start;
      meter->result_start = meter->stepped_to = 0;
      bank->family->restart (meter);
    }
  }
}

void
r2_meters_forget (R2Meters *self, guint64 samples_ago)
{
  gint64 origin = self->audio.end - (gint64) samples_ago;

  R2_FOR_EACH_BANK (bank, &self->banks) {
    for (guint channel = 0; channel < bank->made; channel++) {
      R2Meter *meter = r2_bank_meter (bank, channel);

      meter->origin = origin;
      meter->age = 0;
      if (bank->family->forget)
        bank->family->forget (meter);
    }
  }
  restart_at (self, origin, R2_START_MIDWAY, 0);
}

/* Takes steps towards `to` while at least that many samples are left. */
static void
step_to (R2Meter *meter, gint64 to, gint64 least)
{
  while (meter->family->step && to - meter->stepped_to >= least) {
    gint64 count = MIN (to - meter->stepped_to, R2_STEP);

    meter->family->step (meter, meter->stepped_to, (size_t) count);
    meter->stepped_to += count;
  }
}

static void
follow_to (R2Meters *self, gint64 to, gint64 least_step)
{
  R2_FOR_EACH_BANK (bank, &self->banks) {
    for (guint channel = 0; channel < bank->made; channel++) {
      R2Meter *meter = r2_bank_meter (bank, channel);

      if (bank->family->follow && to > meter->origin)
        bank->family->follow (meter, to - meter->origin);
      step_to (meter, to - meter->origin, least_step);
    }
  }
}

void
r2_meters_begin (R2Meters *self, R2Start start, guint64 time_ns, R2Gap gap)
{
  R2Audio *audio = &self->audio;
  gint64 elapsed_ns = MAX ((gint64) (time_ns - self->run_start_ns), 0);
  gint64 lost_ns =
      elapsed_ns - (gint64) r2_samples_to_ns (audio->end - audio->run_start, self->config->rate);
  gint64 lost =
      (gint64) r2_ns_to_samples (CLAMP (lost_ns, 0, (gint64) LONGEST_GAP_NS), self->config->rate);

  /* Samples that no result took are still part of the programme. */
  if (start != R2_START_SEAMLESS) {
    r2_meters_finish (self, FALSE);
    follow_to (self, audio->end, 1);
  }
  self->run_start_ns = time_ns;
  audio->run_start = audio->end;
  audio->finished = FALSE;
  audio->gap = gap;
  if (start != R2_START_SEAMLESS)
    restart_at (self, audio->end, start, lost);
  audio->gap = (R2Gap){ 0 };
}

guint
r2_meters_feed (R2Meters *self, R2Source *analysed, R2Source *stream, size_t offset, size_t count)
{
  guint notices = 0;

  for (R2Feed feed = 0; feed < R2_FEEDS; feed++)
    if (self->needs[feed].span)
      notices |= r2_history_read (&self->feeds[feed], self->audio.end,
          feed == R2_FEED_APART ? stream : analysed, offset, count, TRUE);
  self->audio.end += (gint64) count;
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

guint
r2_meters_follow (R2Meters *self)
{
  follow_to (self, self->audio.end - self->lag, R2_STEP);

  guint notices = self->audio.notices;

  self->audio.notices = 0;
  return notices;
}

void
r2_meters_finish (R2Meters *self, gboolean audio_goes_on)
{
  self->audio.finished = !audio_goes_on;
  for (R2Feed feed = 0; feed < R2_FEEDS; feed++)
    add_silence (self, feed, self->audio.end, self->needs[feed].ahead);
}

/* Results */

static void
observe (R2Observer *observer, const R2Bins *bins)
{
  R2Meters *self = (R2Meters *) observer;

  R2_FOR_EACH_BANK (bank, &self->banks)
    if (bank->family->observe)
      bank->family->observe (r2_bank_meter (bank, bins->channel), bins,
          self->values[bins->channel]);
}

R2Observer *
r2_meters_observer (R2Meters *self)
{
  self->observer.observe = observe;
  return self->observes ? &self->observer : NULL;
}

void
r2_meters_take (R2Meters *self, R2Result *result, gboolean is_last)
{
  const R2Audio *audio = &self->audio;
  guint64 samples = r2_sample_at (result->start_ns + result->duration_ns, self->config->rate);
  gint64 own_end = MIN (audio->run_start + (gint64) samples, audio->end);

  R2_FOR_EACH_BANK (bank, &self->banks) {
    gint64 end = is_last && !bank->family->is_immediate ? audio->end : own_end;

    for (guint channel = 0; bank->family->take && channel < bank->size; channel++) {
      R2Meter *meter = r2_bank_meter (bank, channel);

      step_to (meter, end - meter->origin, 1);
      bank->family->take (meter, end - meter->origin, self->values[channel]);
      meter->result_start = meter->stepped_to;
    }
    /* One meter for all channels gives every row the same values. */
    for (guint channel = bank->size; channel < self->config->channels; channel++)
      R2_FOR_EACH_COLUMN (measure, bank->wanted)
        self->values[channel][measure->id] = self->values[0][measure->id];
  }
  result->values = self->values;
}
