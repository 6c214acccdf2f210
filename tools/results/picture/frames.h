/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the frames for a picture, from the audio's length and the picture's size and scale. */
#pragma once

#include "results/plan.h"

/* Both functions set defaults for the plan's "analyser", once its "scope" has its levels. */
void frames_choose_for_spectrogram (const Plan *plan);
/* Returns the resolution in Hz of a curve of bins; else 0. */
double frames_choose_for_curve (const Plan *plan);
