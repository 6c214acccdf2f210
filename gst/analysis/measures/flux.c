/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "flux.h"

#include "analysis/kernels/waveform.h"

#include <math.h>

/* "Fitted" means as in onset.c, unless it says on what. */

/* From SuperFlux: 2048 samples at 44.1 kHz, and quarter-tone bands. */
#define FRAME_SECONDS 0.046
#define LOWEST_HZ 30
#define BANDS_PER_OCTAVE 24
/* Fitted as in beat.c: the top of the bass, which holds a kick drum and a snare's body. */
#define BASS_HZ 320
/* Fitted: the flux peaks when a sound has come this far into the frame. */
#define PEAK_SECONDS 0.01
/* Fitted: what is left of the loudest band's power a hop later. It lasts through the breaths
 * between sung phrases. */
#define LOUDEST_BAND_DECAY 0.997F
/* Derived: a Hann window's mean square, and the half of the power that lies at negative
 * frequencies. */
#define MEAN_SQUARE_PER_POWER (2 / 0.375F)
/* Fitted to the tests' chords and hits: a run that begins amid sound has a hit there only if its
 * power changes by this factor, between two stretches of this length or from the run before. */
#define HIT_FACTOR 4
#define HIT_SECONDS 0.02
/* Derived: for (FRAME_SECONDS - PEAK_SECONDS) / 10 ms hops, a frame hangs over the run's start. */
#define EDGE_HOPS 4

/* A frame is held against those from `nearest` to `farthest` hops before it. Powers are floored at
 * a share of the loudest band's of late, so that the overall level does not matter. All of it
 * is fitted. */
typedef struct {
  int nearest, farthest;
  gboolean takes_neighbours;
  float floor_share, weight;
} Comparison;

static const Comparison recent = {
  .nearest = 2, .farthest = 4, .takes_neighbours = TRUE, .floor_share = 6e-6F, .weight = 1
};
static const Comparison distant = {
  .nearest = 3, .farthest = R2_FLUX_FRAMES, .floor_share = 1.3e-4F, .weight = 0.28F
};

/* The nearest power of two, or one and a half times one. */
static size_t
frame_for (const R2Config *config)
{
  double wanted = CLAMP (config->rate * FRAME_SECONDS, 16, 1 << 16);
  double half = exp2 (floor (log2 (wanted))) / 2;

  return (size_t) (half * round (wanted / half));
}

/* When a sound began, if its flux peaks at that hop. */
static gint64
time_of (const R2Config *config, gint64 hop)
{
  return (2 * hop + 1) * config->rate / (2 * (gint64) R2_HOPS_PER_SECOND);
}

static gint64
frame_end (const R2Config *config, gint64 hop)
{
  return time_of (config, hop) + (gint64) (PEAK_SECONDS * config->rate);
}

R2Needs
r2_flux_needs (const R2Config *config)
{
  size_t size = frame_for (config);

  return (R2Needs){ (gint64) size, frame_end (config, R2_HOPS_AHEAD) - time_of (config, 0) + 2,
    (gint64) size,
    r2_periodogram_footprint (size) + r2_filters_footprint (R2_FLUX_MOST_BANDS, size / 2), 0 };
}

static R2BinRange
shape_band (void *data, guint band, float *weights)
{
  const guint32 *corners = ((R2Flux *) data)->corners + band;
  R2BinRange bins = { corners[0] + 1, corners[2] - corners[0] - 1 };

  for (size_t i = 0; weights && i < bins.count; i++)
    weights[i] = fminf ((float) (i + 1) / (float) (corners[1] - corners[0]),
        (float) (bins.count - i) / (float) (corners[2] - corners[1]));
  return bins;
}

/* The band whose centre is the first at or above that bin, or else one past the last. */
static guint
band_at (const R2Flux *self, double bin)
{
  guint band = 0;

  while (band < self->bands && self->corners[band + 1] < bin)
    band++;
  return band;
}

gboolean
r2_flux_init (R2Flux *self, const R2Meter *meter)
{
  const R2Config *config = meter->config;
  size_t size = frame_for (config);
  double bin_hz = config->rate / (double) size;
  double top = CLAMP (R2_FLUX_HIGHEST_HZ / bin_hz, 4, (double) size / 2);
  guint corners = 0;

  for (int step = 0; corners < G_N_ELEMENTS (self->corners); step++) {
    double bin = round (fmin (LOWEST_HZ / bin_hz, 1) * exp2 ((double) step / BANDS_PER_OCTAVE));

    if (bin > top)
      break;
    if (corners == 0 || bin > self->corners[corners - 1])
      self->corners[corners++] = (guint32) bin;
  }
  self->meter = meter;
  self->kernels = r2_row_kernels (config->cpu);
  self->last_power = INFINITY;
  self->bands = corners - 2;
  self->bass_bands = MAX (band_at (self, BASS_HZ / bin_hz), 1);
  self->count = self->bands;
  return r2_periodogram_init (&self->periodogram, size, R2_WINDOW_HANN, config->cpu) &&
      r2_filters_init (&self->filters, self->kernels->lanes, self->bands, size / 2 + 1, shape_band,
          self);
}

gboolean
r2_flux_set_range (R2Flux *self, double low_hz, double high_hz)
{
  double bin_hz = self->meter->config->rate / (double) self->periodogram.length;
  guint first = band_at (self, low_hz / bin_hz), end = band_at (self, high_hz / bin_hz);

  self->first = MIN (first, self->bands - 1);
  self->count = MAX (end, self->first + 1) - self->first;
  return end > first;
}

void
r2_flux_clear (R2Flux *self)
{
  r2_periodogram_clear (&self->periodogram);
  r2_filters_clear (&self->filters);
}

void
r2_flux_restart (R2Flux *self)
{
  memset (self->frames, 0, sizeof self->frames);
  memset (self->hops, 0, sizeof self->hops);
  self->made = 0;
  self->band_peak = self->range_peak = (R2Envelope){ 0 };
  self->glitch = (R2Glitch){ 0 };
}

/* The run's start */

static double
mean_square (const R2Meter *meter, gint64 from, size_t count)
{
  const R2WaveformKernels *kernels = r2_waveform_kernels (meter->config->cpu, R2_SINGLE);
  double sum = 0;

  for (guint input = 0; input < meter->inputs; input++)
    sum += kernels->energy (r2_meter_samples (meter, input, from), count, 0);
  return sum / (double) count;
}

/* Whether the sound at the run's start is new there, and not just the middle of one. */
static gboolean
begins_anew (const R2Flux *self)
{
  const R2Meter *meter = self->meter;
  size_t count =
      (size_t) CLAMP (HIT_SECONDS * meter->config->rate, 1, (double) self->periodogram.length);
  double first = mean_square (meter, 0, count), second = mean_square (meter, (gint64) count, count);

  return meter->start == R2_START_FIRST ||
      fmax (first, second) >= HIT_FACTOR * fmin (first, second) ||
      (meter->start == R2_START_JOINED && first > HIT_FACTOR * self->last_power);
}

/* Hops */

static float *
frame_before (R2Flux *self, int hops)
{
  return self->frames[(self->made + R2_FLUX_FRAMES - hops) % R2_FLUX_FRAMES];
}

static void
add_rises (R2Flux *self, const Comparison *comparison, const float *bands, float loudest_band,
    float *rises)
{
  const R2RowKernels *kernels = self->kernels;
  float before[G_N_ELEMENTS (self->frames[0])] = { 0 };

  if (self->made < self->first_known + comparison->farthest)
    return;
  for (int hops = comparison->nearest; hops <= comparison->farthest; hops++)
    for (int side = -comparison->takes_neighbours; side <= comparison->takes_neighbours; side++)
      kernels->combine (frame_before (self, hops) + 1 + side, self->bands, 1, R2_COMBINE_MAX,
          before);
  kernels->add_rises (bands, before, self->bands,
      MAX (loudest_band * comparison->floor_share, 1e-30F), comparison->weight, rises);
}

static float
root_mean (const R2Flux *self, const float *rises, guint count)
{
  return sqrtf (self->kernels->sum (rises, count, 0) / (float) count);
}

static R2Hop
make_hop (R2Flux *self, gint64 end)
{
  const R2RowKernels *kernels = self->kernels;
  float bands[R2_FLUX_MOST_BANDS + R2_ROW_PADDING] = { 0 }, rises[G_N_ELEMENTS (bands)] = { 0 };
  R2Hop hop = { .is_at_edge = self->made < MAX (EDGE_HOPS, self->first_known + recent.farthest) };

  r2_glitch_watch (&self->glitch, self->meter, end - (gint64) self->periodogram.length,
      self->periodogram.length, 1. / R2_HOPS_PER_SECOND);
  hop.glitch = self->glitch.state;
  r2_periodogram_take (&self->periodogram, self->meter, end, R2_COMBINE_SET);
  kernels->filter (self->periodogram.power, &self->filters, bands);

  float loudest_band = (float) r2_envelope_follow (&self->band_peak,
      r2_waveform_kernels (self->meter->config->cpu, R2_SINGLE)->largest (bands, self->bands),
      LOUDEST_BAND_DECAY, hop.glitch);

  add_rises (self, &distant, bands, loudest_band, rises);
  hop.novelty = root_mean (self, rises + self->first, self->count);
  add_rises (self, &recent, bands, loudest_band, rises);
  memcpy (frame_before (self, 0) + 1, bands, self->bands * sizeof (float));

  hop.flux = root_mean (self, rises + self->first, self->count);
  hop.bass = root_mean (self, rises, self->bass_bands);
  hop.power = MEAN_SQUARE_PER_POWER * kernels->sum (bands + self->first, self->count, 0);
  hop.bass_power = MEAN_SQUARE_PER_POWER * kernels->sum (bands, self->bass_bands, 0);
  hop.loudest =
      (float) r2_envelope_follow (&self->range_peak, hop.power, R2_PEAK_POWER_DECAY, hop.glitch);
  hop.whole_power = self->last_power = MEAN_SQUARE_PER_POWER * kernels->sum (bands, self->bands, 0);
  return hop;
}

/* A frame that hung over the run's end would show the splatter of its edge, so there is none. */
gboolean
r2_flux_step (R2Flux *self, gint64 to)
{
  const R2Config *config = self->meter->config;
  gint64 samples = r2_meter_end (self->meter);

  if (time_of (config, MAX (self->made - R2_HOPS_AHEAD, 0)) >= to ||
      (!self->meter->audio->finished &&
          frame_end (config, MAX (self->made, R2_HOPS_AHEAD)) > samples))
    return FALSE;
  if (self->made == 0)
    self->first_known = begins_anew (self) ? -R2_FLUX_FRAMES : EDGE_HOPS;
  do {
    gint64 end = frame_end (config, self->made);
    R2Hop hop = *r2_flux_hop (self, R2_HOPS_AHEAD);

    hop.flux = hop.novelty = hop.bass = 0;
    hop.is_at_edge = TRUE;
    self->hops[self->made % G_N_ELEMENTS (self->hops)] =
        end <= samples ? make_hop (self, end) : hop;
  } while (++self->made <= R2_HOPS_AHEAD);
  return TRUE;
}
