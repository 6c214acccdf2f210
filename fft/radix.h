/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short transforms of any radix that a mixed length needs, held in registers, one in each lane. */
#pragma once

#include "butterfly.h"

#define MAX_PRIME 7

/* The definition of the DFT for a small odd prime. Inputs j and radix - j have conjugate twiddles,
 * so their sum meets only cosines and their difference only sines; and outputs k and radix - k
 * share both. */
INLINE void
transform_odd (cvec *x, int radix)
{
  /* (cos, sin) of j / radix of a turn, for j from 1 to radix / 2. */
  static const double roots[][MAX_PRIME / 2][2] = {
    [3 / 2] = { { -0.5, 0.86602540378443864676 } },
    [5 / 2] = { { 0.30901699437494742410, 0.95105651629515357212 },
        { -0.80901699437494742410, 0.58778525229247312917 } },
    [7 / 2] = { { 0.62348980185873353053, 0.78183148246802980871 },
        { -0.22252093395631440429, 0.97492791218182360702 },
        { -0.90096886790241912624, 0.43388373911755812048 } },
  };
  cvec sums[MAX_PRIME / 2], differences[MAX_PRIME / 2];
  cvec first = x[0];
  int half = radix / 2;

  UNROLL
  for (int j = 0; j < half; j++) {
    cvec a = x[1 + j];
    cvec b = x[radix - 1 - j];

    sums[j] = (cvec){ a.re + b.re, a.im + b.im };
    differences[j] = (cvec){ a.re - b.re, a.im - b.im };
    x[0] = (cvec){ x[0].re + sums[j].re, x[0].im + sums[j].im };
  }
  UNROLL
  for (int k = 1; k <= half; k++) {
    cvec even = first;
    cvec odd = differences[0];
    /* The first sine is left to the last step's fused multiply-add. */
    double first_sine = roots[half][k - 1][1];

    UNROLL
    for (int j = 0; j < half; j++) {
      int turn = (j + 1) * k % radix;
      const double *root = roots[half][(turn <= half ? turn : radix - turn) - 1];
      vec cosine = v_splat ((real) root[0]);
      vec sine = v_splat ((real) ((turn <= half ? root[1] : -root[1]) / first_sine));

      even = (cvec){ v_fma (cosine, sums[j].re, even.re), v_fma (cosine, sums[j].im, even.im) };
      if (j > 0)
        odd = (cvec){ v_fma (sine, differences[j].re, odd.re),
          v_fma (sine, differences[j].im, odd.im) };
    }

    vec sine = v_splat ((real) first_sine);

    x[k] = (cvec){ v_fma (sine, odd.im, even.re), v_fnma (sine, odd.re, even.im) };
    x[radix - k] = (cvec){ v_fnma (sine, odd.im, even.re), v_fma (sine, odd.re, even.im) };
  }
}

/* Which input must arrive as x[i]. */
INLINE size_t
input_for (int i, int radix)
{
  return radix % 2 ? (size_t) i : r2_reverse_bits (i, radix);
}

/* Call this as each x[i] arrives; after the last, x is their transform. */
INLINE void
absorb_any (cvec *x, int i, int radix)
{
  if (radix % 2 == 0)
    absorb (x, i);
  else if (i == radix - 1)
    transform_odd (x, radix);
}

/* Calls `function` with its last argument a constant. */
#define WITH_RADIX(radix, function, ...) \
  switch (radix) { \
    case 2: \
      function (__VA_ARGS__, 2); \
      break; \
    case 3: \
      function (__VA_ARGS__, 3); \
      break; \
    case 4: \
      function (__VA_ARGS__, 4); \
      break; \
    case 5: \
      function (__VA_ARGS__, 5); \
      break; \
    case 7: \
      function (__VA_ARGS__, 7); \
      break; \
    default: \
      if (LANES >= R2_LANES_FOR_RADIX_16 && (radix) == 16) \
        function (__VA_ARGS__, 16); \
      else \
        function (__VA_ARGS__, 8); \
  }
