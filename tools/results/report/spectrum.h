/* The report's first part: the overall level, the cutoff, the mean spectrum and its peaks. */
#pragma once

#include "results/plan.h"

/* A stream with gaps gives a result for each part; this is their mean. */
typedef struct {
  GBytes *frequencies;
  /* `count` for each channel. */
  double *energy;
  gsize count;
  double seconds;
} Mean;

typedef struct {
  Mean bands, inner, whole, cliff;
  double gain_db, low_hz, high_hz, short_seconds;
  char *unit;
  /* It says only what the cutoff looks like. */
  gboolean is_only_cutoff;
  /* More than one only with multi-channel. A cutoff is 0 if there is none. */
  guint channels;
  double *cutoffs_hz;
} Spectrum;

/* Adds its branches and analysers. */
void spectrum_plan (Spectrum *self, Plan *plan, gboolean is_only_cutoff);
/* Returns whether the message is from one of those. */
gboolean spectrum_take (Spectrum *self, GstMessage *message);
void spectrum_write (const Spectrum *self, double seconds, GString *out);
void spectrum_clear (Spectrum *self);
