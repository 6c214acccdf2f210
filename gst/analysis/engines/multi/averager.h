/* One resolution at work: it transforms frames of the cascade, and averages them over spans. */
#pragma once

#include "cascade.h"
#include "resolutions.h"
#include "timeshare.h"

typedef struct R2Track R2Track;

/* NULL for lack of memory. */
R2Track *r2_track_new (const R2Resolution *resolution);
void r2_track_free (R2Track *track);
double r2_track_footprint (const R2Resolution *resolution);
/* FALSE for lack of memory. */
gboolean r2_track_set_remove_dc (R2Track *track, gboolean remove_dc);
void r2_track_restart (R2Track *track);

/* Adds those of the span's frames that the run's first `samples` complete, or once its length is
 * known, all that are left. */
void r2_track_follow (R2Track *track, R2Cascade *cascade, const R2Span *span, gint64 samples);
/* Ends the span, and combines its mean power into the rows. */
void r2_track_close (R2Track *track, const R2Span *span, R2Combine combine);
/* A padded row of bins for each channel of output. */
float *r2_track_row (R2Track *track, guint channel);
