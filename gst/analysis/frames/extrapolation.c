/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "extrapolation.h"

#include "analysis/kernels/waveform.h"

#include <math.h>
#include <string.h>

/* A predictor is fitted to this many of the last samples for each of its taps. */
#define SAMPLES_PER_TAP 32
/* A glide is followed better by a predictor this small, as that sees only the very end. */
#define LOCAL_TAPS 8
/* White noise of this share of the power keeps the fit to a pure tone well conditioned. */
#define NOISE_SHARE 1e-10
/* Errors of over this many times those just before them are a click, and bring noise of that many
 * times their energy. Fitted on a click beside a tone, which then reads within about 1 dB. */
#define CLICK_RATIO 4
#define NOISE_PER_CLICK 30
/* A prediction holds if its error is under this share of the energy. One that does not hold still
 * rounds the end off, over this many samples. */
#define TOLERATED_ERROR 0.25
#define SHORTEST_FADE 64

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

/* The energy of the errors in predicting each of the `count` samples before `end` from the last. */
static double
error_before (const double *end, size_t count, const double *weights, size_t taps, Dot dot)
{
  double sum = 0;

  for (const double *at = end - count; at < end; at++)
    sum += pow (*at - dot (weights, at - taps, taps), 2);
  return sum;
}

/* To some of the `count` samples before `end`, which are at least three times the taps. A fit to
 * clean tones would amplify a click in the last few samples enormously, so then it is repeated with
 * noise. */
static void
fit_predictor (const double *end, size_t count, size_t taps, Dot dot, double *weights)
{
  size_t fitted = MIN (count, SAMPLES_PER_TAP * taps);
  double c[R2_MOST_PREDICTOR_TAPS + 1];
  g_autofree double *tapered = g_memdup2 (end - fitted, fitted * sizeof (double));

  for (size_t i = 0; i < fitted; i++) {
    double t = ((double) i + 0.5) / (double) fitted, parabola = 4 * t * (1 - t);

    tapered[i] *= parabola * parabola * parabola;
  }
  for (size_t lag = 0; lag <= taps; lag++)
    c[lag] = dot (tapered, tapered + lag, fitted - lag);
  solve (c, NOISE_SHARE * c[0], taps, dot, weights);

  double click = error_before (end, taps, weights, taps, dot) -
      CLICK_RATIO * error_before (end - taps, taps, weights, taps, dot);

  if (click > 0)
    solve (c, NOISE_SHARE * c[0] + NOISE_PER_CLICK * click, taps, dot, weights);
}

/* Whether the last `taps` samples could have been predicted from those before them all. */
static gboolean
holds (const double *end, const double *weights, size_t taps, Dot dot)
{
  double trial[2 * R2_MOST_PREDICTOR_TAPS], error = 0;
  const double *truth = end - taps;

  memcpy (trial, truth - taps, taps * sizeof (double));
  for (size_t i = 0; i < taps; i++) {
    trial[taps + i] = dot (weights, trial + i, taps);
    error += pow (trial[taps + i] - truth[i], 2);
  }
  return error <= TOLERATED_ERROR * dot (truth, truth, taps);
}

/* Returns how many taps the better predictor has: the one that is given, or a local one. */
static size_t
try_local_predictor (const double *end, size_t count, size_t taps, Dot dot, double *weights)
{
  double local[LOCAL_TAPS];

  if (taps <= LOCAL_TAPS)
    return taps;
  fit_predictor (end, count, LOCAL_TAPS, dot, local);
  if (error_before (end, LOCAL_TAPS, local, LOCAL_TAPS, dot) * CLICK_RATIO >=
      error_before (end, LOCAL_TAPS, weights, taps, dot))
    return taps;
  memcpy (weights, local, sizeof local);
  return LOCAL_TAPS;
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
  if (taps > 0)
    fit_predictor (beyond, count, taps, dot, weights);
  if (!holds (beyond, weights, taps, dot)) {
    length = MIN (length, SHORTEST_FADE);
    taps = try_local_predictor (beyond, count, taps, dot, weights);
  }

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
