/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The defaults that reports, pictures and videos share, as they are all for the eye. */
#pragma once

#include "plan.h"

/* Adds the settings of the analyser of that `name`, and of the element that draws, if `scope` names
 * one. */
Settings *viewing_plan (Plan *plan, const char *name, const char *scope);
/* The caps of the picture's size. */
char *viewing_caps (const Options *options);

/* The top of a scale for levels that reach that high, relative to full scale. It is a round number,
 * and 0 unless they are weak, beyond full scale, or silent. */
double viewing_top_db (double greatest_db);

/* A preset is left to itself, unless it has no bands to show. */
gboolean viewing_leaves_to_preset (const Options *options);
/* Level bars are drawn, and so no spectrum. */
gboolean viewing_is_level_meter (const Options *options);

/* For the mean spectrum of a whole input: frames in which every sample counts equally. The window
 * is Hann's, or if `kaiser_beta` is not 0, Kaiser's. Returns the frame's length, which is as
 * `wanted` unless the user chose otherwise. */
guint viewing_choose_mean_frames (Settings *analyser, guint wanted, int kaiser_beta);
/* A frame that is long enough for the range and its lowest band. `centres`, unless it is NULL, gets
 * the bands' frequencies as doubles; there are none if the settings do not fit. */
guint viewing_needed_frame (const Settings *analyser, int rate, GArray **centres);
/* The frame that viewing_needed_frame() gives for ordinary audio; and how far apart two tones must
 * be to show as two. */
guint viewing_usual_frame (int rate);
double viewing_resolution_hz (double frame_seconds);
