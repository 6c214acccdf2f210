/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report's first part: the overall level, the cutoff, the mean spectrum and its peaks. All but
 * the cutoff come from one analysis, into bins. */
#pragma once

#include "output/row.h"
#include "results/plan.h"

typedef struct Spectrum Spectrum;

/* Adds the spectrum's analyser. With `is_only_cutoff`, the report says only what the cutoff looks
 * like. */
Spectrum *spectrum_plan (Plan *plan, gboolean is_only_cutoff);
void spectrum_free (Spectrum *self);

/* Whether the spectrum's rate and range are those of ordinary audio. */
gboolean spectrum_is_of_audio (const Spectrum *self);
/* Returns whether the message is from one of the spectrum's analysers. */
gboolean spectrum_take (Spectrum *self, GstMessage *message);
/* Whether one frequency holds nearly all of some channel's power. */
gboolean spectrum_is_of_a_tone (const Spectrum *self);
void spectrum_write (const Spectrum *self, GString *out);
void spectrum_fill_row (const Spectrum *self, gboolean is_coded_lossily, Row *row);

#define SPECTRUM_COLUMNS ",overall-level,strongest-frequency,strongest-level"
#define VERDICT_COLUMN ",verdict"
