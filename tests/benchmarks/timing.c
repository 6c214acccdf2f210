/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timing.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#define TURN_SECONDS 0.003

double
cpu_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_PROCESS_CPUTIME_ID, &now);
  return (double) now.tv_sec + (double) now.tv_nsec * 1e-9;
}

static double
seconds_per_call (const Contender *contender, long calls)
{
  double start = cpu_seconds ();

  for (long i = 0; i < calls; i++)
    contender->run (contender->data);
  return (cpu_seconds () - start) / (double) calls;
}

void
race (Contender *contenders, size_t count)
{
  for (Contender *c = contenders; c < contenders + count; c++)
    c->ns = 1e9 * seconds_per_call (c, 1);
  for (int round = 0; round < RACE_ROUNDS; round++) {
    for (Contender *c = contenders; c < contenders + count; c++) {
      long calls = 1 + (long) (TURN_SECONDS * 1e9 / fmax (c->ns, 1));

      /* Refills the caches that the last contender emptied. */
      c->run (c->data);
      c->round_ns[round] = 1e9 * seconds_per_call (c, calls);
      c->ns = fmin (round ? c->ns : INFINITY, c->round_ns[round]);
    }
  }
}

static int
compare_doubles (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

double
median (double *values, size_t count)
{
  qsort (values, count, sizeof *values, compare_doubles);
  return values[count / 2];
}

double
paired_ratio (const Contender *a, const Contender *b)
{
  double ratios[RACE_ROUNDS];

  for (int round = 0; round < RACE_ROUNDS; round++)
    ratios[round] = a->round_ns[round] / b->round_ns[round];
  return median (ratios, RACE_ROUNDS);
}

void
report_at_least (const char *what, double measured, double target)
{
  printf ("%-68s %8.3g  target >= %-5g %s\n", what, measured, target,
      measured >= target ? "met" : "MISSED");
}

void
report_at_most (const char *what, double measured, double target)
{
  printf ("%-68s %8.3g  target <= %-5g %s\n", what, measured, target,
      measured <= target ? "met" : "MISSED");
}

static double
children_cpu_seconds (void)
{
  struct rusage usage;

  getrusage (RUSAGE_CHILDREN, &usage);
  return (double) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
      (double) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

double
spawn (const char *const *command, double *printed)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *output = NULL;
  double start = children_cpu_seconds ();
  int status;

  if (!g_spawn_sync (NULL, (char **) command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &output, NULL,
          &status, &error) ||
      status != 0)
    g_error ("%s failed: %s", command[0], error ? error->message : "see above");
  if (printed)
    *printed = g_ascii_strtod (output, NULL);
  return children_cpu_seconds () - start;
}
