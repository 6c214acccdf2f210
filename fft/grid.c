/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "grid.h"

#include <math.h>

/* In order of preference, with what a pass costs for each point, in vector operations. */
static const struct {
  size_t radix;
  double cost;
} radices[] = { { 16, 15 }, { 8, 12 }, { 7, 14.5 }, { 5, 11.5 }, { 4, 9.5 }, { 3, 9 }, { 2, 7 } };

/* What passes after the first pay for twiddles; and what each point pays for being transposed. */
#define TWIDDLE_COST 3
#define TRANSPOSE_COST 12

/* Returns the cost for each point; infinite if it cannot be done. */
static double
factorise (R2Dimension *dimension, size_t length, size_t lanes)
{
  double cost = -TWIDDLE_COST;
  size_t span = 1;

  *dimension = (R2Dimension){ .length = length };
  for (size_t i = lanes < R2_LANES_FOR_RADIX_16; i < sizeof radices / sizeof *radices; i++) {
    size_t radix = radices[i].radix;

    /* A lone factor of 2 would cost a whole pass. */
    while (length / span % radix == 0 && !(radix % 8 == 0 && length / span / radix % 4 == 2)) {
      dimension->passes[dimension->n_passes++] = (R2Pass){ radix, span, NULL };
      span *= radix;
      cost += radices[i].cost + TWIDDLE_COST;
    }
  }
  return span == length ? cost : INFINITY;
}

bool
r2_grid_factorise (R2Dimension *dimension, size_t length, size_t lanes)
{
  return isfinite (factorise (dimension, length, lanes));
}

static size_t
vectors_for (size_t count, size_t lanes)
{
  return (count + lanes - 1) / lanes;
}

static double
try_grid (R2Fft *fft, size_t rows, size_t lanes)
{
  size_t columns = fft->size / rows;
  size_t kept_rows = rows / 2 + 1;

  /* Lanes beyond the kept rows give bins over again, but in an odd grid some are out of range. */
  if (rows < 2 || columns < 2 || columns < lanes || (columns % 2 ? kept_rows : rows) < lanes)
    return INFINITY;

  size_t strips = vectors_for (columns, lanes);
  size_t groups = vectors_for (kept_rows, lanes);

  return (double) (vectors_for (strips, 2) * rows) * factorise (&fft->down, rows, lanes) +
      (double) (strips * groups * lanes * TRANSPOSE_COST) +
      (double) (groups * columns) * (factorise (&fft->across, columns, lanes) + TRANSPOSE_COST);
}

bool
r2_grid_choose (R2Fft *fft, size_t lanes)
{
  double least = INFINITY;
  size_t best = 0;

  for (size_t side = 2; side * side <= fft->size; side++) {
    for (int turned = 0; turned < 2 && fft->size % side == 0; turned++) {
      size_t rows = turned ? fft->size / side : side;
      size_t longer = fft->size / side;
      /* A long side no longer stays in the first-level cache. */
      double cost =
          try_grid (fft, rows, lanes) * (longer > 128 ? 1 + 0.1 * log2 ((double) longer / 128) : 1);

      best = cost < least ? rows : best;
      least = fmin (cost, least);
    }
  }
  return best > 0 && isfinite (try_grid (fft, best, lanes));
}

bool
r2_grid_order (R2Dimension *dimension)
{
  dimension->order = r2_alloc (dimension->length * sizeof (uint32_t));
  for (size_t place = 0; dimension->order && place < dimension->length; place++)
    for (const R2Pass *pass = dimension->passes; pass < dimension->passes + dimension->n_passes;
         pass++)
      dimension->order[place] += (uint32_t) (place / pass->span % pass->radix *
          (dimension->length / pass->span / pass->radix));
  return dimension->order != NULL;
}
