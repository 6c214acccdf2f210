/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For edges=predict: the audio beyond a run's two ends, and what its frames count for.
 *
 * Silence beyond an end would spread a tone that is cut off there over all frequencies. So the
 * audio is continued, which leaves a click where it is, as nothing predicts one. Every frame that
 * touches the continued audio is analysed, so that the first and last samples count like any other.
 * The result is then scaled to the energy and the duration of the run's own samples. */
#pragma once

#include "analysis/frames/framer.h"
#include "analysis/settings/config.h"

typedef struct R2Ends R2Ends;

/* `config` must outlast the R2Ends. NULL for lack of memory. */
R2Ends *r2_ends_new (const R2Config *config);
void r2_ends_free (R2Ends *self);
double r2_ends_footprint (const R2Config *config);
void r2_ends_restart (R2Ends *self);

/* How many frames hang over each end of a run, besides those that are centred within it. */
guint r2_ends_overhang (const R2Config *config);
/* As r2_framer_extended(). The framer must hold the run's first frame, or all of the run, when
 * a frame before its start is first asked for. */
R2Frame r2_ends_frame (R2Ends *self, R2Framer *framer, guint channel, gint64 first, gint64 samples);

/* For a result that holds the start or the end: the share of its `energy` that is the run's own. */
double r2_ends_own_share (const R2Ends *self, guint channel, gboolean has_start, gboolean has_end,
    double energy);
