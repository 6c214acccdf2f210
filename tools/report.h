/* The report in the terminal: a stream's mean spectrum in bands, and its strongest frequencies. */
#pragma once

#include "options.h"

typedef struct Report Report;

/* The analysers, in a row, whose messages it takes. */
#define REPORT_ELEMENTS \
  "radix2spectrum name=analyser ! radix2spectrum name=inner ! radix2spectrum name=whole"

Report *report_new (void);
void report_free (Report *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Report, report_free)

/* Sets up those analysers. `duration` may be GST_CLOCK_TIME_NONE. */
void report_suit (Report *report, GstBin *pipeline, const Options *options, int rate,
    GstClockTime duration);
void report_add (Report *report, GstMessage *spectrum);
void report_write (const Report *report, const char *name, GString *out);
