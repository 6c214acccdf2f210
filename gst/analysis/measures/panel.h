/* The meters for a set of measures, and the samples that they share. */
#pragma once

#include "table.h"

/* It takes at most this many samples at a time. */
#define R2_PANEL_BATCH 4096

typedef struct R2Panel R2Panel;

/* What one channel's meters need together. */
R2Needs r2_panel_needs (const R2Config *config, guint measures);
double r2_panel_footprint (const R2Config *config, guint measures, gboolean pooled, guint64 lag);

/* A result is taken at most `lag` samples after its end. A pooled panel has one channel, which is
 * all inputs together. NULL for lack of memory. */
R2Panel *r2_panel_new (const R2Config *config, guint measures, gboolean pooled, guint64 lag);
void r2_panel_free (R2Panel *panel);

/* Forgets all samples. The next is sample `position` of the run. */
void r2_panel_restart (R2Panel *panel, guint64 position);
/* Returns R2Notice bits. */
guint r2_panel_feed (R2Panel *panel, R2Source *source, size_t offset, size_t count);
void r2_panel_finish (R2Panel *panel);

/* For the engine, as it makes a result; NULL if no meter reads bins. */
R2Observer *r2_panel_observer (R2Panel *panel);
/* After that, and once the result has its times: channels x measures. */
const double *r2_panel_take (R2Panel *panel, const R2Result *result);
