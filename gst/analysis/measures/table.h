/* The measures. Row i of the table is bit i of the `measures` property, and columns come in that
 * order; so a new row goes at the end. */
#pragma once

#include "meter.h"

typedef enum {
  R2_QUANTITY_DB,
  /* In `units`. */
  R2_QUANTITY_MAGNITUDE,
  R2_QUANTITY_HZ,
  /* In Hz, or as a MIDI number; 0 if there is none. */
  R2_QUANTITY_PITCH,
  R2_QUANTITY_NOTE,
  /* From 0 to 1; and the same, but 0 unless something happens. */
  R2_QUANTITY_SHARE,
  R2_QUANTITY_EVENT
} R2Quantity;

typedef struct {
  const char *name;
  /* A family's rows are neighbours. The spectrum has none. */
  const R2Family *family;
  R2Quantity quantity;
  /* One result of a whole stream sums it up better than many short ones can. */
  gboolean of_the_whole;
  const char *blurb;
} R2Measure;

/* It ends with a row that has no name. */
extern const R2Measure r2_measures[];

/* The flags for names with + or , between them; 0 if any is unknown. */
guint r2_measures_parse (const char *names);
/* The measure in that column after the bands; NULL past the last. */
const R2Measure *r2_measures_column (guint measures, guint column);
/* Whether any is the spectrum, or is taken from it. */
gboolean r2_measures_read_bins (guint measures);
gboolean r2_measures_mind_overload (guint measures);
