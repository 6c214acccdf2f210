/* The fundamental frequency of each result's audio. It keeps samples of its own, three periods of
 * the lowest pitch, since that need have nothing to do with the frames. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

typedef struct R2Pitch R2Pitch;

/* A result is taken up to `reach` samples after its end. NULL for lack of memory. */
R2Pitch *r2_pitch_new (const R2Config *config, guint64 reach);
void r2_pitch_free (R2Pitch *pitch);
double r2_pitch_footprint (const R2Config *config, guint64 reach);

/* Forgets all samples. The next is sample `position` of the run. */
void r2_pitch_restart (R2Pitch *pitch, guint64 position);
void r2_pitch_feed (R2Pitch *pitch, R2Source *source, size_t offset, size_t count);
/* Fills in the pitch of a result that has its times. */
void r2_pitch_take (R2Pitch *pitch, R2Result *result);
