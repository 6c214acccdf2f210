/* Finds the period of a pulse: a comb filter over the running autocorrelation of the flux, weighted
 * towards the tempos that people tap, after Davies and Plumbley (2004). */
#pragma once

#include "analysis/kernels/rows.h"

#include <glib.h>

/* In hops: 214 to 54 beats a minute. */
#define R2_SHORTEST_BEAT 28
#define R2_LONGEST_BEAT 111
/* The comb's teeth. Periods are tried this many to a hop, so that the last falls on each lag. */
#define R2_COMB_TEETH 4
#define R2_TEMPO_LAGS 448

typedef struct {
  const R2RowKernels *kernels;
  float preferences[R2_COMB_TEETH * R2_LONGEST_BEAT + 1];

  gint64 hops;
  float mean;
  /* The flux less its mean, newest first, from place R2_TEMPO_LAGS - 1 - hops % R2_TEMPO_LAGS on.
   */
  float past[2 * R2_TEMPO_LAGS], correlation[R2_TEMPO_LAGS];
  /* The likeliest period in hops; and how well the flux repeats at it, up to about 1. */
  double period, clarity;
} R2Tempo;

void r2_tempo_restart (R2Tempo *self, R2Cpu cpu);
void r2_tempo_add (R2Tempo *self, float flux);
