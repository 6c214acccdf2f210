/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "weigher.h"
#include "prediction.h"

#include "analysis/bands/weighting.h"

#include <math.h>

/* The poles at 20.6 Hz have died away by then. A calibration has no phase, so it reaches as far
 * back as ahead, and its detail in the bass takes longer. */
#define RESPONSE_SECONDS 0.08
#define CALIBRATED_SECONDS 0.6
/* Over a part of a block, the mean of a tone of 10 Hz or more is within this many standard
 * deviations of 0. */
#define PARTS 4
#define MEAN_DEVIATIONS 0.35
/* A run that begins with this many zeros begins in silence. */
#define SILENT_SAMPLES 16

static R2WeigherShape
shape_for (const R2Config *config)
{
  gboolean calibrated = config->settings.calibration != NULL;
  size_t taps = r2_next_power_of_two ((size_t) CLAMP (config->rate *
          (calibrated ? CALIBRATED_SECONDS : RESPONSE_SECONDS),
      1024, 1 << 18));
  size_t size = (calibrated ? 2 : 4) * taps;

  return (R2WeigherShape){ size, taps, calibrated ? taps / 2 : taps / 16, size - taps };
}

R2Needs
r2_weigher_needs (const R2Config *config)
{
  R2WeigherShape shape = shape_for (config);

  return (R2Needs){ (gint64) shape.size, (gint64) (shape.block + shape.lead + R2_WEIGHER_MARGIN),
    (gint64) shape.size, 14. * sizeof (float) * (double) shape.size,
    3. * sizeof (float) * (double) shape.size };
}

/* Half a Hann window over the outer part of each side. */
static float
taper (const R2WeigherShape *shape, size_t tap)
{
  size_t length = shape->taps - 2 * (size_t) R2_WEIGHER_MARGIN;
  double out = tap < shape->lead ? 1 - (double) tap / (double) shape->lead
                                 : (double) (tap - shape->lead) / (double) (length - shape->lead);
  double share = 4 * shape->lead < length && tap > shape->lead ? 0.125 : 0.5;

  return (float) (0.5 - 0.5 * cos (G_PI * CLAMP ((1 - out) / share, 0, 1)));
}

/* Samples the wanted response, and cuts its impulse response to the filter's length. */
static void
design (R2Weigher *weigher, const R2Config *config, gboolean is_z, float *gains)
{
  const R2WeigherShape *shape = &weigher->shape;
  size_t size = shape->size;
  float complex *wanted = (float complex *) gains, *response = (float complex *) weigher->product;

  for (size_t k = 0; k <= size / 2; k++) {
    double hz = (double) k * config->rate / (double) size;
    double scale = sqrt (r2_calibration_gain (config->settings.calibration, hz)) / (double) size /
        (double) size;
    double complex first = is_z ? scale : scale * r2_weighting_filter (R2_WEIGHTING_A, hz);
    double complex second = is_z ? 0 : scale * r2_weighting_filter (R2_WEIGHTING_C, hz);

    wanted[k] =
        (float complex) (2 * k == size ? creal (first) + I * creal (second) : first + I * second);
    if (k > 0 && 2 * k < size)
      wanted[size - k] = (float complex) (conj (first) + I * conj (second));
  }
  r2_fft_inverse (weigher->back, wanted, response, weigher->work);

  float complex *filter = (float complex *) weigher->outputs;

  for (size_t tap = 0; tap < size; tap++)
    filter[tap] = response[(tap - shape->lead) & (size - 1)] * taper (shape, tap);
  r2_fft_forward (weigher->back, filter, gains, weigher->work);
}

gboolean
r2_weigher_init (R2Weigher *weigher, const R2Meter *meter, gboolean wants_z)
{
  const R2Config *config = meter->config;
  R2WeigherShape shape = shape_for (config);
  size_t bytes = shape.size * sizeof (float);
  gboolean filters_z = wants_z && config->settings.calibration;

  *weigher = (R2Weigher){ shape, r2_waveform_kernels (config->cpu, R2_SINGLE),
    r2_fft_new_real (shape.size, R2_SINGLE, config->cpu),
    r2_fft_new_complex (shape.size, R2_SINGLE, config->cpu), NULL, r2_alloc (2 * bytes),
    filters_z ? r2_alloc (2 * bytes) : NULL, r2_alloc (bytes + R2_CACHE_LINE), r2_alloc (2 * bytes),
    r2_alloc (3 * bytes * meter->inputs) };
  if (weigher->forward && weigher->back)
    weigher->work =
        r2_alloc (MAX (r2_fft_work_bytes (weigher->forward), r2_fft_work_bytes (weigher->back)));
  if (!weigher->work || !weigher->gains || (filters_z && !weigher->z_gains) || !weigher->bins ||
      !weigher->product || !weigher->outputs)
    return FALSE;
  design (weigher, config, FALSE, weigher->gains);
  if (filters_z)
    design (weigher, config, TRUE, weigher->z_gains);
  return TRUE;
}

void
r2_weigher_clear (R2Weigher *weigher)
{
  r2_fft_free (weigher->forward);
  r2_fft_free (weigher->back);
  r2_free (weigher->work);
  r2_free (weigher->gains);
  r2_free (weigher->z_gains);
  r2_free (weigher->bins);
  r2_free (weigher->product);
  r2_free (weigher->outputs);
}

static void
convolve (R2Weigher *weigher, const float *gains, float *pairs)
{
  weigher->kernels->filter_bins (weigher->bins, gains, weigher->shape.size, weigher->product);
  r2_fft_inverse (weigher->back, weigher->product, pairs, weigher->work);
}

/* The mean, as far as the quietest part bears it out. Otherwise a thump would be an offset, and
 * sound in the silence before it. */
static double
find_offset (const R2WaveformKernels *kernels, const float *samples, size_t count, size_t part)
{
  double whole = kernels->mean (samples, count), least = INFINITY, offset = whole;

  for (size_t start = 0; start + part <= count; start += part) {
    double mean = kernels->mean (samples + start, part);
    double slack =
        MEAN_DEVIATIONS * sqrt (kernels->energy (samples + start, part, mean) / (double) part);

    offset = slack < least ? CLAMP (whole, mean - slack, mean + slack) : offset;
    least = fmin (least, slack);
  }
  return offset;
}

/* An offset is no sound. Taken off first, it neither counts in Z nor makes a step at a run's ends.
 * Nor is the run's start a click: the filters are given the sound as it would have been before. */
static void
condition (R2Weigher *weigher, float *samples, size_t from, size_t to)
{
  const R2WaveformKernels *kernels = weigher->kernels;
  size_t size = weigher->shape.size;

  if (from > 0 && kernels->largest (samples + from, MIN (SILENT_SAMPLES, to - from)) == 0)
    from = 0;
  kernels->subtract (samples + from, to - from,
      find_offset (kernels, samples + from, to - from, size / PARTS));
  if (from > 0)
    r2_predict_backwards (samples + from, MIN (to - from, size / 2), from,
        (double *) weigher->product);
}

void
r2_weigher_run (R2Weigher *weigher, const R2Meter *meter, gint64 position)
{
  const R2WeigherShape *shape = &weigher->shape;
  gint64 first = position + (gint64) shape->lead - (gint64) (shape->taps - R2_WEIGHER_MARGIN);
  size_t from = (size_t) MAX (-first, 0);
  size_t to = (size_t) MIN (r2_meter_end (meter) - first, (gint64) shape->size);

  for (guint input = 0; input < meter->inputs; input++) {
    float *pairs = weigher->outputs + 3 * shape->size * input, *z = pairs + 2 * shape->size;

    memcpy (z, r2_meter_samples (meter, input, first), shape->size * sizeof (float));
    condition (weigher, z, from, to);
    r2_fft_real (weigher->forward, z, NULL, weigher->bins, weigher->work);
    if (weigher->z_gains)
      convolve (weigher, weigher->z_gains, pairs);
    for (size_t i = shape->lead; weigher->z_gains && i < shape->size; i++)
      z[i - shape->lead] = pairs[2 * i];
    convolve (weigher, weigher->gains, pairs);
  }
}
