/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Floats as the shortest decimals that read back as the same floats, laid out as printf's %g would.
 */
#pragma once

#include <glib.h>

/* The longest is like -0.000123456789. Writing may also scribble on some bytes beyond the end. */
#define R2_DECIMAL_LONGEST 15
#define R2_DECIMAL_SLACK 24

/* Writes finite values with a comma after each. Returns the end. */
char *r2_decimal_write (char *out, const float *values, size_t count);
