#include "timing.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

#define ROUNDS 15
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
  for (int round = 0; round < ROUNDS; round++) {
    for (Contender *c = contenders; c < contenders + count; c++) {
      long calls = 1 + (long) (TURN_SECONDS * 1e9 / fmax (c->ns, 1));

      /* Refills the caches that the last contender emptied. */
      c->run (c->data);
      c->ns = fmin (round ? c->ns : INFINITY, 1e9 * seconds_per_call (c, calls));
    }
  }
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
