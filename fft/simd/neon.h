/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AArch64 NEON under vec.h. */
#pragma once

#include <arm_neon.h>

#if R2_BITS == 64
#define NEON(name) name##q_f64
#else
#define NEON(name) name##q_f32
#endif

#define v_fma(a, b, c) NEON (vfma) (c, a, b)
#define v_fnma(a, b, c) NEON (vfms) (c, a, b)
#define v_fms(a, b, c) NEON (vfma) (-(c), a, b)
#define v_max NEON (vmax)
#define v_sqrt(a) ((vec) NEON (vsqrt) (a))
#define v_any_above(a, x) (NEON (vmaxv) (a) > (x))

INLINE vec
v_load_s16 (const void *from)
{
  int16_t narrow __attribute__ ((vector_size (LANES * sizeof (int16_t))));

  memcpy (&narrow, from, sizeof narrow);
  return __builtin_convertvector(__builtin_convertvector(narrow, vint32), vec);
}
