/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report's part on a test tone: its THD, THD+N and harmonics, in the result that has the median
 * THD+N. Silence before and after the tone, and the results in which it starts and stops, then do
 * not count. */
#pragma once

#include "output/row.h"
#include "results/plan.h"

typedef struct Tone Tone;

/* Adds its analyser, which has the settings of preset=distortion unless the user `has_asked`. */
Tone *tone_plan (Plan *plan, gboolean has_asked);
void tone_free (Tone *self);

/* Returns whether the message is its own. */
gboolean tone_take (Tone *self, GstMessage *message);
/* If the user has not asked, it leaves out a channel that has no tone. */
void tone_write (const Tone *self, GString *out);
void tone_fill_row (const Tone *self, Row *row);
