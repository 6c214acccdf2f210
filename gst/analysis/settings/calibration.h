/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A microphone's response, from its maker's file. It never changes once made. */
#pragma once

#include <glib.h>

#define R2_CALIBRATION_MOST_BYTES (16 << 20)

typedef struct {
  double hz, db;
} R2Point;

typedef struct {
  char *path;
  /* Either `fault` or `points` is NULL: why the file cannot be used; or its R2Points, in rising
   * order. */
  char *fault;
  GArray *points;
  /* A checksum of the points; never 0. */
  guint checksum;
} R2Calibration;

/* Loading may wait for the disk. */
R2Calibration *r2_calibration_load (const char *path);
/* Taking and dropping a reference accept NULL too. */
R2Calibration *r2_calibration_ref (R2Calibration *calibration);
void r2_calibration_unref (R2Calibration *calibration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (R2Calibration, r2_calibration_unref)

/* The factor on power that undoes the response; 1 with no calibration. */
double r2_calibration_gain (const R2Calibration *calibration, double hz);
