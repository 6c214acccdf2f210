/* `onset`: peaks of the spectral flux, after Böck and Widmer's SuperFlux.
 *
 * The flux is how far log-spaced bands have risen above their neighbours of a moment ago, so that a
 * vibrato, which only moves a partial to the next band, has none. Levels are floored at a share of
 * the loudest of late, so the overall level does not matter. */
#include "periodogram.h"

#include "analysis/kernels/rows.h"

#include <math.h>

#define FRAME_SECONDS 0.04
#define HOPS_PER_SECOND 100
#define LOWEST_HZ 30
#define HIGHEST_HZ 16000
#define BANDS_PER_OCTAVE 24
#define MOST_BANDS 256
/* A frame is held against this many before it. */
#define KEPT_FRAMES 6
/* The floor's share of the loudest band's power, and how much of that is left a hop later. */
#define FLOOR_SHARE 5e-5
#define LOUDEST_DECAY 0.99
/* A peak is the greatest flux from some hops before it to some after, and stands above the mean of
 * those before by a factor and a margin. */
#define HOPS_BEFORE 5
#define HOPS_AFTER 3
#define MEAN_HOPS 10
#define KEPT_HOPS 16
/* In so many hops the flux is that of the run's edge, which must not hide a note just after it. */
#define EDGE_HOPS 4
#define MEAN_FACTOR 1.5
#define MARGIN 5.8
/* The flux peaks when a sound has come this far into the frame. */
#define PEAK_SECONDS 0.008
/* This much flux is a strength of a half. */
#define HALF_STRENGTH 100

typedef struct {
  R2Meter meter;
  const R2RowKernels *kernels;
  R2Periodogram periodogram;
  guint bands;
  guint32 edges[MOST_BANDS + 1];

  /* How many hops have their flux, and the first that may have another onset. */
  gint64 hops, rested;
  float loudest;
  /* Rings: each band's greatest power among its neighbours, and the flux. */
  float spread[KEPT_FRAMES][MOST_BANDS + R2_ROW_PADDING];
  float flux[KEPT_HOPS];
  double strongest;
} Onset;

static size_t
frame_for (const R2Config *config)
{
  return (size_t) CLAMP (config->rate * FRAME_SECONDS, 16, 1 << 16);
}

/* When a sound began, if its flux peaks at that hop. */
static gint64
time_of (const R2Config *config, gint64 hop)
{
  return (2 * hop + 1) * config->rate / (2 * (gint64) HOPS_PER_SECOND);
}

static gint64
frame_end (const R2Config *config, gint64 hop)
{
  return time_of (config, hop) + (gint64) (PEAK_SECONDS * config->rate);
}

static R2Needs
needs (const R2Config *config)
{
  size_t size = r2_next_power_of_two (frame_for (config));

  return (R2Needs){ (gint64) size, frame_end (config, HOPS_AFTER) - time_of (config, 0) + 1,
    (gint64) size, r2_periodogram_footprint (size), 0 };
}

static gboolean
init (R2Meter *meter)
{
  Onset *self = (Onset *) meter;
  const R2Config *config = meter->config;
  size_t frame = frame_for (config), size = r2_next_power_of_two (frame);
  double bin_hz = config->rate / (double) size;
  /* A band is at least a bin of the frame before it was padded. */
  double least_hz = fmax (config->rate / (double) frame, bin_hz);
  double high_hz = fmin (HIGHEST_HZ, config->rate / 2.), hz = fmin (LOWEST_HZ, high_hz / 2);

  self->kernels = r2_row_kernels (config->cpu);
  self->edges[0] = (guint32) lround (hz / bin_hz);
  while (self->bands < MOST_BANDS &&
      (hz = fmax (hz + least_hz, hz * exp2 (1. / BANDS_PER_OCTAVE))) <= high_hz)
    self->edges[++self->bands] = (guint32) lround (hz / bin_hz);
  return r2_periodogram_init (&self->periodogram, frame, size, R2_WINDOW_HANN, config->cpu);
}

static void
clear (R2Meter *meter)
{
  r2_periodogram_clear (&((Onset *) meter)->periodogram);
}

static void
restart (R2Meter *meter)
{
  Onset *self = (Onset *) meter;

  memset (self->spread, 0, sizeof self->spread);
  memset (self->flux, 0, sizeof self->flux);
  self->hops = self->rested = 0;
  self->loudest = 0;
  self->strongest = 0;
}

/* Fills `power` from its second place on. */
static void
form_bands (Onset *self, gint64 end, float *power)
{
  r2_periodogram_take (&self->periodogram, &self->meter, end, R2_COMBINE_SET);
  self->loudest *= (float) LOUDEST_DECAY;
  for (guint band = 0; band < self->bands; band++) {
    float sum = 0;

    for (guint32 bin = self->edges[band]; bin < self->edges[band + 1]; bin++)
      sum += self->periodogram.power[bin];
    power[band + 1] = sum;
    self->loudest = MAX (self->loudest, sum);
  }
}

/* The sum of the rises, in nepers of power. The edge at a run's end is no onset. */
static float
next_flux (Onset *self)
{
  gint64 end = frame_end (self->meter.config, self->hops);
  float power[MOST_BANDS + 2] = { 0 }, ratios[MOST_BANDS + R2_ROW_PADDING] = { 0 };
  float *spread = self->spread[self->hops % KEPT_FRAMES];

  if (end > self->meter.audio->end || self->bands == 0)
    return 0;
  form_bands (self, end, power);

  float floor = MAX (self->loudest * (float) FLOOR_SHARE, 1e-30F);

  for (int i = 0; i < KEPT_FRAMES; i++)
    self->kernels->combine (self->spread[i], self->bands, 1, R2_COMBINE_MAX, ratios);
  for (guint band = 0; band < self->bands; band++) {
    ratios[band] = (power[band + 1] + floor) / (ratios[band] + floor);
    spread[band] = MAX (MAX (power[band], power[band + 1]), power[band + 2]);
  }
  self->kernels->logarithms (ratios, self->bands, 0, 0, power);
  return self->kernels->sum (power, self->bands, 0);
}

static float
flux_at (const Onset *self, gint64 hop)
{
  return self->flux[(hop + KEPT_HOPS) % KEPT_HOPS];
}

static double
strength_at (const Onset *self, gint64 hop)
{
  double flux = flux_at (self, hop), mean = 0;

  for (int i = -HOPS_BEFORE; i <= HOPS_AFTER; i++)
    if (i < 0 ? flux_at (self, hop + i) >= flux : flux_at (self, hop + i) > flux)
      return 0;
  for (int i = 1; i <= MEAN_HOPS; i++)
    mean +=
        flux_at (self, hop > EDGE_HOPS ? MAX (hop - i, EDGE_HOPS) : hop - i) / (double) MEAN_HOPS;
  return flux > MEAN_FACTOR * mean + MARGIN ? flux / (flux + HALF_STRENGTH) : 0;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Onset *self = (Onset *) meter;

  for (;
       to > 0 && (self->hops < HOPS_AFTER || time_of (meter->config, self->hops - HOPS_AFTER) < to);
       self->hops++) {
    self->flux[self->hops % KEPT_HOPS] = next_flux (self);

    gint64 hop = self->hops - HOPS_AFTER;
    double strength = hop >= self->rested ? strength_at (self, hop) : 0;

    self->strongest = fmax (self->strongest, strength);
    self->rested = strength > 0 ? hop + HOPS_BEFORE + 1 : self->rested;
  }
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  follow (meter, end);
  values[0] = ((Onset *) meter)->strongest;
  ((Onset *) meter)->strongest = 0;
}

const R2Family r2_family_onset = { sizeof (Onset), needs, init, clear, restart, .follow = follow,
  .take = take };
