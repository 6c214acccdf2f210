/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picks onsets from the spectral flux. */
#pragma once

#include "flux.h"

/* The strength of an onset at the present hop, or 0. `rest` counts the hops before another can
 * come, and starts as 0. */
double r2_onset_pick (const R2Flux *flux, int *rest);
