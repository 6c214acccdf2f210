/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vectors of complex numbers. Real and imaginary parts have a vector each, so that a product
 * needs no shuffle. */
#pragma once

#include "plan.h"
#include "simd/vec.h"

typedef struct {
  vec re, im;
} cvec;

INLINE cvec
c_multiply (cvec a, cvec b)
{
  return (cvec){ v_fnma (a.im, b.im, a.re * b.re), v_fma (a.re, b.im, a.im * b.re) };
}

INLINE vec
c_power (cvec a)
{
  return v_fma (a.im, a.im, a.re * a.re);
}

INLINE cvec
c_reverse (cvec a)
{
  return (cvec){ v_reverse (a.re), v_reverse (a.im) };
}

/* Bins k and m - k of 2 m real samples, from a = Z[k] and b = Z[m - k], the transform of their
 * pairs. `twiddle` is exp (-pi i k / m) / 2. */
INLINE void
c_untangle (cvec a, cvec b, cvec twiddle, cvec *low, cvec *high)
{
  vec half = v_splat ((real) 0.5);
  cvec even = { a.re + b.re, a.im - b.im };
  cvec odd = c_multiply ((cvec){ a.im + b.im, b.re - a.re }, twiddle);

  *low = (cvec){ v_fma (half, even.re, odd.re), v_fma (half, even.im, odd.im) };
  *high = (cvec){ v_fms (half, even.re, odd.re), v_fnma (half, even.im, odd.im) };
}

/* Member by member: a structure assignment may be compiled as a copy through memory. */
INLINE cvec
c_load (const cvec *from)
{
  return (cvec){ from->re, from->im };
}

INLINE void
c_store (cvec *to, cvec a)
{
  to->re = a.re;
  to->im = a.im;
}

/* From and to LANES (re, im) pairs. */
INLINE cvec
c_load_pairs (const real *from)
{
  vec low = v_load (from);
  vec high = v_load (from + LANES);

  return (cvec){ UNZIP (low, high, EVEN), UNZIP (low, high, ODD) };
}

INLINE void
c_store_pairs (real *to, cvec a)
{
  v_store (to, SHUFFLE (a.re, a.im, ZIP_LOW));
  v_store (to + LANES, SHUFFLE (a.re, a.im, ZIP_HIGH));
}

INLINE vec
combined_power (const float *held, vec power, R2Combine combine)
{
  if (combine == R2_COMBINE_ADD)
    return power + v_load_float (held);
  return combine == R2_COMBINE_MAX ? (vec) v_max (power, v_load_float (held)) : power;
}

INLINE void
store_power (float *to, vec power, R2Combine combine)
{
  v_store_float (to, combined_power (to, power, combine));
}
