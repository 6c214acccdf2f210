/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The passes of an R2Dimension: transforms down an array of vectors, one in each lane. */
#pragma once

#include "radix.h"
#include "twiddle.h"

typedef struct {
  real re, im;
} Complex;

/* A side is cut into vectors. The last moves back to end with it, and does a few lanes over again.
 */

static inline size_t
vectors_in (size_t count)
{
  return (count + LANES - 1) / LANES;
}

INLINE size_t
vector_start (size_t index, size_t count)
{
  return (index + 1) * LANES <= count || count < LANES ? index * LANES : count - LANES;
}

static inline Complex *
fill_pass_twiddles (R2Dimension *dimension, Complex *twiddle)
{
  for (R2Pass *pass = dimension->passes + 1; pass < dimension->passes + dimension->n_passes;
       pass++) {
    pass->twiddles = twiddle;
    for (size_t k = 0; k < pass->span; k++) {
      for (int i = 1; i < (int) pass->radix; i++) {
        R2Root root = r2_root (k * input_for (i, (int) pass->radix), pass->span * pass->radix);

        *twiddle++ = (Complex){ (real) root.re, (real) root.im };
      }
    }
  }
  return twiddle;
}

INLINE void
later_pass (const R2Pass *pass, cvec *side, size_t length, int radix)
{
  size_t span = pass->span;

  for (cvec *part = side; part < side + length; part += radix * span) {
    const Complex *twiddle = pass->twiddles;

    for (cvec *first = part; first < part + span; first++) {
      cvec x[MAX_RADIX];

      x[0] = c_load (first);
      UNROLL
      for (int i = 1; i < radix; i++, twiddle++) {
        x[i] = c_multiply (c_load (first + input_for (i, radix) * span),
            (cvec){ v_splat (twiddle->re), v_splat (twiddle->im) });
        absorb_any (x, i, radix);
      }
      UNROLL
      for (int i = 0; i < radix; i++)
        c_store (first + i * span, x[i]);
    }
  }
}

static inline void
later_passes (const R2Dimension *dimension, cvec *side)
{
  for (const R2Pass *pass = dimension->passes + 1; pass < dimension->passes + dimension->n_passes;
       pass++)
    WITH_RADIX (pass->radix, later_pass, pass, side, dimension->length)
}
