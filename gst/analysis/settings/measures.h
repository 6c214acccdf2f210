/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each measure is called and what kind of number it is, and sets of measures. */
#pragma once

#include <glib.h>

/* R2_SPECTRUM, R2_LEVEL and so on. */
typedef enum {
#define R2_MEASURE(constant, ...) R2_##constant,
#include "measure_rows.h"
  R2_MEASURE_COUNT
} R2MeasureId;

/* The first measures have a flag each in the `measures` property. */
#define R2_FLAGGED_MEASURES 32
/* The absolute gate of ITU-R BS.1770. */
#define R2_ABSOLUTE_GATE_LUFS (-70)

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
  /* From 0 to 1; and an event's strength, from 0 to 1, which is 0 unless something happens. */
  R2_QUANTITY_SHARE,
  R2_QUANTITY_EVENT,
  /* Beats per minute; 0 if there is none. */
  R2_QUANTITY_TEMPO,
  /* Levels of the digital signal, whatever `gain` is. */
  R2_QUANTITY_SAMPLE_PEAK,
  R2_QUANTITY_TRUE_PEAK,
  R2_QUANTITY_RMS,
  R2_QUANTITY_LOUDNESS,
  R2_QUANTITY_LOUDNESS_RANGE,
  /* In dB relative to a tone; 0 if there is none. */
  R2_QUANTITY_DISTORTION,
  R2_QUANTITY_SECONDS,
  /* From -1 to 1. */
  R2_QUANTITY_CORRELATION,
  /* A count of samples. */
  R2_QUANTITY_SAMPLES,
  R2_QUANTITIES
} R2Quantity;

/* What stands for a measure over a whole stream. */
typedef enum {
  /* The mean power, or the greatest, of the stream's runs. */
  R2_SUMMARY_MEAN,
  R2_SUMMARY_GREATEST,
  /* One result of all the stream's runs, joined. */
  R2_SUMMARY_JOINED,
  /* The median and range of short results; and how many of them are not 0. */
  R2_SUMMARY_SPREAD,
  R2_SUMMARY_COUNT,
  /* The result that has the median `thd-n`, of those that have a tone. */
  R2_SUMMARY_TONE,
  /* The silence before the stream's first sound, or after its last. */
  R2_SUMMARY_SILENCE
} R2Summary;

typedef struct {
  R2MeasureId id;
  const char *name;
  R2Quantity quantity;
  R2Summary summary;
  const char *blurb;
} R2Measure;

/* The measures by id, and then a row that has no name. */
extern const R2Measure r2_measures[];

/* NULL if no measure has that name. */
const R2Measure *r2_measure_find (const char *name);

/* All zeros is the empty set. */
typedef struct {
  guint32 words[(R2_MEASURE_COUNT + 31) / 32];
} R2MeasureSet;

/* The set of some constants, as in R2_MEASURES (R2_THD, R2_THD_N). */
#define R2_MEASURES(...) r2_measures_of ((const R2MeasureId[]){ __VA_ARGS__, R2_MEASURE_COUNT })
R2MeasureSet r2_measures_of (const R2MeasureId *ids);

static inline gboolean
r2_measures_have (R2MeasureSet set, R2MeasureId id)
{
  return (set.words[id / 32] >> id % 32 & 1) != 0;
}

static inline void
r2_measures_add (R2MeasureSet *set, R2MeasureId id)
{
  set->words[id / 32] |= 1U << id % 32;
}

/* The flags of the `measures` property. A measure that has no flag is left out. */
static inline guint
r2_measures_to_flags (R2MeasureSet set)
{
  return set.words[0];
}

static inline R2MeasureSet
r2_measures_from_flags (guint flags)
{
  return (R2MeasureSet){ { flags } };
}

R2MeasureSet r2_measures_union (R2MeasureSet a, R2MeasureSet b);
R2MeasureSet r2_measures_without (R2MeasureSet a, R2MeasureSet b);
gboolean r2_measures_equal (R2MeasureSet a, R2MeasureSet b);
gboolean r2_measures_are_empty (R2MeasureSet set);
/* Whether any measure is in both. */
gboolean r2_measures_overlap (R2MeasureSet a, R2MeasureSet b);
/* Whether any measure is of the channels' mix. The measures of the digital signal read each
 * channel. */
gboolean r2_measures_read_the_mix (R2MeasureSet set);

/* Every measure but the spectrum has a column after the bands. */
guint r2_measures_count_columns (R2MeasureSet set);
/* NULL past the last. */
const R2Measure *r2_measures_column (R2MeasureSet set, guint column);
const R2Measure *r2_measures_next_column (R2MeasureSet set, R2MeasureId after);

#define R2_FOR_EACH_COLUMN(measure, set) \
  for (const R2Measure *(measure) = r2_measures_next_column (set, R2_SPECTRUM); measure; \
       (measure) = r2_measures_next_column (set, (measure)->id))

/* The names, with `separator` between them. */
char *r2_measures_join (R2MeasureSet set, const char *separator);
/* Adds the measures whose names have + or , between them; NULL has none. Fails at a name that is
 * unknown. */
gboolean r2_measures_parse (R2MeasureSet *set, const char *names, GError **error);
