/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All the work on one input, or on all that are compared. */
#pragma once

#include "tasks.h"

typedef struct {
  const Options *options;
  const Task *tasks;
  guint count;
  /* Atomic: once the flag is set, the job ends with what it has read. */
  const int *interrupted;
  /* Atomic: how far the job is, in thousandths. */
  int progress;

  /* The text for standard output, at the job's end; and lines for standard error, as they come. */
  GString *out;
  GAsyncQueue *error_lines;
  gboolean failed;
  /* There are fewer jobs than may run at once. */
  gboolean has_spare_core;
  /* With --summary, `out` is a row of these columns; else NULL. */
  const char *columns;
} Job;

void job_run (Job *job);
