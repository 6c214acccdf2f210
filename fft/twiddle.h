/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Roots of unity, from which the kernels build their twiddle tables. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double re, im;
} R2Root;

/* exp (-2 pi i k / n), for any n. */
R2Root r2_root (size_t k, size_t n);

/* All n-th roots for a power of two n, at an eighth of the cost. */
typedef struct {
  size_t n;
  R2Root *octant;
} R2Roots;

bool r2_roots_init (R2Roots *roots, size_t n);
void r2_roots_clear (R2Roots *roots);
/* r2_root (k, n), where n divides the table's. */
R2Root r2_roots_get (const R2Roots *roots, size_t k, size_t n);
