#include "summary.h"

#include "analysis/measures/table.h"

#include <math.h>

/* Values are counted in bins that are evenly spaced in octaves, on both sides of 1. */
#define BINS_PER_OCTAVE 400
#define BINS (48 * BINS_PER_OCTAVE)
/* The range leaves out this share at each end. */
#define OUTLIERS 0.05

typedef struct {
  double count, sum;
} Bin;

typedef struct {
  const R2Measure *measure;
  /* How many results there were, and how many of them were above 0. */
  double results, count;
  double last;
  Bin *bins;
} Tally;

struct Summary {
  double reference_hz;
  Tally tallies[8 * sizeof (guint)];
};

Summary *
summary_new (guint measures, double reference_hz)
{
  Summary *summary = g_new0 (Summary, 1);
  const R2Measure *measure;

  summary->reference_hz = reference_hz;
  for (guint i = 0; (measure = r2_measures_column (measures, i)); i++)
    summary->tallies[i] =
        (Tally){ .measure = measure, .bins = measure->of_the_whole ? NULL : g_new0 (Bin, BINS) };
  return summary;
}

void
summary_free (Summary *summary)
{
  for (Tally *tally = summary->tallies; tally->measure; tally++)
    g_free (tally->bins);
  g_free (summary);
}

void
summary_add (Summary *summary, const GstStructure *fields)
{
  for (Tally *tally = summary->tallies; tally->measure; tally++) {
    if (!gst_structure_get_double (fields, tally->measure->name, &tally->last))
      continue;
    tally->results++;
    if (tally->bins && tally->last > 0) {
      Bin *bin =
          &tally->bins[(int) CLAMP (BINS / 2. + BINS_PER_OCTAVE * log2 (tally->last), 0, BINS - 1)];

      *bin = (Bin){ bin->count + 1, bin->sum + tally->last };
      tally->count++;
    }
  }
}

static double
quantile (const Tally *tally, double share)
{
  const Bin *bin = tally->bins;

  for (double rest = share * tally->count; bin->count < rest; bin++)
    rest -= bin->count;
  return bin->sum / bin->count;
}

static void
write_note (double note, GString *out)
{
  static const char *const names[] = { "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#",
    "B" };
  long nearest = lround (note);

  g_string_append_printf (out, " (%s%ld %+ld cents)", names[(nearest + 120) % 12],
      (nearest + 120) / 12 - 11, lround (100 * (note - (double) nearest)));
}

static void
write_value (const Summary *summary, R2Quantity quantity, double value, const char *unit,
    GString *out)
{
  if (quantity == R2_QUANTITY_DB || quantity == R2_QUANTITY_MAGNITUDE)
    g_string_append_printf (out, "%.1f %s", value, unit);
  else if (quantity == R2_QUANTITY_HZ || quantity == R2_QUANTITY_PITCH)
    g_string_append_printf (out, "%.1f Hz", value);
  else
    g_string_append_printf (out, quantity == R2_QUANTITY_NOTE ? "%.2f" : "%.3g", value);
  if (quantity == R2_QUANTITY_PITCH)
    write_note (69 + 12 * log2 (value / summary->reference_hz), out);
}

static void
write_spread (const Summary *summary, const Tally *tally, const char *unit, GString *out)
{
  static const char *const words[] = { "median ", ", mostly ", " to " };
  static const double shares[] = { 0.5, OUTLIERS, 1 - OUTLIERS };
  R2Quantity quantity = tally->measure->quantity;

  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    write_value (summary, quantity, quantile (tally, shares[i]), unit,
        g_string_append (out, words[i]));
  if (quantity == R2_QUANTITY_PITCH)
    g_string_append_printf (out, ", for %.0f%% of the time", 100 * tally->count / tally->results);
}

void
summary_write (const Summary *summary, const char *unit, double seconds, GString *out)
{
  for (const Tally *tally = summary->tallies; tally->measure; tally++) {
    g_string_append_printf (out, "%s%-17s", tally == summary->tallies ? "\n" : "",
        tally->measure->name);
    if (tally->results == 0 || (tally->bins && tally->count == 0))
      g_string_append (out, "none");
    else if (!tally->bins)
      write_value (summary, tally->measure->quantity, tally->last, unit, out);
    else if (tally->measure->quantity == R2_QUANTITY_EVENT)
      g_string_append_printf (out, "%.0f in all, %.2f a second", tally->count,
          tally->count / seconds);
    else
      write_spread (summary, tally, unit, out);
    g_string_append_c (out, '\n');
  }
}
