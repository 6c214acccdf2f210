/* All the work on one input. */
#pragma once

#include "options.h"

typedef struct {
  const Options *options;
  /* NULL for the microphone; and NULL if nothing is written. */
  const char *input, *target;
  /* Atomic: once it is set, the job ends with what it has read. */
  const int *interrupted;
  /* Atomic: how far it is, in thousandths. */
  int progress;

  /* What it has to say on standard output, and on standard error. */
  GString *out, *complaints;
  gboolean failed;
} Job;

void job_run (Job *job);
