/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The measures. Row i of the table is bit i of the `measures` property, and columns come in that
 * order; so a new row goes at the end. */
#pragma once

#include "meter.h"

/* The bits of a GFlags value. */
#define R2_MOST_MEASURES 32

typedef enum {
  /* On the spectrum's scale: in dB, and in `units`. */
  R2_QUANTITY_DB,
  R2_QUANTITY_MAGNITUDE,
  /* In dB with `gain`, and a weighting of its own. */
  R2_QUANTITY_SOUND,
  R2_QUANTITY_HZ,
  /* In Hz, or as a MIDI number; 0 if there is none. */
  R2_QUANTITY_PITCH,
  R2_QUANTITY_NOTE,
  /* From 0 to 1; and the same, but 0 unless something happens. */
  R2_QUANTITY_SHARE,
  R2_QUANTITY_EVENT,
  /* Beats per minute; 0 if there is none. */
  R2_QUANTITY_TEMPO,
  /* Of the digital signal, whatever `gain` is. */
  R2_QUANTITY_SAMPLE_PEAK,
  R2_QUANTITY_TRUE_PEAK,
  R2_QUANTITY_RMS,
  R2_QUANTITY_LOUDNESS,
  R2_QUANTITY_LOUDNESS_RANGE,
  /* In dB relative to a tone; 0 if there is none. */
  R2_QUANTITY_DISTORTION,
  R2_QUANTITIES
} R2Quantity;

/* What stands for a measure over a whole stream. */
typedef enum {
  /* The mean power, or the greatest, of its runs. */
  R2_SUMMARY_MEAN,
  R2_SUMMARY_GREATEST,
  /* One result of all its runs, joined. */
  R2_SUMMARY_JOINED,
  /* The median and range of short results; and how many of them are not 0. */
  R2_SUMMARY_SPREAD,
  R2_SUMMARY_COUNT,
  /* The result that has the median `thd-n`, of those that have a tone. */
  R2_SUMMARY_TONE
} R2Summary;

typedef struct {
  const char *name;
  /* One of families.h, and its slot for this value. The spectrum has none. */
  const R2Family *family;
  guint slot;
  R2Quantity quantity;
  R2Summary summary;
  const char *blurb;
} R2Measure;

/* It ends with a row that has no name. */
extern const R2Measure r2_measures[];

/* The flags for names with + or , between them; 0 if any is unknown. */
guint r2_measures_parse (const char *names);
/* The measure in that column after the bands; NULL past the last. */
const R2Measure *r2_measures_column (guint measures, guint column);
/* Such as "dBFS", "dB(A)" or "BPM", for a level or a tempo. `base` is what the spectrum's levels
 * are, but for their weighting. */
char *r2_level_unit (R2Quantity quantity, const char *base, R2Weighting weighting);
/* Whether any is the spectrum, or is taken from it. */
gboolean r2_measures_read_bins (guint measures);
gboolean r2_measures_are_sound_levels (guint measures);
gboolean r2_measures_hear_the_mix (guint measures);
