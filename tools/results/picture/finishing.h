/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a picture can only be told once its audio has been analysed: a figure for its title, and a
 * scale that fits a weak signal. */
#pragma once

#include "results/report/tone.h"

/* A Finishing starts zeroed. */
typedef struct {
  /* NULL unless the plan has the analyser "tone" in front of its own. */
  Tone *tone;
  gboolean adds_to_title, fits_scale;
  /* The latest integrated loudness, and the greatest level of the mean spectra so far. */
  double lufs;
  double greatest_db, gain_db;
} Finishing;

/* Whether the picture may be of a test tone. */
gboolean finishing_needs_tone (const Plan *plan);
/* After the plan has its settings. `self` must outlast its pipeline. */
void finishing_plan (Finishing *self, Plan *plan, gboolean is_mean_spectrum);
void finishing_clear (Finishing *self);
