/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A test tone's THD, THD+N and harmonics, for each channel, from the part in which it is steady. */
#pragma once

#include "output/row.h"
#include "results/plan.h"

typedef struct Tone Tone;

/* Whether the command line names a measure of distortion. */
gboolean tone_is_asked_for (const Options *options);
/* Whether to look for a tone unasked. Long audio is seldom one. */
gboolean tone_is_worth_a_try (const Plan *plan);
/* The plan has a branch with the analyser "tone". It gets the settings of preset=distortion, unless
 * the user has asked for distortion. */
Tone *tone_plan (Plan *plan);
void tone_free (Tone *self);

/* Returns whether the message is from the analyser "tone". */
gboolean tone_take (Tone *self, GstMessage *message);
/* If the user has not asked for distortion, a channel that has no tone is left out. */
void tone_write (const Tone *self, GString *out);
/* The row and the caption are of the driven channel with the worst THD+N. The caption is NULL if no
 * tone is steady, or if the user has not asked and the sound is more than a tone. */
void tone_fill_row (const Tone *self, Row *row);
char *tone_caption (const Tone *self);
