/* Sums up the measures of a stream's results in words, in memory that does not grow. */
#pragma once

#include <gst/gst.h>

typedef struct Summary Summary;

/* `measures` are flags of the property; notes are named from `reference_hz`. */
Summary *summary_new (guint measures, double reference_hz);
void summary_free (Summary *summary);

/* Takes whichever of them a message has. */
void summary_add (Summary *summary, const GstStructure *fields);
/* A line for each. `unit` is that of levels. */
void summary_write (const Summary *summary, const char *unit, double seconds, GString *out);
