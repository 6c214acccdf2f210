/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `pitch`, `pitch-confidence` and `note`.
 *
 * The audio is band-passed, which leaves out most noise, and decimated. Stretches of a few of the
 * longest periods give candidates, and a contour through them decides each frame a few frames
 * later. A result has the pitch that carries the most energy in its span. */
#include "meter.h"
#include "voicing.h"

#include "analysis/frames/window.h"
#include "analysis/kernels/waveform.h"

#include <math.h>

/* For a range that starts at 0; and the least that any range counts as starting at. */
#define USUAL_LOWEST_HZ 30
#define LOWEST_HZ 10
/* A pitch this close to the range is in it. */
#define RANGE_SLACK 1.02
#define PERIODS 2.4
/* A shorter stretch of noise can seem to repeat. */
#define SHORTEST_SECONDS 0.04
#define LONGEST_STRETCH (1 << 16)

/* The low-pass is 6 dB down at this multiple of the highest pitch, or of this many Hz if that is
 * more. The rate that is left is some times that. */
#define PASSED 1.1
#define LEAST_PASSED_PITCH_HZ 1200
#define OVERSAMPLING 3.5
#define FILTER_CYCLES 3
#define HIGH_PASS_HZ 120
#define SETTLING_SECONDS 0.004
/* With less than this share of the power, what got through is only the filter's leak. */
#define LEAST_PASSED_SHARE 1e-4

#define HOP_SECONDS 0.01
#define HOPS_PER_STRETCH 5
#define AHEAD_SECONDS 0.09

/* A pitch must still repeat after this long. */
#define LASTING_SECONDS 0.004

/* Within a result, pitches this close are one. */
#define SAME_OCTAVES 0.06
#define MOST_NOTES 24

typedef struct {
  /* In samples of the audio: the decimation, and the filter's length. */
  gint64 step, taps;
  double cutoff_hz, lowest_hz, hop_seconds;
  /* In decimated samples: a stretch, and what the high-pass needs before the first. */
  gint64 length, settling;
  /* A frame is decided this many frames later. */
  gint64 decision_lag;
} Plan;

/* Sums that are weighted by energy. */
typedef struct {
  double energy, octaves, match;
} Note;

typedef struct {
  R2Meter meter;
  Plan plan;
  const R2WaveformKernels *kernels;
  float *filter;
  /* The decimated audio, filled up to `filtered`. Sample i is centred on sample i x step. */
  R2History low;
  gint64 filtered;
  /* For each input: what the high-pass takes off. */
  double *low_passed;
  R2Period *period;
  R2Voicing voicing;

  R2Contour contour;
  /* How many of the contour's frames it has decided. */
  gint64 decided;
  /* The notes of the result under way. The first stands for having no pitch. */
  Note notes[MOST_NOTES];
  guint note_count;
  double hz, confidence;
} Pitch;

static gboolean
frames_leave_gaps (const R2Settings *s)
{
  return s->frame_samples > 0 && s->hop_samples > s->frame_samples;
}

/* Samples from a result to the middle of its frame. */
static gint64
shift_for (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return s->interval_ns == 0 && s->frame_samples > 0 && !frames_leave_gaps (s)
      ? (gint64) r2_frame_middle (s->edges, s->frame_samples, s->hop_samples) - s->hop_samples / 2
      : 0;
}

static Plan
plan_for (const R2Config *config)
{
  Plan plan = { .lowest_hz =
                    (config->low_hz > 0 ? fmax (config->low_hz, LOWEST_HZ) : USUAL_LOWEST_HZ) /
        RANGE_SLACK,
    .cutoff_hz = fmin (PASSED * fmax (config->high_hz, LEAST_PASSED_PITCH_HZ), config->rate / 2.) };
  double seconds = fmax (PERIODS / plan.lowest_hz, SHORTEST_SECONDS);

  plan.step = (gint64) fmax (config->rate / (OVERSAMPLING * plan.cutoff_hz), 1);
  plan.taps = R2_TAP_MULTIPLE *
      (gint64) ceil (FILTER_CYCLES * config->rate / plan.cutoff_hz / R2_TAP_MULTIPLE);
  plan.length = (gint64) CLAMP (seconds * config->rate / (double) plan.step, 16, LONGEST_STRETCH);
  plan.settling = MIN ((gint64) (SETTLING_SECONDS * config->rate) / plan.step, plan.length / 2);
  plan.hop_seconds = HOP_SECONDS *
      fmax (floor (fmax (seconds, 16. / config->rate) / HOPS_PER_STRETCH / HOP_SECONDS), 1);
  plan.decision_lag =
      (gint64) CLAMP ((AHEAD_SECONDS - seconds / 2) / plan.hop_seconds, 0, R2_CONTOUR_FRAMES - 2);
  return plan;
}

/* The first stretches lie later than their frames, so as to be inside the run. */
static R2Needs
needs (const R2Config *config)
{
  Plan plan = plan_for (config);
  gint64 stretch = (plan.length + 2) * plan.step + plan.taps;
  gint64 wait = (gint64) ceil ((double) plan.decision_lag * plan.hop_seconds * config->rate);

  return (R2Needs){ 2 * stretch + plan.settling * plan.step + ABS (shift_for (config)),
    MAX (wait + stretch / 2 + shift_for (config), 1), stretch,
    r2_period_footprint (plan.length) + 12. * (double) plan.taps, 32. * (double) plan.length };
}

/* A windowed sinc, whose middle is tap `taps / 2`. */
static void
design_filter (const Pitch *self)
{
  size_t taps = self->plan.taps;
  double cycles = self->plan.cutoff_hz / self->meter.config->rate;
  g_autofree double *window = g_new (double, taps);

  r2_window_fill (R2_WINDOW_BLACKMAN, 0, window, taps);
  for (size_t i = 0; i < taps; i++) {
    double x = G_PI * ((double) i - (double) taps / 2);

    self->filter[i] = (float) (window[i] * (2 * i == taps ? 2 * cycles : sin (2 * cycles * x) / x));
  }
}

static gboolean
init (R2Meter *meter)
{
  Pitch *self = (Pitch *) meter;
  const R2Config *config = meter->config;
  Plan plan = self->plan = plan_for (config);
  double longest =
      fmin (config->rate / plan.lowest_hz / (double) plan.step + 2, (double) plan.length / 2);

  self->kernels = r2_waveform_kernels (config->cpu, R2_SINGLE);
  self->filter = r2_alloc (plan.taps * sizeof (float));
  self->period = r2_period_new (plan.length, (size_t) longest, config->cpu);
  self->low_passed = r2_alloc (meter->inputs * sizeof (double));
  if (self->filter)
    design_filter (self);
  return self->filter && self->low_passed && self->period &&
      r2_history_init (&self->low, meter->inputs, 2 * plan.length, plan.length, R2_SINGLE);
}

static void
clear (R2Meter *meter)
{
  Pitch *self = (Pitch *) meter;

  r2_free (self->filter);
  r2_free (self->low_passed);
  r2_history_clear (&self->low);
  g_clear_pointer (&self->period, r2_period_free);
}

static void
restart (R2Meter *meter)
{
  Pitch *self = (Pitch *) meter;

  self->contour.count = self->contour.settled = self->decided = self->filtered = self->note_count =
      0;
  self->voicing = (R2Voicing){ 0 };
  self->hz = self->confidence = 0;
}

/* Frames */

static gint64
middle_of (const Pitch *self, gint64 frame)
{
  return (gint64) (((double) frame + 0.5) * self->plan.hop_seconds * self->meter.config->rate);
}

/* A first-order high-pass, which keeps hum from making a multiple of the period the better match.
 */
static void
high_pass (const Pitch *self, float *samples, size_t count, double *state)
{
  double coefficient =
      -expm1 (-2 * G_PI * HIGH_PASS_HZ * (double) self->plan.step / self->meter.config->rate);
  double low_passed = self->filtered > 0 ? *state : samples[0];

  for (size_t i = 0; i < count; i++) {
    double rest = samples[i] - low_passed;

    low_passed += coefficient * rest;
    samples[i] = (float) rest;
  }
  *state = low_passed;
}

static void
filter_stretch (Pitch *self, gint64 from, gint64 to)
{
  const Plan *plan = &self->plan;

  from = MAX (from, self->filtered);
  if (from >= to)
    return;

  R2Rows rows = r2_history_at (&self->low, from);

  for (guint input = 0; input < rows.channels; input++) {
    self->kernels->decimate (r2_meter_samples (&self->meter, input,
                                 from * plan->step - plan->taps / 2),
        plan->step, self->filter, plan->taps, to - from, r2_rows_get (&rows, input));
    high_pass (self, r2_rows_get (&rows, input), to - from, &self->low_passed[input]);
  }
  r2_history_commit (&self->low, from, to - from);
  self->filtered = to;
}

/* Returns the stretches' energy, or 0 if that is only what leaked through the filter. */
static double
add_stretches (Pitch *self, gint64 from, gint64 to)
{
  R2Rows rows = r2_history_at (&self->low, from);
  size_t count = MAX (to - from, 0), unfiltered = count * self->plan.step;
  double whole = 0;

  filter_stretch (self, from - self->plan.settling, MIN (from, to));
  filter_stretch (self, from, to);
  for (guint input = 0; count > 0 && input < rows.channels; input++) {
    const float *low = r2_rows_get (&rows, input);

    r2_period_add (self->period, low, count);
    whole += self->kernels->energy (r2_meter_samples (&self->meter, input, from * self->plan.step),
        unfiltered, self->low_passed[input]);
  }

  double energy = r2_period_energy (self->period);

  return energy * (double) self->plan.step > LEAST_PASSED_SHARE * whole ? energy : 0;
}

/* The mean square at the frame's own moment, which is at least a period long. */
static double
power_at (const Pitch *self, const R2ContourFrame *frame, gint64 middle, gint64 from, gint64 to)
{
  double hop = HOP_SECONDS * self->meter.config->rate / (double) self->plan.step;
  gint64 count = MIN ((gint64) fmax (hop, frame->candidates[1].samples) + 1, to - from);
  R2Rows rows = r2_history_at (&self->low, CLAMP (middle - count / 2, from, to - count));
  double energy = 0;

  for (guint input = 0; input < rows.channels; input++) {
    const float *low = r2_rows_get (&rows, input);

    energy += self->kernels->energy (low, count, self->kernels->mean (low, count));
  }
  return energy / (double) count;
}

/* FALSE if the next frame's samples have not all come, and `allows_partial` is not set. Stretches
 * keep clear of the run's ends. */
static gboolean
add_frame (Pitch *self, gboolean allows_partial)
{
  const Plan *plan = &self->plan;
  gint64 samples = r2_meter_end (&self->meter);
  gint64 middle = middle_of (self, self->contour.count);
  gint64 first = plan->taps / 2 / plan->step + 1 + plan->settling,
         end = (samples - plan->taps / 2) / plan->step;
  gint64 from = MAX (middle / plan->step - plan->length / 2, first), to = from + plan->length;

  /* What is waited for must not look farther ahead than any other frame does. */
  if (!self->meter.family->is_immediate)
    to = MIN (to, middle / plan->step + plan->length - plan->length / 2);
  if (self->meter.audio->finished ? middle >= samples && self->contour.count > 0
                                  : to > end && !allows_partial)
    return FALSE;
  if (to > end) {
    from = MAX (self->meter.family->is_immediate ? end - plan->length : from, first);
    to = end;
  }

  R2ContourFrame *frame = r2_contour_frame (&self->contour, self->contour.count);
  R2Evidence evidence = { .rate = self->meter.config->rate / (double) plan->step,
    .hop_seconds = plan->hop_seconds };

  frame->energy = add_stretches (self, from, to);
  frame->count = 1 +
      r2_period_find (self->period, LASTING_SECONDS * evidence.rate, frame->candidates + 1,
          &evidence.chance);
  frame->count = frame->energy > 0 ? frame->count : 1;
  frame->candidates[0] =
      (R2Repeat){ 0, frame->count > 1 ? frame->candidates[1].match : 0, R2_SURE_MATCH, 0 };
  if (!self->meter.family->is_immediate) {
    evidence.power = frame->count > 1 ? frame->energy / (double) (to - from) : 0;
    evidence.middle_power =
        frame->count > 1 ? power_at (self, frame, middle / plan->step, from, to) : 0;
    r2_glitch_watch (&self->voicing.glitch, &self->meter, from * plan->step - plan->taps / 2,
        (size_t) (MAX (to - from, 0) * plan->step + plan->taps), plan->hop_seconds);
    r2_voicing_weigh (&self->voicing, &evidence, frame);
  }
  r2_contour_extend (&self->contour, HOP_SECONDS / plan->hop_seconds);
  return TRUE;
}

/* Results */

/* The note that a pitch is close to, or else a new note, or else the lightest. */
static Note *
note_for (Pitch *self, double octaves)
{
  Note *lightest = &self->notes[1];

  for (Note *note = lightest; note < self->notes + self->note_count; note++) {
    if (fabs (note->octaves - octaves * note->energy) < SAME_OCTAVES * note->energy)
      return note;
    lightest = note->energy < lightest->energy ? note : lightest;
  }
  lightest = self->note_count < MOST_NOTES ? &self->notes[self->note_count++] : lightest;
  *lightest = (Note){ 0 };
  return lightest;
}

/* An immediate result is due as soon as its spectrum is. So that it is of the same sound, a stretch
 * must lie in one of the spectrum's frames, or be the last before the end of a short one. */
static gboolean
is_skipped (const Pitch *self, gint64 frame)
{
  const Plan *plan = &self->plan;
  const R2Config *config = self->meter.config;
  const R2Settings *s = &config->settings;

  if (!self->meter.family->is_immediate || !frames_leave_gaps (s) || frame == 0)
    return FALSE;

  gint64 hop = s->hop_samples;
  gint64 end = self->meter.origin - self->meter.audio->run_start +
      (middle_of (self, frame) / plan->step + (plan->length + 1) / 2) * plan->step + plan->taps / 2;
  gint64 first_due =
      (gint64) r2_frame_middle (s->edges, s->frame_samples, hop) + (s->frame_samples + 1) / 2;
  gint64 early = ((first_due - end) % hop + hop) % hop;

  return early > MAX (s->frame_samples - plan->length * plan->step,
                     (gint64) (plan->hop_seconds * config->rate) + plan->step);
}

static void
decide_frame (Pitch *self)
{
  const R2Config *config = self->meter.config;
  const R2Repeat *choice = r2_contour_choice (&self->contour, self->decided);
  double energy = r2_contour_frame (&self->contour, self->decided)->energy;
  double hz = choice->samples > 0 ? config->rate / (choice->samples * (double) self->plan.step) : 0;
  gboolean in_range = hz >= self->plan.lowest_hz && hz <= config->high_hz * RANGE_SLACK;
  gboolean counts =
      in_range && (!self->meter.family->is_immediate || choice->match >= R2_SURE_MATCH);

  if (is_skipped (self, self->decided++))
    return;
  if (self->note_count == 0)
    self->notes[self->note_count++] = (Note){ 0 };

  double octaves = counts ? log2 (hz) : 0;
  Note *note = counts ? note_for (self, octaves) : self->notes;

  note->energy += energy;
  note->octaves += energy * octaves;
  note->match += hz == 0 || in_range ? energy * choice->match : 0;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Pitch *self = (Pitch *) meter;

  while (middle_of (self, self->decided) < to + shift_for (meter->config)) {
    while (self->contour.count <= self->decided + self->plan.decision_lag)
      if (!add_frame (self, FALSE))
        return;
    decide_frame (self);
  }
}

static void
sum_up (Pitch *self)
{
  const Note *heaviest = self->notes;
  double pitched = 0;

  for (const Note *note = self->notes + 1; note < self->notes + self->note_count; note++) {
    heaviest = heaviest == self->notes || note->energy > heaviest->energy ? note : heaviest;
    pitched += note->energy;
  }
  heaviest = pitched > self->notes[0].energy ? heaviest : self->notes;
  self->hz = heaviest > self->notes ? exp2 (heaviest->octaves / heaviest->energy) : 0;
  self->confidence = heaviest->energy > 0 ? fmin (heaviest->match / heaviest->energy, 1) : 0;
  self->note_count = 0;
}

/* A result with no frame of its own repeats the last, or at the start takes the first. */
static const Pitch *
end_result (R2Meter *meter, gint64 end)
{
  Pitch *self = (Pitch *) meter;

  follow (meter, end);
  if (self->contour.count == 0)
    add_frame (self, meter->family->is_immediate);
  while (self->decided < self->contour.count &&
      (self->decided == 0 || middle_of (self, self->decided) < end + shift_for (meter->config)))
    decide_frame (self);
  if (self->note_count > 0)
    sum_up (self);
  return self;
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  const Pitch *self = end_result (meter, end);

  values[R2_PITCH] = self->hz;
  values[R2_PITCH_CONFIDENCE] = self->confidence;
  values[R2_NOTE] =
      self->hz > 0 ? 69 + 12 * log2 (self->hz / meter->config->settings.reference_hz) : 0;
}

static void
take_immediate (R2Meter *meter, gint64 end, double *values)
{
  const Pitch *self = end_result (meter, end);

  values[R2_IMMEDIATE_PITCH] = self->hz;
  values[R2_IMMEDIATE_CONFIDENCE] = self->confidence;
}

const R2Family r2_family_pitch = { .size = sizeof (Pitch),
  .needs = needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take,
  .depends_on = R2_CHANGE_RANGE };

const R2Family r2_family_immediate_pitch = { .size = sizeof (Pitch),
  .needs = needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take_immediate,
  .is_immediate = TRUE,
  .depends_on = R2_CHANGE_RANGE };
