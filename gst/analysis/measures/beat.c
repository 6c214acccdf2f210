/* `beat` and `tempo`, from the past alone.
 *
 * Each hop has a cumulative score, as in Ellis's dynamic programming (2007): its flux, and the best
 * score of about a period before. A beat is a hop whose score is the best of the last period. */
#include "families.h"
#include "onset.h"
#include "tempo.h"

#include <math.h>

#define BASS_WEIGHT 0.3F
/* The share of a score that comes from the beats before. */
#define INERTIA 0.93F
/* A step from one beat to the next strays from the period by at most this share, and by a Gaussian
 * of this width. */
#define WIDEST_STRAY 0.3
#define STRAY 0.125
/* In periods: how far back a beat's score is the best, and how soon after it another can be. */
#define BEST_WITHIN 0.85
#define SOONEST 0.4
#define SCORED_AHEAD (R2_HOPS_AHEAD - 1)
#define KEPT_HOPS 256
/* There is a pulse while onsets keep coming, once there have been some and a few periods can be
 * compared, and the flux repeats. */
#define LONGEST_PAUSE_HOPS 220
#define FEWEST_ONSETS 4
#define FEWEST_HOPS 200
#define LEAST_CLARITY 0.05
/* After a longer gap the correlation would have died away. */
#define LONGEST_GAP_HOPS 1000
/* A beat that fell in a gap is reported after it, if it is no more than this late. */
#define LATEST_HOPS 4

typedef struct {
  R2Meter meter;
  R2Flux flux;
  /* The hops since the meter's first sample, with those of gaps. */
  gint64 age_hops;
  R2Tempo tempo;
  /* A ring; and for a period of `weighted_period`, the weight of each step back. */
  float scores[KEPT_HOPS], weights[KEPT_HOPS];
  int weighted_period;
  /* Counted by the scores so far. */
  gint64 hops, last_beat, last_onset;
  int onsets, rest;
  double confidence;
} Beat;

static void
forget (R2Meter *meter)
{
  Beat *self = (Beat *) meter;

  r2_tempo_restart (&self->tempo, meter->config->cpu);
  memset (self->scores, 0, sizeof self->scores);
  self->hops = self->last_beat = self->last_onset = self->onsets = self->rest = 0;
  self->confidence = 0;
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

static float
score_before (const Beat *self, int hops)
{
  return self->scores[(guint64) (self->hops - hops) % KEPT_HOPS];
}

/* Where the flux is not known, its mean says nothing for or against any period. */
static float
accent_at (const Beat *self, int at)
{
  const R2Hop *hop = r2_flux_hop (&self->flux, at);

  return hop->is_at_edge ? self->tempo.mean : hop->flux + BASS_WEIGHT * hop->bass;
}

static void
add_score (Beat *self, float accent)
{
  int period = (int) lround (self->tempo.period), stray = (int) (WIDEST_STRAY * period);
  float best = 0;

  for (int step = period - stray; period != self->weighted_period && step <= period + stray; step++)
    self->weights[step] = (float) exp (-0.5 * pow ((step - period) / (STRAY * period), 2));
  self->weighted_period = period;
  self->hops++;
  for (int step = period - stray; step <= period + stray; step++)
    best = MAX (best, score_before (self, step) * self->weights[step]);
  self->scores[self->hops % KEPT_HOPS] = (1 - INERTIA) * accent + INERTIA * best;
}

static gboolean
has_pulse (const Beat *self)
{
  return self->onsets == FEWEST_ONSETS && self->hops > FEWEST_HOPS &&
      self->tempo.clarity > LEAST_CLARITY;
}

static gboolean
is_beat (const Beat *self)
{
  if (!has_pulse (self) || (double) (self->hops - self->last_beat) <= SOONEST * self->tempo.period)
    return FALSE;
  for (int hops = 0; hops <= BEST_WITHIN * self->tempo.period; hops++)
    if (score_before (self, hops) > score_before (self, SCORED_AHEAD))
      return FALSE;
  return TRUE;
}

static void
add_hop (Beat *self, float accent, gboolean has_onset)
{
  self->age_hops++;
  r2_tempo_add (&self->tempo, accent);
  add_score (self, accent);
  if (has_onset) {
    self->onsets = MIN (self->onsets + 1, FEWEST_ONSETS);
    self->last_onset = self->hops;
  }
  self->onsets = self->hops - self->last_onset > LONGEST_PAUSE_HOPS ? 0 : self->onsets;
  if (is_beat (self)) {
    self->last_beat = self->hops;
    self->confidence = CLAMP (sqrt (self->tempo.clarity), self->confidence, 1);
  }
}

/* The pulse runs on through the hops that were lost, and so keeps its phase. */
static void
restart (R2Meter *meter)
{
  Beat *self = (Beat *) meter;
  gint64 due = llround ((double) meter->age * R2_HOPS_PER_SECOND / meter->config->rate);

  r2_flux_restart (&self->flux);
  if (due - self->age_hops > LONGEST_GAP_HOPS) {
    forget (meter);
    self->age_hops = due;
  }
  while (self->age_hops < due)
    add_hop (self, self->tempo.mean, FALSE);
  if (self->hops - self->last_beat > LATEST_HOPS)
    self->confidence = 0;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Beat *self = (Beat *) meter;

  while (r2_flux_step (&self->flux, to))
    add_hop (self, (accent_at (self, SCORED_AHEAD) + accent_at (self, SCORED_AHEAD + 1)) / 2,
        r2_onset_pick (&self->flux, &self->rest) > 0);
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

const R2Family r2_family_beat = { sizeof (Beat), r2_flux_needs, init, clear, restart, forget,
  .follow = follow, .take = take };
