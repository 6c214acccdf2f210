/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the period of a pulse in an accent signal, from the past alone.
 *
 * Each period has a salience: a comb filter over the accents' running autocorrelation, weighted by
 * a prior (Davies and Plumbley, 2004). The model is that the tempo is constant, with rare changes.
 * The period is the end of the Viterbi path that gathers the most salience, less a penalty for
 * each change. */
#pragma once

#include "analysis/kernels/rows.h"

#include <glib.h>

/* By definition, in hops: 214 to 54 beats a minute. */
#define R2_SHORTEST_BEAT 28
#define R2_LONGEST_BEAT 111
/* From the paper: the comb's teeth. Periods are tried this many to a hop, so that the last tooth
 * falls on each lag. */
#define R2_COMB_TEETH 4
#define R2_TEMPO_CANDIDATES (R2_COMB_TEETH * (R2_LONGEST_BEAT - R2_SHORTEST_BEAT) + 1)
/* Derived: the longest comb, rounded up to whole vectors. */
#define R2_TEMPO_LAGS 448

typedef struct {
  const R2RowKernels *kernels;
  /* For each candidate period: its prior, and the score of the best path that ends in it, less that
   * of the best of all. */
  float priors[R2_TEMPO_CANDIDATES], paths[R2_TEMPO_CANDIDATES];

  gint64 hops;
  /* The accents' running mean. */
  float mean;
  /* `past` is a ring that is stored twice over, so that it can be read in one piece. */
  float past[2 * R2_TEMPO_LAGS], correlation[R2_TEMPO_LAGS];
  /* The likeliest period in hops; and how well the accents repeat at it, up to about 1. */
  double period, clarity;
} R2Tempo;

void r2_tempo_restart (R2Tempo *self, R2Cpu cpu);
void r2_tempo_add (R2Tempo *self, float accent);
/* An accent less the running mean, in standard deviations. `hops_ago` is below R2_TEMPO_LAGS. */
float r2_tempo_standard_score (const R2Tempo *self, int hops_ago);
