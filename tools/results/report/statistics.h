/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

/* The upper of the two middle values, if there are two. `count` is not 0. */
double median_of (const double *values, gsize count);
