/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Transforms of up to 16 points, held in registers, one in each lane. These are the plain
 * algorithm's stages with every index known to the compiler, so the twiddles are constants. */
#pragma once

#include "cvec.h"

#define MAX_RADIX 16

/* (a, b) becomes (a + w b, a - w b), where w = exp (-2 pi i sixteenths / 16). */
INLINE void
butterfly (cvec *a, cvec *b, int sixteenths)
{
  static const double cosines[] = { 1, 0.92387953251128675613, 0.70710678118654752440,
    0.38268343236508977173 };
  cvec x = *a;
  cvec y = *b;
  int angle = sixteenths % 4;

  if (angle == 0) {
    *a = sixteenths ? (cvec){ x.re + y.im, x.im - y.re } : (cvec){ x.re + y.re, x.im + y.im };
    *b = sixteenths ? (cvec){ x.re - y.im, x.im + y.re } : (cvec){ x.re - y.re, x.im - y.im };
    return;
  }

  /* w = cos (1 - i tan), which leaves the cosine to a fused multiply-add. */
  vec cosine = v_splat ((real) cosines[angle]);
  vec tangent = v_splat ((real) (cosines[4 - angle] / cosines[angle]));

  if (angle == 2)
    y = (cvec){ y.re + y.im, y.im - y.re };
  else
    y = (cvec){ v_fma (tangent, y.im, y.re), v_fnma (tangent, y.re, y.im) };
  if (sixteenths < 4) {
    *a = (cvec){ v_fma (cosine, y.re, x.re), v_fma (cosine, y.im, x.im) };
    *b = (cvec){ v_fnma (cosine, y.re, x.re), v_fnma (cosine, y.im, x.im) };
  } else {
    *a = (cvec){ v_fma (cosine, y.im, x.re), v_fnma (cosine, y.re, x.im) };
    *b = (cvec){ v_fnma (cosine, y.im, x.re), v_fma (cosine, y.re, x.im) };
  }
}

/* If x[i] completes two neighbouring transforms of length `half`, joins them. */
INLINE void
join_if_complete (cvec *x, int i, int half)
{
  if ((i + 1) % (2 * half) != 0)
    return;

  cvec *even = x + (i + 1 - 2 * half);

  UNROLL
  for (int k = 0; k < half; k++)
    butterfly (&even[k], &even[half + k], k * 8 / half);
}

/* Call this as each x[i] arrives, in bit-reversed order; after the last, x is their transform.
 * Doing each butterfly as early as possible keeps few values waiting in registers. */
INLINE void
absorb (cvec *x, int i)
{
  join_if_complete (x, i, 1);
  join_if_complete (x, i, 2);
  join_if_complete (x, i, 4);
  join_if_complete (x, i, 8);
}
