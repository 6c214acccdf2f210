/* Chooses the analysis for an overview, from the audio's length and the picture's size. */
#pragma once

#include "options.h"

/* What the user has set stays, and a preset is left to itself. `duration` may be
 * GST_CLOCK_TIME_NONE. */
void picture_suit (GstBin *pipeline, const Options *options, int rate, GstClockTime duration);
