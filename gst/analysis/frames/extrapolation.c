#include "extrapolation.h"

#include "analysis/kernels/waveform.h"

#include <math.h>
#include <string.h>

/* The predictor is fitted to this many of the last samples for each of its taps. */
#define SAMPLES_PER_TAP 32
/* White noise of this share of the power keeps the fit to a pure tone well conditioned. */
#define NOISE_SHARE 1e-10
/* Fitted on a click beside a tone, which then reads within about 1 dB wherever it falls. */
#define NOISE_PER_ERROR 30

typedef double (*Dot) (const void *a, const void *b, size_t count);

/* Levinson's recursion, on an autocorrelation to which `noise` is added. The next sample is the dot
 * product of `weights` and the last `taps`. */
static void
solve (const double *c, double noise, size_t taps, Dot dot, double *weights)
{
  double error = c[0] + noise, before[R2_MOST_PREDICTOR_TAPS];

  memset (weights, 0, taps * sizeof (double));
  for (size_t order = 0; order < taps; order++) {
    double *known = weights + taps - order, rest = c[order + 1] - dot (known, c + 1, order);

    if (error <= fabs (rest))
      return;

    double k = known[-1] = rest / error;

    memcpy (before, known, order * sizeof (double));
    for (size_t i = 0; i < order; i++)
      known[i] -= k * before[order - 1 - i];
    error *= 1 - k * k;
  }
}

/* A fit to clean tones would amplify a click in the last few samples enormously. So it is repeated,
 * with noise in proportion to what it left unpredicted there. */
static void
fit_predictor (const double *x, size_t count, size_t taps, Dot dot, double *weights)
{
  double c[R2_MOST_PREDICTOR_TAPS + 1];
  g_autofree double *tapered = g_new (double, count);
  double unpredicted = 0;

  for (size_t i = 0; i < count; i++) {
    double t = ((double) i + 0.5) / (double) count, parabola = 4 * t * (1 - t);

    tapered[i] = x[i] * parabola * parabola * parabola;
  }
  for (size_t lag = 0; lag <= taps; lag++)
    c[lag] = dot (tapered, tapered + lag, count - lag);
  solve (c, NOISE_SHARE * c[0], taps, dot, weights);
  for (size_t at = count - taps; at < count; at++) {
    double error = x[at] - dot (weights, x + at - taps, taps);

    unpredicted += error * error;
  }
  solve (c, NOISE_SHARE * c[0] + NOISE_PER_ERROR * unpredicted, taps, dot, weights);
}

/* From 1 at t = 0 to 0 at t = 1. Its slope is a Blackman-Harris window. */
static double
fade (double t)
{
  double angle = 2 * G_PI * t, cosine = cos (angle);

  return 1 - t +
      sin (angle) * (0.48829 - 0.14128 * cosine + 0.01168 * (4 * cosine * cosine - 1) / 3) /
      (2 * G_PI * 0.35875);
}

double
r2_extrapolate (double *samples, size_t count, size_t taps, R2Cpu cpu)
{
  Dot dot = r2_waveform_kernels (cpu, R2_DOUBLE)->dot;
  double weights[R2_MOST_PREDICTOR_TAPS];
  double *beyond = samples + count;
  double spare_energy = dot (samples, samples, count) / (2 * R2_EXTRAPOLATED_PART);
  size_t most = count / R2_EXTRAPOLATED_PART, length = most;

  taps = MIN (taps, count / 3);

  size_t fitted = MIN (count, SAMPLES_PER_TAP * taps);

  if (taps > 0)
    fit_predictor (beyond - fitted, fitted, taps, dot, weights);

  /* A fade keeps about the energy of its first half, so it is cut to twice what can be spared. */
  for (size_t i = 0; i < length; i++) {
    beyond[i] = dot (weights, beyond + i - taps, taps);
    spare_energy -= beyond[i] * beyond[i];
    if (spare_energy < 0)
      length = MIN (length, 2 * i);
  }
  for (size_t i = 0; i < most; i++)
    beyond[i] = i < length ? beyond[i] * fade ((double) i / (double) length) : 0;
  return dot (beyond, beyond, most);
}
