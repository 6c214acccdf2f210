/* The report in the terminal: a stream's level, its mean spectrum in bands, its strongest
 * frequencies, and its measures. */
#pragma once

#include "options.h"

typedef struct Report Report;

/* The analysers, in a row, whose messages it takes: for the bars; for measures of each moment and
 * of the whole; for the cutoff; and for the two spectra of peaks.h. */
#define REPORT_ELEMENTS \
  "radix2spectrum name=analyser ! radix2spectrum name=moments ! radix2spectrum name=totals ! " \
  "radix2spectrum name=cutoff ! radix2spectrum name=inner ! radix2spectrum name=whole"

/* Sets up those analysers. `duration` may be GST_CLOCK_TIME_NONE. */
Report *report_new (GstBin *pipeline, const Options *options, int rate, GstClockTime duration);
void report_free (Report *report);

void report_add (Report *report, GstMessage *spectrum);
void report_write (const Report *report, const char *name, double seconds, GString *out);
