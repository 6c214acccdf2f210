/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `cutoff`: the lowest cliff in the mean spectrum, beyond which nothing comes back up. */
#include "meter.h"
#include "periodogram.h"

#include "analysis/kernels/rows.h"

#include <math.h>

#define FRAME_SECONDS 0.022
#define FRAMES_PER_FLOAT_SUM 64
/* A median over this many bins takes out tones. */
#define MEDIAN_BINS 13
#define LOWEST_HZ 1500
/* A cliff falls this far within this share of its frequency. One that lands on the floor may be
 * lower, if it is steeper. */
#define CLIFF_DB 22
#define CLIFF_WIDTH 0.14
#define LOW_CLIFF_DB 12
#define LOW_CLIFF_WIDTH 0.04
#define FLOOR_DB 3
/* A cliff that does not land on the floor must be this deep at twice its width. */
#define DEEP_DB 35
/* A cliff's top is where the level stops rising by this much in a twentieth of the frequency. */
#define SLOPE_DB 3
/* The cutoff lies this far down a cliff, or halfway down a low one. */
#define EDGE_DB 11
/* Under the strongest bin: nothing that deep counts, as leakage and rounding lie there. */
#define DEPTH_DB 135
/* Fewer seconds than this can lack treble by chance, so shorter results share their frames. */
#define LEAST_SECONDS 1
/* A passage with no treble shows no cliff. The last one stands until the level beyond it rises by
 * this much. */
#define FILLED_DB 12

typedef struct {
  R2Meter meter;
  R2Periodogram periodogram;
  /* Where the next frame ends, and how many the result has had. */
  gint64 next;
  guint64 frames;
  double *totals;
  /* Scratch: the spectrum in dB, its median, and the greatest of that from each bin up. */
  float *db, *smooth, *above;
  /* The last cliff, in bins, which may be 0; and the level beyond it then. */
  size_t cliff;
  float foot_db;
  gboolean has_had_enough;
} Cutoff;

static size_t
frame_for (const R2Config *config)
{
  return (size_t) exp2 (CLAMP (round (log2 (config->rate * FRAME_SECONDS)), 6, 16));
}

static R2Needs
needs (const R2Config *config)
{
  gint64 frame = (gint64) frame_for (config);

  return (R2Needs){ 2 * frame, 0, frame, 2 * r2_periodogram_footprint (frame_for (config)), 0 };
}

static gboolean
init (R2Meter *meter)
{
  Cutoff *self = (Cutoff *) meter;
  size_t frame = frame_for (meter->config), stride = r2_row_stride (frame / 2 + 1);

  self->totals = r2_alloc (stride * sizeof (double));
  self->db = r2_alloc (3 * stride * sizeof (float));
  if (!self->totals || !self->db)
    return FALSE;
  self->smooth = self->db + stride;
  self->above = self->smooth + stride;
  return r2_periodogram_init (&self->periodogram, frame, R2_WINDOW_BLACKMAN, meter->config->cpu);
}

static void
clear (R2Meter *meter)
{
  Cutoff *self = (Cutoff *) meter;

  r2_periodogram_clear (&self->periodogram);
  r2_free (self->totals);
  r2_free (self->db);
}

static void
forget_frames (Cutoff *self)
{
  memset (self->totals, 0, self->periodogram.bins * sizeof (double));
  self->frames = 0;
}

/* A frame that hung over the run's start would show the splatter of its edge. */
static void
restart (R2Meter *meter)
{
  Cutoff *self = (Cutoff *) meter;

  forget_frames (self);
  self->next = (gint64) self->periodogram.length;
  self->cliff = 0;
  self->has_had_enough = FALSE;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Cutoff *self = (Cutoff *) meter;

  for (; self->next <= to; self->next += (gint64) self->periodogram.length) {
    r2_periodogram_take (&self->periodogram, meter, self->next,
        self->frames % FRAMES_PER_FLOAT_SUM ? R2_COMBINE_ADD : R2_COMBINE_SET);
    if (++self->frames % FRAMES_PER_FLOAT_SUM == 0)
      r2_row_kernels (meter->config->cpu)
          ->accumulate (self->periodogram.power, self->periodogram.bins, self->totals);
  }
}

static float
median (const float *values, size_t count)
{
  float sorted[MEDIAN_BINS] = { 0 };

  for (size_t i = 0; i < count; i++) {
    size_t at = i;

    for (; at > 0 && sorted[at - 1] > values[i]; at--)
      sorted[at] = sorted[at - 1];
    sorted[at] = values[i];
  }
  return sorted[count / 2];
}

static double
mean_power (const Cutoff *self, size_t bin)
{
  return (self->totals[bin] +
             (self->frames % FRAMES_PER_FLOAT_SUM ? self->periodogram.power[bin] : 0)) /
      (double) self->frames;
}

static void
smooth_spectrum (Cutoff *self)
{
  size_t bins = self->periodogram.bins;
  double floor = DBL_MIN;

  for (size_t bin = 0; bin < bins; bin++)
    floor = fmax (floor, mean_power (self, bin) * pow (10, -DEPTH_DB / 10.));
  for (size_t bin = 0; bin < bins; bin++)
    self->db[bin] = (float) (10 * log10 (mean_power (self, bin) + floor));
  for (size_t bin = bins; bin-- > 0;) {
    size_t from = bin - MIN (bin, MEDIAN_BINS / 2);

    self->smooth[bin] = median (self->db + from, MIN (bin + MEDIAN_BINS / 2 + 1, bins) - from);
    self->above[bin] =
        bin + 1 < bins ? fmaxf (self->smooth[bin], self->above[bin + 1]) : self->smooth[bin];
  }
}

/* The most that is left, from that share above a bin on. */
static float
beyond (const Cutoff *self, size_t bin, double share)
{
  return self
      ->above[MIN (bin + (size_t) fmax ((double) bin * share, 4), self->periodogram.bins - 4)];
}

/* The land before a cliff is high for a good way, which the far side of a lone peak is not. */
static gboolean
is_cliff (const Cutoff *self, size_t bin)
{
  float shelf = self->smooth[bin], foot = beyond (self, bin, CLIFF_WIDTH);
  gboolean lands = foot < beyond (self, self->periodogram.bins, 0) + FLOOR_DB;

  if (!(lands && shelf > beyond (self, bin, LOW_CLIFF_WIDTH) + LOW_CLIFF_DB) &&
      !(shelf > foot + CLIFF_DB &&
          (lands ||
              fmaxf (shelf, self->smooth[bin - bin / 8]) >
                  beyond (self, bin, 2 * CLIFF_WIDTH) + DEEP_DB)))
    return FALSE;
  for (size_t i = bin - bin / 3; i < bin; i++)
    if (self->smooth[i] < (shelf + foot) / 2)
      return FALSE;
  return TRUE;
}

/* In bins; 0 if there is none. */
static size_t
find_cliff (const Cutoff *self, size_t lowest)
{
  size_t top = self->periodogram.bins - 1, bin = MAX (lowest, MEDIAN_BINS);

  while (bin + MEDIAN_BINS < top && !is_cliff (self, bin))
    bin++;
  if (bin + MEDIAN_BINS >= top)
    return 0;

  float foot = beyond (self, bin, CLIFF_WIDTH);

  /* A resampler's slope begins gently. */
  for (size_t least = bin - bin / 8;
       bin > least && self->smooth[bin - bin / 20] > self->smooth[bin] + SLOPE_DB;)
    bin--;

  float edge = self->smooth[bin] - fminf (EDGE_DB, 0.6F * (self->smooth[bin] - foot));

  while (bin < top && self->above[bin + 1] > edge)
    bin++;
  return bin;
}

static void
judge (Cutoff *self, size_t lowest)
{
  smooth_spectrum (self);

  size_t cliff = find_cliff (self, lowest);

  if (cliff || !self->has_had_enough ||
      (self->cliff && beyond (self, self->cliff, LOW_CLIFF_WIDTH) > self->foot_db + FILLED_DB)) {
    self->cliff = cliff;
    self->foot_db = beyond (self, cliff, LOW_CLIFF_WIDTH);
  }
}

/* Short results repeat the last, but for those at a run's start, which use the frames so far.
 */
static void
take (R2Meter *meter, gint64 end, double *values)
{
  Cutoff *self = (Cutoff *) meter;
  const R2Config *config = meter->config;
  double bin_hz = config->rate / (double) self->periodogram.length;

  follow (meter, end);

  gboolean has_enough = (double) (self->frames + 1) >= LEAST_SECONDS * bin_hz;

  if (self->frames > 0 && (has_enough || !self->has_had_enough))
    judge (self, (size_t) (fmax (LOWEST_HZ, config->low_hz) / bin_hz));
  if (has_enough)
    forget_frames (self);
  self->has_had_enough |= has_enough;
  values[R2_CUTOFF] =
      self->cliff ? fmin (((double) self->cliff + 0.5) * bin_hz, config->high_hz) : config->high_hz;
}

const R2Family r2_family_cutoff = { .size = sizeof (Cutoff),
  .needs = needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take,
  .depends_on = R2_CHANGE_RANGE };
