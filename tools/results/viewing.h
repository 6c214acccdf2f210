/* The wishes that reports, pictures and videos share, as they are all for the eye. */
#pragma once

#include "plan.h"

/* Adds the "analyser", and if a `factory` is given, the element that draws: "scope" for a
 * picture, and "vis" for one that moves. */
Settings *viewing_plan (Plan *plan, const char *factory);
/* The caps of the picture's size. */
char *viewing_caps (const Options *options);

/* A preset is left to itself, unless it has no bands to show. */
gboolean viewing_leaves_to_preset (const Options *options);
