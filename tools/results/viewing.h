/* SPDX-License-Identifier: LGPL-2.1-or-later */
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
/* Level bars are drawn, and so no spectrum. */
gboolean viewing_is_level_meter (const Options *options);

/* For the mean spectrum of a whole input: frames in which every sample counts equally, and which
 * are long enough for the range and its lowest band. The window is Hann's, or if `kaiser_beta` is
 * not 0, Kaiser's. Returns the frame's length, which is at most `longest` unless the user chose it.
 */
guint viewing_suit_mean (const Plan *plan, Settings *analyser, int kaiser_beta, guint longest);
/* The length that those need. */
guint viewing_needed_frame (const Settings *analyser, int rate);
/* The same for ordinary audio; and how far apart two tones must be to show as two. */
guint viewing_usual_frame (int rate);
double viewing_resolution_hz (double frame_seconds);
