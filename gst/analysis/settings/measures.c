/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "measures.h"
#include "error.h"
#include "settings.h"

#include <string.h>

const R2Measure r2_measures[R2_MEASURE_COUNT + 1] = {
#define R2_MEASURE(constant, name, family, quantity, summary, blurb) \
  { R2_##constant, name, R2_QUANTITY_##quantity, R2_SUMMARY_##summary, blurb },
#include "measure_rows.h"
};

const R2Measure *
r2_measure_find (const char *name)
{
  for (const R2Measure *measure = r2_measures; measure->name; measure++)
    if (g_str_equal (measure->name, name))
      return measure;
  return NULL;
}

char *
r2_level_unit (R2Quantity quantity, const char *base, R2Weighting weighting)
{
  static const char *const letters[] = { "", "(A)", "(C)" };
  static const char *const units[R2_QUANTITIES] = { [R2_QUANTITY_SAMPLE_PEAK] = "dBFS",
    [R2_QUANTITY_RMS] = "dBFS",
    [R2_QUANTITY_TRUE_PEAK] = "dBTP",
    [R2_QUANTITY_LOUDNESS] = "LUFS",
    [R2_QUANTITY_LOUDNESS_RANGE] = "LU",
    [R2_QUANTITY_TEMPO] = "BPM" };

  base = quantity == R2_QUANTITY_DISTORTION ? "dB" : base;
  return units[quantity]
      ? g_strdup (units[quantity])
      : g_strconcat (base, quantity == R2_QUANTITY_SOUND ? "" : letters[weighting], NULL);
}

/* Sets */

R2MeasureSet
r2_measures_of (const R2MeasureId *ids)
{
  R2MeasureSet set = { { 0 } };

  for (; *ids < R2_MEASURE_COUNT; ids++)
    r2_measures_add (&set, *ids);
  return set;
}

R2MeasureSet
r2_measures_union (R2MeasureSet a, R2MeasureSet b)
{
  for (size_t i = 0; i < G_N_ELEMENTS (a.words); i++)
    a.words[i] |= b.words[i];
  return a;
}

R2MeasureSet
r2_measures_without (R2MeasureSet a, R2MeasureSet b)
{
  for (size_t i = 0; i < G_N_ELEMENTS (a.words); i++)
    a.words[i] &= ~b.words[i];
  return a;
}

gboolean
r2_measures_equal (R2MeasureSet a, R2MeasureSet b)
{
  return memcmp (&a, &b, sizeof a) == 0;
}

gboolean
r2_measures_are_empty (R2MeasureSet set)
{
  return r2_measures_equal (set, (R2MeasureSet){ { 0 } });
}

gboolean
r2_measures_overlap (R2MeasureSet a, R2MeasureSet b)
{
  return !r2_measures_equal (a, r2_measures_without (a, b));
}

gboolean
r2_measures_read_the_mix (R2MeasureSet set)
{
  R2_FOR_EACH_COLUMN (measure, set)
    if (measure->quantity < R2_QUANTITY_SAMPLE_PEAK || measure->quantity == R2_QUANTITY_DISTORTION)
      return TRUE;
  return r2_measures_have (set, R2_SPECTRUM);
}

/* Columns */

const R2Measure *
r2_measures_next_column (R2MeasureSet set, R2MeasureId after)
{
  for (guint id = after + 1; id < R2_MEASURE_COUNT; id += 32 - id % 32) {
    guint32 rest = set.words[id / 32] >> id % 32;

    if (rest)
      return &r2_measures[id + __builtin_ctz (rest)];
  }
  return NULL;
}

guint
r2_measures_count_columns (R2MeasureSet set)
{
  guint count = 0;

  R2_FOR_EACH_COLUMN (measure, set)
    count++;
  return count;
}

const R2Measure *
r2_measures_column (R2MeasureSet set, guint column)
{
  R2_FOR_EACH_COLUMN (measure, set)
    if (column-- == 0)
      return measure;
  return NULL;
}

/* Names */

char *
r2_measures_join (R2MeasureSet set, const char *separator)
{
  GString *names = g_string_new (NULL);

  for (const R2Measure *measure = r2_measures; measure->name; measure++)
    if (r2_measures_have (set, measure->id))
      g_string_append_printf (names, "%s%s", names->len ? separator : "", measure->name);
  return g_string_free (names, FALSE);
}

gboolean
r2_measures_parse (R2MeasureSet *set, const char *names, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (names ? names : "", "+, ", -1);

  for (char **word = words; *word; word++) {
    const R2Measure *measure = r2_measure_find (*word);

    if (measure)
      r2_measures_add (set, measure->id);
    else if (**word)
      return r2_refuse (error, "no measure is called '%s'", *word);
  }
  return TRUE;
}
