/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Timing for the benchmarks. Machines are noisy, so rivals take turns within one run, each keeps
 * its best time, and only ratios are compared with targets. */
#pragma once

#include <stddef.h>

#define RACE_ROUNDS 15

typedef struct {
  void (*run) (void *data);
  void *data;
  /* Set by race(): the CPU time of one call in each round, and the best of those. */
  double round_ns[RACE_ROUNDS];
  double ns;
} Contender;

double cpu_seconds (void);
/* Sorts `values`. */
double median (double *values, size_t count);
void race (Contender *contenders, size_t count);
/* The median over the rounds of a's time over b's. On a shared core, one quiet moment can put the
 * best times of identical jobs a third apart, so this is for ratios that should be near 1. */
double paired_ratio (const Contender *a, const Contender *b);

/* Runs a command. Returns the CPU seconds of all its processes, and in `printed`, unless that is
 * NULL, the number that it prints. */
double spawn (const char *const *command, double *printed);

/* Print a measured figure beside its target, and whether that is met. */
void report_at_least (const char *what, double measured, double target);
void report_at_most (const char *what, double measured, double target);
