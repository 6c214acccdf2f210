/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The transform of 2 n real samples, kept in n complex slots. Slot 0 has the two real bins, 0 and
 * n. Every other slot has one bin of a conjugate pair, in an order that lets butterflies work in
 * place. */
#pragma once

#include "butterfly.h"

INLINE size_t
bin_in_slot (size_t slot)
{
  return 2 * slot + (slot & -slot);
}

/* If x[i] completes two neighbouring transforms of `half` slots, joins them. */
INLINE void
join_real_if_complete (cvec *x, int i, int half)
{
  if ((i + 1) % (2 * half) != 0)
    return;

  cvec *even = x + (i + 1 - 2 * half), *odd = even + half;
  cvec a = *even, b = *odd;

  *even = (cvec){ a.re + b.re, a.re - b.re };
  *odd = (cvec){ a.im, b.im };
  UNROLL
  for (int k = 1; k < half; k++)
    butterfly (&even[k], &odd[k], (int) bin_in_slot (k) * 4 / half);
}

/* As absorb(), for up to 8 slots. Each arrives as the transform of two samples. */
INLINE void
absorb_real (cvec *x, int i)
{
  join_real_if_complete (x, i, 1);
  join_real_if_complete (x, i, 2);
  join_real_if_complete (x, i, 4);
}
