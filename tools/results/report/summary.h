/* Sums up the measures of a stream's results in words, in memory that does not grow. */
#pragma once

#include "results/plan.h"

typedef struct Summary Summary;

/* Adds the branches and analysers that those flags of the property need. */
Summary *summary_plan (Plan *plan, guint measures);
void summary_free (Summary *self);

/* Takes whichever of them a message has. */
void summary_add (Summary *self, const GstStructure *fields);
/* A line for each, and for each channel that is analysed by itself. */
void summary_write (const Summary *self, double seconds, GString *out);
