/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `beat` and `tempo`, from the past alone.
 *
 * The flux becomes an accent for each hop, in which tempo.c finds the period. The model is that
 * beats fall on strong accents about a period apart. Each hop has the score of the best chain of
 * beats that ends there, as in Ellis's dynamic programming (2007). The next beat is the hop with
 * the best score, less a penalty for an uneven gap. Hops that are still to come are scored as those
 * a period before them.
 *
 * "Fitted" means for the best F-measure with the fewest stumbles on the tuning halves of the beat
 * sets in docs/scores.md, while clicks and drums like those of test_beats.py keep their beats. */
#include "meter.h"
#include "onset.h"
#include "tempo.h"

#include <math.h>

/* Fitted: an accent is the flux, with these shares of its bass and of its novelty added. */
#define BASS_WEIGHT 0.4F
#define NOVELTY_WEIGHT 0.9F
/* Fitted: while the bass has less than this share of its recent peak power, accents are scaled down
 * with its amplitude. A hi-hat between kicks has as much flux as they have, but little bass. */
#define FULL_BASS_SHARE 0.05F
/* Derived: an accent is the mean of all the hops known ahead, and stands for the middle one. */
#define ACCENT_HOPS R2_HOPS_AHEAD
#define SCORED_AHEAD (R2_HOPS_AHEAD - ACCENT_HOPS / 2)
/* Fitted: what is left of a chain's score a beat later. */
#define SCORE_DECAY 0.9F
/* Fitted: a step in a chain costs this many standard deviations of the accents, times the square of
 * its relative error from the period. Greater errors than the limit cost too much to try. */
#define TIGHTNESS 600.F
#define MAX_STEP_ERROR 0.1
/* Fitted: a greater relative change of the period is a new tempo. */
#define NEW_TEMPO_CHANGE 0.04
/* Fitted: the next beat is sought in the one period that begins this many periods after the last.
 * Its gap costs as a step does, but with this tightness and up to this limit. */
#define MIN_GAP_PERIODS 0.4
#define GAP_TIGHTNESS 47
#define MAX_GAP_PENALTY 3.8
/* Derived: a power of two above the longest step. */
#define KEPT_HOPS 128
/* Derived from the longest beat: there is a pulse once two such periods can be compared and a bar
 * of onsets has come, until two pass with no onset. */
#define MIN_HOPS 200
#define MIN_ONSETS 4
#define MAX_PAUSE_HOPS 220
/* By definition: a beat's confidence is the root of the clarity, and is never below 0.01. */
#define MIN_CLARITY 1e-4
/* Derived: in four of its time constants the correlation dies away. */
#define MAX_GAP_HOPS 1000
/* By definition: a beat that fell in a gap is reported after it, if it is at most this late. */
#define MAX_LATE_HOPS 4

typedef struct {
  R2Meter meter;
  R2Flux flux;
  /* The hops since the meter's first sample, with those of gaps. */
  gint64 age_hops;
  R2Envelope bass_peak;
  R2Tempo tempo;
  /* A ring. Its places, `last_beat` and `last_onset` are counted as the tempo's hops are. */
  float scores[KEPT_HOPS];
  gint64 last_beat, last_onset;
  int onsets, rest;
  double confidence;
} Beat;

static void
forget (R2Meter *meter)
{
  Beat *self = (Beat *) meter;

  r2_tempo_restart (&self->tempo, meter->config->cpu);
  memset (self->scores, 0, sizeof self->scores);
  self->age_hops = self->last_beat = self->last_onset = self->onsets = self->rest = 0;
  self->confidence = 0;
  self->bass_peak = (R2Envelope){ 0 };
}

static gboolean
init (R2Meter *meter)
{
  forget (meter);
  return r2_flux_init (&((Beat *) meter)->flux, meter);
}

static void
clear (R2Meter *meter)
{
  r2_flux_clear (&((Beat *) meter)->flux);
}

/* Where the flux is not known, the mean accent says nothing for or against any period. */
static float
next_accent (Beat *self)
{
  const R2Hop *newest = r2_flux_hop (&self->flux, R2_HOPS_AHEAD);
  float bass = newest->bass_power, sum = 0;
  float full = FULL_BASS_SHARE *
      (float) r2_envelope_follow (&self->bass_peak, bass, R2_PEAK_POWER_DECAY, newest->glitch);
  float gain = bass < full ? sqrtf (bass / full) : 1;

  for (int i = 0; i < ACCENT_HOPS; i++) {
    const R2Hop *hop = r2_flux_hop (&self->flux, R2_HOPS_AHEAD - i);

    sum += hop->is_at_edge
        ? self->tempo.mean
        : gain * (hop->flux + BASS_WEIGHT * hop->bass + NOVELTY_WEIGHT * hop->novelty);
  }
  return sum / ACCENT_HOPS;
}

static float *
score_at (Beat *self, int hops_ago)
{
  return &self->scores[(guint64) (self->tempo.hops - hops_ago) % KEPT_HOPS];
}

static void
score_hop (Beat *self, int hops_ago)
{
  int period = (int) lround (self->tempo.period), reach = (int) (MAX_STEP_ERROR * period);
  float tightness = TIGHTNESS / (float) (period * period), best = -INFINITY;

  for (int error = -reach; error <= reach; error++) {
    float score = *score_at (self, hops_ago + period + error) - tightness * (float) (error * error);

    best = MAX (best, score);
  }
  *score_at (self, hops_ago) =
      r2_tempo_standard_score (&self->tempo, hops_ago) + SCORE_DECAY * best;
}

/* Chains that were built at the old period say nothing of the new one's phase. */
static void
rescore (Beat *self)
{
  memset (self->scores, 0, sizeof self->scores);
  for (int hops_ago = R2_TEMPO_LAGS - 1; hops_ago > 0; hops_ago--)
    score_hop (self, hops_ago);
}

/* The merit of a beat that many hops after the present one. */
static double
merit (Beat *self, int wait)
{
  double period = self->tempo.period;
  double error = (double) (self->tempo.hops + wait - self->last_beat) / period - 1;
  int hops_ago = SCORED_AHEAD - wait + (wait > SCORED_AHEAD ? (int) lround (period) : 0);

  return *score_at (self, hops_ago) - MIN (GAP_TIGHTNESS * error * error, MAX_GAP_PENALTY);
}

static gboolean
is_beat (Beat *self)
{
  double overdue =
      (double) (self->tempo.hops - self->last_beat) - MIN_GAP_PERIODS * self->tempo.period;
  double present = merit (self, 0);

  for (int wait = 1; overdue > 0 && overdue + wait <= self->tempo.period; wait++)
    if (merit (self, wait) > present)
      return FALSE;
  return overdue > 0;
}

static gboolean
has_pulse (const Beat *self)
{
  return self->onsets == MIN_ONSETS && self->tempo.hops > MIN_HOPS;
}

static void
add_hop (Beat *self, float accent, gboolean has_onset)
{
  double old_period = self->tempo.period;

  self->age_hops++;
  if (has_onset) {
    self->onsets = MIN (self->onsets + 1, MIN_ONSETS);
    self->last_onset = self->tempo.hops;
  }
  if (self->tempo.hops - self->last_onset > MAX_PAUSE_HOPS)
    self->onsets = 0;
  /* Until a whole accent is known, there is no mean to stand in for the unknown ones. */
  if (self->tempo.hops == 0 &&
      r2_flux_hop (&self->flux, R2_HOPS_AHEAD + 1 - ACCENT_HOPS)->is_at_edge)
    return;
  r2_tempo_add (&self->tempo, accent);
  if (fabs (self->tempo.period - old_period) > NEW_TEMPO_CHANGE * self->tempo.period)
    rescore (self);
  score_hop (self, 0);
  if (is_beat (self)) {
    self->last_beat = self->tempo.hops;
    if (has_pulse (self))
      self->confidence = MAX (self->confidence, sqrt (CLAMP (self->tempo.clarity, MIN_CLARITY, 1)));
  }
}

/* The pulse runs on through the hops that were lost, and so keeps its phase. */
static void
restart (R2Meter *meter)
{
  Beat *self = (Beat *) meter;
  gint64 due = llround ((double) meter->age * R2_HOPS_PER_SECOND / meter->config->rate);

  r2_flux_restart (&self->flux);
  if (due - self->age_hops > MAX_GAP_HOPS) {
    forget (meter);
    self->age_hops = due;
  }
  while (self->age_hops < due) {
    add_hop (self, self->tempo.mean, FALSE);
    if (due - self->age_hops > MAX_LATE_HOPS)
      self->confidence = 0;
  }
}

static void
follow (R2Meter *meter, gint64 to)
{
  Beat *self = (Beat *) meter;

  while (r2_flux_step (&self->flux, to))
    add_hop (self, next_accent (self), r2_onset_pick (&self->flux, &self->rest) > 0);
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  Beat *self = (Beat *) meter;

  follow (meter, end);
  values[R2_BEAT] = self->confidence;
  values[R2_TEMPO] = has_pulse (self) ? 60 * R2_HOPS_PER_SECOND / self->tempo.period : 0;
  self->confidence = 0;
}

const R2Family r2_family_beat = { .size = sizeof (Beat),
  .needs = r2_flux_needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .forget = forget,
  .follow = follow,
  .take = take };
