/* Sums up the measures of a stream's results in words, in memory that does not grow. */
#pragma once

#include "results/plan.h"

typedef struct Tallies Tallies;

/* Adds the branches and analysers that those flags of the property need. */
Tallies *tallies_plan (Plan *plan, guint measures);
void tallies_free (Tallies *self);

/* Takes whichever of them a message has. */
void tallies_add (Tallies *self, const GstStructure *fields);
/* A line for each, and for each channel that is analysed by itself. */
void tallies_write (const Tallies *self, double seconds, GString *out);
