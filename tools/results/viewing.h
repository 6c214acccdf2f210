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
/* Whether what the user set leaves room for frame-size=0, on this scale unless they set another. */
gboolean viewing_allows_multi_resolution (const GstStructure *chosen, const char *scale);
