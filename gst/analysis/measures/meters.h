/* The meters for a set of measures, and the samples that they share. */
#pragma once

#include "table.h"

/* It takes at most this many samples at a time. */
#define R2_METERS_BATCH 4096

typedef struct R2Meters R2Meters;

/* What one channel's meters need together. */
R2Needs r2_meters_needs (const R2Config *config, guint measures);
double r2_meters_footprint (const R2Config *config, guint measures, gboolean immediate,
    guint64 lag);

/* A result is taken at most `lag` samples after its end. Immediate meters wait for nothing, and
 * have one channel, which is all inputs together. NULL for lack of memory. */
R2Meters *r2_meters_new (const R2Config *config, guint measures, gboolean immediate, guint64 lag);
void r2_meters_free (R2Meters *self);

/* Forgets all samples. The next is sample `position` of the run. */
void r2_meters_restart (R2Meters *self, guint64 position);
void r2_meters_set_start (R2Meters *self, R2Start start);
/* `analysed` is what the settings pick or mix from `stream`. Returns R2Notice bits. */
guint r2_meters_feed (R2Meters *self, R2Source *analysed, R2Source *stream, size_t offset,
    size_t count);
void r2_meters_finish (R2Meters *self);

/* For the engine, as it makes a result; NULL if no meter reads bins. */
R2Observer *r2_meters_observer (R2Meters *self);
/* After that, and once the result has its times: channels x measures. */
const double *r2_meters_take (R2Meters *self, const R2Result *result, gboolean is_last);
