/* Timing for the benchmarks. Machines are noisy, so rivals take turns within one run, each keeps
 * its best time, and only ratios are compared with targets. */
#pragma once

#include <stddef.h>

typedef struct {
  void (*run) (void *data);
  void *data;
  /* Set by race(): the best CPU time of one call. */
  double ns;
} Contender;

double cpu_seconds (void);
void race (Contender *contenders, size_t count);

/* Print a measured figure beside its target, and whether that is met. */
void report_at_least (const char *what, double measured, double target);
void report_at_most (const char *what, double measured, double target);
