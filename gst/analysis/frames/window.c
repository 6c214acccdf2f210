/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "window.h"

#include <glib.h>
#include <math.h>

#define TERMS 5
#define POVEY_POWER 0.85

/* w[n] = sum over k of (-1)^k a[k] cos (2 pi k n / length) */
static const double cosine_terms[][TERMS] = {
  [R2_WINDOW_RECTANGULAR] = { 1 },
  [R2_WINDOW_HANN] = { 0.5, 0.5 },
  [R2_WINDOW_HAMMING] = { 0.54, 0.46 },
  [R2_WINDOW_BLACKMAN] = { 0.42, 0.5, 0.08 },
  [R2_WINDOW_BLACKMAN_HARRIS] = { 0.35875, 0.48829, 0.14128, 0.01168 },
  [R2_WINDOW_FLAT_TOP] = { 0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368 },
  [R2_WINDOW_STOCK_HAMMING] = { 0.53836, 0.46164 },
};

/* `x` runs from -1 to 1 across the window, which absorbs the alternating signs. */
static double
cosine_sum (const double *terms, double x)
{
  double sum = terms[0];

  for (int k = 1; k < TERMS && terms[k] != 0; k++)
    sum += terms[k] * cos (G_PI * k * x);
  return sum;
}

/* The modified Bessel function I0, by its power series. */
static double
bessel_i0 (double x)
{
  double sum = 1;
  double term = 1;

  for (int k = 1; term > sum * 1e-17; k++) {
    term *= x * x / (4. * k * k);
    sum += term;
  }
  return sum;
}

/* Two samples would both be 0, so those stay as they are. */
static void
fill_povey (double *values, size_t length)
{
  for (size_t n = 0; n < length; n++)
    values[n] = length > 2
        ? pow (0.5 - 0.5 * cos (2 * G_PI * (double) n / (double) (length - 1)), POVEY_POWER)
        : 1;
}

void
r2_window_fill (R2Window window, double kaiser_beta, double *values, size_t length)
{
  double kaiser_peak = bessel_i0 (kaiser_beta);

  if (window == R2_WINDOW_POVEY) {
    fill_povey (values, length);
    return;
  }

  for (size_t n = 0; n <= length / 2; n++) {
    double x = (2. * (double) n - (double) length) / (double) length;

    if (window == R2_WINDOW_KAISER)
      values[n] = bessel_i0 (kaiser_beta * sqrt (1 - x * x)) / kaiser_peak;
    else
      values[n] = cosine_sum (cosine_terms[window], x);
    values[(length - n) % length] = values[n];
  }
}
