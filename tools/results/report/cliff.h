/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Says whether a stream's cutoff is the mark of a lossy codec or of upsampling.
 *
 * That needs frames which keep clear of the ends. An encoder spreads the cut at a clip's end over
 * all frequencies, and in a mean of every sample that can fill the cliff in. */
#pragma once

#include "results/plan.h"

/* Adds the analyser "cutoff", which posts one message. */
void cliff_plan (Plan *plan);
/* From that message's fields, which may be NULL: "Nothing above ...", or NULL if it is neither. */
char *cliff_describe (const GstStructure *fields, guint channel);
