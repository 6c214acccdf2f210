/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All the work on one input, or on all that are compared. */
#pragma once

#include "tasks.h"

typedef struct {
  const Options *options;
  const Task *tasks;
  guint count;
  /* Atomic: once it is set, the job ends with what it has read. */
  const int *interrupted;
  /* Atomic: how far it is, in thousandths. */
  int progress;

  /* What it has to say on standard output, at its end; and lines for standard error, as they come.
   */
  GString *out;
  GAsyncQueue *complaints;
  gboolean failed;
  /* There are fewer jobs than may run at once. */
  gboolean has_spare_core;
  /* With --summary, `out` is a row of these columns; else NULL. */
  const char *columns;
} Job;

void job_run (Job *job);
