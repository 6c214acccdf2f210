/* The report in the terminal: a stream's level, its mean spectrum in bands, its strongest
 * frequencies, and its measures. */
#pragma once

#include "cli/options.h"

typedef struct Report Report;

/* Sets up the pipeline's analyser, for the bars, and adds those that the rest needs. `duration` may
 * be GST_CLOCK_TIME_NONE. */
Report *report_new (GstBin *pipeline, const Options *options, int rate, GstClockTime duration);
void report_free (Report *report);

void report_add (Report *report, GstMessage *spectrum);
void report_write (const Report *report, const char *name, double seconds, GString *out);
