/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector vocabulary. `vec` is LANES values of type `real`.
 *
 * Arithmetic is the compiler's vector extension, and shuffles are index formulas from which it
 * picks the instruction. A header per architecture adds what the extension cannot say:
 *
 *   v_fma (a, b, c) = c + a b    v_fnma (a, b, c) = c - a b    v_fms (a, b, c) = a b - c
 *   v_max (a, b)    v_sqrt (a)    v_load_s16 (p), which converts LANES integers
 *   v_any_above (a, x), whether any lane is greater than a scalar */
#pragma once

#include "template.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if R2_VECTOR_BYTES == 0
#define BLOCK 1
#else
/* Lanes per 128 bits. Shuffles that stay inside such a block are the cheap ones. */
#define BLOCK (128 / R2_BITS)
#endif

typedef real vec __attribute__ ((vector_size (LANES * sizeof (real))));
/* What comparing two vecs gives: all ones or all zeros in each lane. */
typedef real_bits vmask __attribute__ ((vector_size (sizeof (vec))));
/* LANES values of a fixed type, whatever `real` is. */
typedef float vfloat __attribute__ ((vector_size (LANES * sizeof (float))));
typedef double vdouble __attribute__ ((vector_size (LANES * sizeof (double)), aligned (8)));
typedef uint32_t vuint32 __attribute__ ((vector_size (LANES * sizeof (uint32_t))));
typedef int32_t vint32 __attribute__ ((vector_size (LANES * sizeof (int32_t))));

#if R2_VECTOR_BYTES == 0
#include "scalar.h"
#elif defined(__x86_64__)
#include "x86.h"
#else
#include "neon.h"
#endif

#define LANES_1(f, i) f (i)
#define LANES_2(f, i) f (i), f ((i) + 1)
#define LANES_4(f, i) LANES_2 (f, i), LANES_2 (f, (i) + 2)
#define LANES_8(f, i) LANES_4 (f, i), LANES_4 (f, (i) + 4)
#define LANES_16(f, i) LANES_8 (f, i), LANES_8 (f, (i) + 8)
#if LANES == 16
#define EACH_LANE(f) LANES_16 (f, 0)
#elif LANES == 8
#define EACH_LANE(f) LANES_8 (f, 0)
#elif LANES == 4
#define EACH_LANE(f) LANES_4 (f, 0)
#elif LANES == 2
#define EACH_LANE(f) LANES_2 (f, 0)
#else
#define EACH_LANE(f) LANES_1 (f, 0)
#endif

/* Lane i of the result is lane index (i) of a followed by b. */
#ifdef __clang__
#define SHUFFLE(a, b, index) __builtin_shufflevector (a, b, EACH_LANE (index))
#else
#define SHUFFLE(a, b, index) __builtin_shuffle (a, b, (vmask){ EACH_LANE (index) })
#endif

#define IDENTITY(i) (i)
#define REVERSE(i) (LANES - 1 - (i))
#define EVEN(i) (2 * (i))
#define ODD(i) (2 * (i) + 1)
#define ZIP_LOW(i) ((i) / 2 + (i) % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW (i) + LANES / 2 + (LANES == 1))

/* EVEN, ODD, ZIP_LOW and ZIP_HIGH, applied to each block by itself. */
#define BLOCK_START(i) ((i) / BLOCK * BLOCK)
#define EVEN_IN_BLOCK(i) (BLOCK_START (i) + 2 * (i) % BLOCK + 2 * ((i) % BLOCK) / BLOCK * LANES)
#define ODD_IN_BLOCK(i) (EVEN_IN_BLOCK (i) + 1)
#define ZIP_LOW_IN_BLOCK(i) (BLOCK_START (i) + (i) % BLOCK / 2 + (i) % 2 * LANES)
#define ZIP_HIGH_IN_BLOCK(i) (ZIP_LOW_IN_BLOCK (i) + BLOCK / 2 + (LANES == 1))

#define EVEN_BLOCKS(i) (BLOCK_START (i) + (i))
#define ODD_BLOCKS(i) (EVEN_BLOCKS (i) + BLOCK)

/* Loads and stores take any alignment. */
INLINE vec
v_load (const void *from)
{
  vec v;

  memcpy (&v, from, sizeof v);
  return v;
}

INLINE void
v_store (void *to, vec v)
{
  typedef vec unaligned __attribute__ ((aligned (sizeof (real))));

  *(unaligned *) to = v;
}

INLINE vec
v_splat (real value)
{
  return value - (vec){ 0 };
}

INLINE vec
v_select (vmask mask, vec if_set, vec if_clear)
{
  return (vec) (((vmask) if_set & mask) | ((vmask) if_clear & ~mask));
}

INLINE vec
v_reverse (vec v)
{
  return SHUFFLE (v, v, REVERSE);
}

/* The even or the odd lanes of a followed by b, unless the architecture has a better way. */
#ifndef UNZIP
#define UNZIP(a, b, which) SHUFFLE (a, b, which)
#endif

#define ROTATE_1(i) (((i) + 1) % LANES)
#define ROTATE_2(i) (((i) + 2) % LANES)
#define ROTATE_4(i) (((i) + 4) % LANES)
#define ROTATE_8(i) (((i) + 8) % LANES)

INLINE real
v_sum (vec v)
{
  v = LANES > 8 ? v + SHUFFLE (v, v, ROTATE_8) : v;
  v = LANES > 4 ? v + SHUFFLE (v, v, ROTATE_4) : v;
  v = LANES > 2 ? v + SHUFFLE (v, v, ROTATE_2) : v;
  v = LANES > 1 ? v + SHUFFLE (v, v, ROTATE_1) : v;
  return v[0];
}

INLINE real
v_greatest (vec v)
{
  if (LANES > 8)
    v = v_max (v, SHUFFLE (v, v, ROTATE_8));
  if (LANES > 4)
    v = v_max (v, SHUFFLE (v, v, ROTATE_4));
  if (LANES > 2)
    v = v_max (v, SHUFFLE (v, v, ROTATE_2));
  if (LANES > 1)
    v = v_max (v, SHUFFLE (v, v, ROTATE_1));
  return v[0];
}

/* Lane i is the sum of rows[i]'s lanes. Each round adds neighbouring lanes, and so packs two rows
 * into one: first inside the blocks, then block to block. It overwrites the rows. */
INLINE vec
v_sum_each (vec *rows)
{
  UNROLL
  for (int count = LANES / 2; count > 0; count /= 2) {
    UNROLL
    for (ptrdiff_t i = 0; i < count; i++) {
      vec a = rows[2 * i];
      vec b = rows[2 * i + 1];

      rows[i] = count * BLOCK >= LANES
          ? SHUFFLE (a, b, EVEN_IN_BLOCK) + SHUFFLE (a, b, ODD_IN_BLOCK)
          : SHUFFLE (a, b, EVEN_BLOCKS) + SHUFFLE (a, b, ODD_BLOCKS);
    }
  }
  return rows[0];
}

INLINE vec
v_load_float (const void *from)
{
  vfloat v;

  memcpy (&v, from, sizeof v);
  return __builtin_convertvector(v, vec);
}

INLINE void
v_store_float (float *to, vec v)
{
  typedef vfloat unaligned __attribute__ ((aligned (sizeof (float))));

  *(unaligned *) to = __builtin_convertvector(v, vfloat);
}

/* Transposes the LANES x LANES matrix `rows`: first the blocks, then inside each. In that order,
 * the compiler can drop most of the work if only the first rows are used. */
INLINE void
v_transpose (vec *rows)
{
  enum {
    BLOCKS = LANES / BLOCK
  };
  vec next[LANES];

  UNROLL
  for (int round = 0; round < BLOCKS / 2; round++) {
    UNROLL
    for (int i = 0; i < LANES / 2; i++) {
      const vec *pair = rows + EVEN_BLOCKS (i);

      next[i] = SHUFFLE (pair[0], pair[BLOCK], EVEN_BLOCKS);
      next[i + LANES / 2] = SHUFFLE (pair[0], pair[BLOCK], ODD_BLOCKS);
    }
    UNROLL
    for (int i = 0; i < LANES; i++)
      rows[i] = next[i];
  }
  UNROLL
  for (int round = 0; round < BLOCK / 2; round++) {
    UNROLL
    for (int i = 0; i < LANES - 1; i += 2) {
      const vec *pair = rows + (BLOCK_START (i) + i % BLOCK / 2);

      next[i] = SHUFFLE (pair[0], pair[BLOCK / 2], ZIP_LOW_IN_BLOCK);
      next[i + 1] = SHUFFLE (pair[0], pair[BLOCK / 2], ZIP_HIGH_IN_BLOCK);
    }
    UNROLL
    for (int i = 0; i < LANES; i++)
      rows[i] = next[i];
  }
}
