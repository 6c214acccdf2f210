/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans a length of small primes as a grid, for mixed_tmpl.c. */
#pragma once

#include "plan.h"

/* Fills in the lengths, radices and spans of the cheapest grid for vectors of `lanes`. False if the
 * size has a prime above 7, or is too short to fill them. */
bool r2_grid_choose (R2Fft *fft, size_t lanes);
/* Fills in the radices and spans of one dimension. False if the length has a prime above 7. */
bool r2_grid_factorise (R2Dimension *dimension, size_t length, size_t lanes);
/* Makes the dimension's table of digit reversal. False for lack of memory. */
bool r2_grid_order (R2Dimension *dimension);
