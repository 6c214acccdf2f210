/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vectors of one lane under vec.h, for any CPU. */
#pragma once

#include <math.h>

#define v_fma(a, b, c) ((c) + (a) * (b))
#define v_fnma(a, b, c) ((c) - (a) * (b))
#define v_fms(a, b, c) ((a) * (b) - (c))
#define v_any_above(a, x) ((a)[0] > (x))

INLINE vec
v_max (vec a, vec b)
{
  return a[0] > b[0] ? a : b;
}

INLINE vec
v_sqrt (vec a)
{
  return (vec){ (real) sqrt (a[0]) };
}

INLINE vec
v_load_s16 (const void *from)
{
  int16_t sample;

  memcpy (&sample, from, sizeof sample);
  return (vec){ sample };
}
