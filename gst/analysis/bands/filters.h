/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays out the sparse weights that form bands from bins, as the row kernels read them. */
#pragma once

#include "analysis/kernels/rows.h"

#include <glib.h>

typedef struct {
  size_t first, count;
} R2BinRange;

/* Gives a band's bins. Unless `weights` is NULL, it also writes one for each. */
typedef R2BinRange (*R2FilterShape) (void *data, guint band, float *weights);

/* For padded rows of `bins`. FALSE for lack of memory; the filters must be cleared even then. */
gboolean r2_filters_init (R2Filters *filters, size_t lanes, guint bands, size_t bins,
    R2FilterShape shape, void *data);
void r2_filters_clear (R2Filters *filters);
double r2_filters_footprint (guint bands, size_t bins);
