/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which meters a configuration's measures call for, and what those need. */
#pragma once

#include "meter.h"

/* The meters take at most this many samples at a time. */
#define R2_METERS_BATCH 4096

/* The samples that meters read: those that the spectrum is of; and where that is a mix, the
 * channels apart. */
typedef enum {
  R2_FEED_ANALYSED,
  R2_FEED_APART,
  R2_FEEDS
} R2Feed;

/* A family's meters: one for each channel of output, or one for all. */
typedef struct {
  const R2Family *family;
  R2MeasureSet wanted;
  R2Feed feed;
  guint size;
  /* The first `made` meters are initialised. */
  char *meters;
  guint made;
} R2Bank;

typedef struct {
  R2Bank each[R2_MEASURE_COUNT];
  guint count;
} R2Banks;

#define R2_FOR_EACH_BANK(bank, banks) \
  for (R2Bank * (bank) = (banks)->each; (bank) < (banks)->each + (banks)->count; (bank)++)

/* The banks have no meters yet. */
void r2_banks_init (R2Banks *banks, const R2Config *config);
/* NULL if that family has no bank. */
R2Bank *r2_banks_find (R2Banks *banks, const R2Family *family);

static inline R2Meter *
r2_bank_meter (const R2Bank *bank, guint channel)
{
  return (R2Meter *) (bank->meters + channel * bank->family->size);
}

/* What the meters that a result waits for need together. */
R2Needs r2_banks_needs (const R2Config *config);
/* The R2Change bits that would start any meter again; and a meter of one family. */
guint r2_banks_depend_on (const R2Config *config);
guint r2_family_depends_on (const R2Family *family);
/* In bytes, if a result is taken at most `lag` samples after its end. */
double r2_banks_footprint (const R2Config *config, guint64 lag);

guint r2_feed_rows (const R2Config *config, R2Feed feed);
/* What the meters on a feed need together. Its `bytes` are for all channels. */
R2Needs r2_feed_needs (const R2Config *config, R2Feed feed);
/* How many samples a feed with those needs must hold. */
guint64 r2_feed_length (const R2Needs *needs, guint64 lag);

/* Whether any measure is the spectrum, or is taken from it. */
gboolean r2_measures_read_bins (R2MeasureSet measures);
gboolean r2_measures_are_sound_levels (R2MeasureSet measures);
