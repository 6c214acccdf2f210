/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Forms bands from the bins' power, with sparse weights. */
#pragma once

#include "analysis/settings/config.h"

typedef struct R2Filterbank R2Filterbank;

/* NULL for lack of memory. */
R2Filterbank *r2_filterbank_new (const R2Config *config);
void r2_filterbank_free (R2Filterbank *bank);
double r2_filterbank_footprint (guint bands, size_t bins);

/* Whether some mel filter is so narrow that it holds no bin. */
gboolean r2_filterbank_has_empty (const R2Filterbank *bank);

/* Returns a padded row of the bands' power, good until the next call. */
const float *r2_filterbank_apply (R2Filterbank *bank, const float *padded_power);
/* Adds `weight` times these bins' share to a row of all bands. */
void r2_filterbank_add (R2Filterbank *bank, const float *padded_power, float weight,
    float *padded_bands);
/* The bin closest to a band's centre. */
size_t r2_filterbank_nearest_bin (const R2Filterbank *bank, guint band);
