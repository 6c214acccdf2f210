/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A rounded angle errs in proportion to its size. So every angle is first reduced, in integers,
 * to at most an eighth of a turn, and the circle's symmetries give the rest exactly. */
#include "twiddle.h"

#include <math.h>
#include <stdlib.h>

#define EIGHTH_TURN 0.78539816339744830962

/* `small` is (cos, sin) of the angle between a root in `octant` and the nearest axis. */
static R2Root
unfold (R2Root small, size_t octant)
{
  bool near_imaginary_axis = (octant + 1) & 2;
  double cosine = near_imaginary_axis ? small.im : small.re;
  double sine = near_imaginary_axis ? small.re : small.im;

  return (R2Root){ (octant + 2) & 4 ? -cosine : cosine, octant & 4 ? sine : -sine };
}

static R2Root
in_first_octant (size_t numerator, size_t denominator)
{
  double angle = EIGHTH_TURN * ((double) numerator / (double) denominator);

  return (R2Root){ cos (angle), sin (angle) };
}

R2Root
r2_root (size_t k, size_t n)
{
  size_t octant = 8 * (k % n) / n;
  size_t rest = 8 * (k % n) % n;

  return unfold (in_first_octant (octant & 1 ? n - rest : rest, n), octant);
}

bool
r2_roots_init (R2Roots *roots, size_t n)
{
  size_t eighth = n < 8 ? 1 : n / 8;

  roots->n = 8 * eighth;
  roots->octant = malloc ((eighth + 1) * sizeof (R2Root));
  if (!roots->octant)
    return false;
  for (size_t k = 0; k <= eighth; k++)
    roots->octant[k] = in_first_octant (k, eighth);
  return true;
}

void
r2_roots_clear (R2Roots *roots)
{
  free (roots->octant);
}

R2Root
r2_roots_get (const R2Roots *roots, size_t k, size_t n)
{
  size_t eighth = roots->n / 8;
  size_t index = k * (roots->n >> __builtin_ctzll (n));
  size_t octant = (index >> __builtin_ctzll (eighth)) & 7;
  size_t rest = index & (eighth - 1);

  return unfold (roots->octant[octant & 1 ? eighth - rest : rest], octant);
}
