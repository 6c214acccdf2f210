/* The A and C frequency weightings of IEC 61672-1. */
#pragma once

#include "settings.h"

/* The factor on power at `hz`; 1 at 1 kHz. */
double r2_weighting_gain (R2Weighting weighting, double hz);
