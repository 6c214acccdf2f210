/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives audio of a lower rate the same bins or bands as that of the highest, as far as it reaches.
 */
#pragma once

#include <gst/gst.h>

/* What the analyser did for the highest rate. */
typedef struct {
  int rate;
  guint frame, transform, hop, bands;
  double max_hz;
  const char *scale;
  GValue centres;
} Grid;

/* Call once the analyser has had audio at `rate`. */
void grid_from_analyser (Grid *grid, GstElement *analyser, int rate);
void grid_apply (const Grid *grid, GstElement *analyser, int rate);
void grid_clear (Grid *grid);
