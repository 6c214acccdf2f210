/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One resolution at work: it transforms frames of the cascade, and averages them over spans. */
#pragma once

#include "cascade.h"
#include "resolutions.h"
#include "timeshare.h"

typedef struct R2Averager R2Averager;

/* NULL for lack of memory. */
R2Averager *r2_averager_new (const R2Resolution *resolution);
void r2_averager_free (R2Averager *averager);
double r2_averager_footprint (const R2Resolution *resolution);
/* FALSE for lack of memory. */
gboolean r2_averager_set_remove_dc (R2Averager *averager, gboolean remove_dc);
void r2_averager_restart (R2Averager *averager);

/* Adds those of the span's frames that the run's first `samples` complete, or once its length is
 * known, all that are left. */
void r2_averager_follow (R2Averager *averager, R2Cascade *cascade, const R2Span *span,
    gint64 samples);
/* Ends the span, and combines its mean power into the rows, which are of the time from `start` on.
 * R2_COMBINE_ADD leaves the mean of that time. */
void r2_averager_close (R2Averager *averager, const R2Span *span, gint64 start, R2Combine combine);
/* In place of a span: sets the rows to no power. */
void r2_averager_silence (R2Averager *averager);
/* Until the next frame: a padded row, which times `factor` is that span's own mean power. */
float *r2_averager_span_row (R2Averager *averager, guint channel, double *factor);
/* A padded row of bins for each channel of output. */
float *r2_averager_row (R2Averager *averager, guint channel);
