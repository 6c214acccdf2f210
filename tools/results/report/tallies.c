/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tallies.h"
#include "messages.h"
#include "pauses.h"

#include "analysis/settings/config.h"

#include <math.h>

/* Values are counted in bins that are evenly spaced in octaves. A pure tone's flatness is the
 * least. */
#define BINS_PER_OCTAVE 400
#define OCTAVES_BELOW_1 64
#define BINS ((OCTAVES_BELOW_1 + 24) * BINS_PER_OCTAVE)
/* The range leaves out this share at each end. */
#define OUTLIERS 0.05
/* The largest sample of 16 bits. */
#define FULL_SCALE_DB (-0.0003)
#define MOMENT (10 * GST_MSECOND)
#define CLIPPING "samples reach full scale, and may be clipped"
#define SILENCES R2_MEASURES (R2_LEADING_SILENCE, R2_TRAILING_SILENCE)
#define NAME_WIDTH 17
/* Unless the user sets a threshold. */
#define FLOOR_DB (-200)

/* EBU R 128's names for its figures of a programme, in its order. */
static const struct {
  R2MeasureId id;
  const char *title;
} r128[] = { { R2_LUFS_I, "Integrated" }, { R2_LRA, "Loudness range" },
  { R2_LUFS_M, "Max momentary" }, { R2_LUFS_S, "Max short-term" }, { R2_TRUE_PEAK, "True peak" } };

typedef struct {
  double count, sum;
} Bin;

typedef struct {
  const R2Measure *measure;
  /* How many results there were, how many of them were above 0, and how long they lasted. */
  double results, count, seconds;
  /* The value so far; for a mean, the energy. */
  double value;
  Bin *bins;
  /* The pauses of the tally's channel. */
  const Pauses *pauses;
} Tally;

struct Tallies {
  double reference_hz, gain_db;
  int floor_db;
  R2Weighting weighting;
  guint columns, channels;
  /* For each measure, a tally per channel. */
  Tally *tallies;
  /* The pauses of each channel; and whether the report lists them. */
  Pauses *pauses;
  gboolean lists_pauses;
};

/* Planning */

/* The analyser has the settings that a table of those measures would have, but for their
 * interval. */
static Settings *
add_analyser (Plan *plan, const char *name, R2MeasureSet asked, guint summaries)
{
  R2MeasureSet measures = { { 0 } };

  R2_FOR_EACH_COLUMN (measure, asked)
    if (summaries >> measure->summary & 1)
      r2_measures_add (&measures, measure->id);
  if (r2_measures_are_empty (measures))
    return NULL;

  Settings *analyser = plan_add_analyser (plan, name, plan->options->analyser);

  settings_force (analyser, ONLY_MESSAGES " units=db");
  settings_set_default (analyser, "threshold=%d", FLOOR_DB);
  settings_force_measures (analyser, measures);
  return analyser;
}

static void
add_analysers (Plan *plan, R2MeasureSet asked, guint64 interval)
{
  Settings *analyser;

  if ((analyser = add_analyser (plan, "totals", asked,
           1 << R2_SUMMARY_MEAN | 1 << R2_SUMMARY_GREATEST)))
    settings_force (analyser, FOREVER);
  if ((analyser = add_analyser (plan, "joined", asked, 1 << R2_SUMMARY_JOINED)))
    settings_force (analyser, FOREVER " " ACROSS_GAPS);
  if ((analyser = add_analyser (plan, "moments", asked, 1 << R2_SUMMARY_SPREAD)) &&
      interval > MOMENT)
    settings_set_default (analyser, "interval=%d", (int) MOMENT);
  /* A longer result could hold two events. */
  if ((analyser = add_analyser (plan, "events", asked, 1 << R2_SUMMARY_COUNT)))
    settings_force (analyser, "interval=%d", (int) MOMENT);
  if (r2_measures_overlap (asked, SILENCES) || r2_measures_have (asked, R2_CORRELATION)) {
    R2MeasureSet measures = SILENCES;

    if (r2_measures_have (asked, R2_CORRELATION))
      r2_measures_add (&measures, R2_CORRELATION);
    settings_force (add_analyser (plan, "pauses", measures, G_MAXUINT), "interval=%d",
        (int) PAUSES_INTERVAL);
  }
}

Tallies *
tallies_plan (Plan *plan, R2MeasureSet measures)
{
  Tallies *self = g_new0 (Tallies, 1);
  gboolean apart = FALSE;
  guint64 interval = 0;
  int channel = -1;

  if (r2_measures_are_empty (measures))
    return self;
  properties_get (plan->options->analyser, "radix2spectrum", "reference-pitch", &self->reference_hz,
      "gain", &self->gain_db, "weighting", &self->weighting, "multi-channel", &apart, "channel",
      &channel, "interval", &interval, NULL);
  self->floor_db = FLOOR_DB;
  gst_structure_get_int (plan->options->analyser, "threshold", &self->floor_db);
  add_analysers (plan, measures, interval);
  self->columns = r2_measures_count_columns (measures);
  self->channels = apart && channel < 0 ? plan->inputs->info.channels : 1;
  self->pauses = g_new0 (Pauses, self->channels);
  self->lists_pauses = r2_measures_overlap (measures, SILENCES);
  self->tallies = g_new0 (Tally, (gsize) self->columns * self->channels);
  for (guint i = 0; i < self->columns * self->channels; i++) {
    const R2Measure *measure = r2_measures_column (measures, i / self->channels);

    self->tallies[i] = (Tally){ .measure = measure,
      .bins = measure->summary == R2_SUMMARY_SPREAD ? g_new0 (Bin, BINS) : NULL,
      .pauses = &self->pauses[i % self->channels] };
  }
  return self;
}

void
tallies_free (Tallies *self)
{
  for (guint i = 0; i < self->columns * self->channels; i++)
    g_free (self->tallies[i].bins);
  for (guint channel = 0; channel < self->channels; channel++)
    pauses_clear (&self->pauses[channel]);
  g_free (self->pauses);
  g_free (self->tallies);
  g_free (self);
}

/* Gathering */

static void
add_value (Tally *tally, double value, double seconds)
{
  if (tally->measure->summary == R2_SUMMARY_MEAN)
    tally->value += seconds * pow (10, value / 10);
  else
    tally->value = tally->results > 0 ? fmax (tally->value, value) : value;
  if (tally->bins && value > 0) {
    Bin *bin =
        &tally->bins[(int) CLAMP (BINS_PER_OCTAVE * (OCTAVES_BELOW_1 + log2 (value)), 0, BINS - 1)];

    *bin = (Bin){ bin->count + 1, bin->sum + value };
  }
  tally->results++;
  tally->count += value > 0;
  tally->seconds += seconds;
}

void
tallies_add (Tallies *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  guint64 duration = 0;

  if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "pauses")) {
    for (guint channel = 0; channel < self->channels; channel++)
      pauses_add (&self->pauses[channel], fields, channel);
    return;
  }
  gst_structure_get_uint64 (fields, "duration", &duration);
  for (guint i = 0; i < self->columns * self->channels; i++) {
    const char *name = self->tallies[i].measure->name;

    if (gst_structure_has_field (fields, name))
      add_value (&self->tallies[i], message_value (fields, name, i % self->channels),
          (double) MAX (duration, 1) / GST_SECOND);
  }
}

/* Writing */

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
write_value (const Tallies *self, R2Quantity quantity, double value, GString *out)
{
  g_autofree char *unit =
      r2_level_unit (quantity, self->gain_db == 0 ? "dBFS" : "dB", self->weighting);

  if (quantity == R2_QUANTITY_HZ || quantity == R2_QUANTITY_PITCH)
    g_string_append_printf (out, "%.1f Hz", value);
  else if (quantity == R2_QUANTITY_NOTE || quantity == R2_QUANTITY_SHARE)
    g_string_append_printf (out, quantity == R2_QUANTITY_NOTE ? "%.2f" : "%.3g", value);
  else if (quantity == R2_QUANTITY_SECONDS)
    g_string_append_printf (out, "%.3f s", value);
  else if (quantity == R2_QUANTITY_SAMPLES)
    g_string_append_printf (out, "%.0f sample%s", value, value == 1 ? "" : "s");
  else
    g_string_append_printf (out, "%.1f %s", value, unit);
  if (quantity == R2_QUANTITY_PITCH)
    write_note (69 + 12 * log2 (value / self->reference_hz), out);
  if (quantity == R2_QUANTITY_SAMPLE_PEAK && value >= FULL_SCALE_DB)
    g_string_append (out, "; " CLIPPING);
}

static void
write_spread (const Tallies *self, const Tally *tally, GString *out)
{
  static const char *const words[] = { "median ", ", mostly ", " to " };
  static const double shares[] = { 0.5, OUTLIERS, 1 - OUTLIERS };
  R2Quantity quantity = tally->measure->quantity;

  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    write_value (self, quantity, quantile (tally, shares[i]), g_string_append (out, words[i]));
  if (quantity == R2_QUANTITY_PITCH)
    g_string_append_printf (out, "; %.0f%% of the audio has a pitch",
        100 * tally->count / tally->results);
}

static void
write_correlation (const Tally *tally, GString *out)
{
  g_string_append_printf (out, "mean %.3f", tally->value);
  if (tally->pauses->has_least) {
    g_string_append_printf (out, ", least %.3f at ", tally->pauses->least_correlation);
    pauses_write_time (tally->pauses->least_at, out);
  }
}

static double
value_of (const Tally *tally)
{
  return tally->measure->summary == R2_SUMMARY_MEAN ? 10 * log10 (tally->value / tally->seconds)
                                                    : tally->value;
}

static gboolean
is_at_floor (const Tallies *self, const Tally *tally)
{
  R2Quantity quantity = tally->measure->quantity;

  return tally->results > 0 && value_of (tally) < self->floor_db + 0.001 &&
      (quantity <= R2_QUANTITY_SOUND ||
          (quantity >= R2_QUANTITY_SAMPLE_PEAK && quantity <= R2_QUANTITY_LOUDNESS));
}

/* The one figure that stands for the whole; NaN if there is none. */
static double
figure_of (const Tallies *self, const Tally *tally)
{
  R2Summary kind = tally->measure->summary;

  if (kind == R2_SUMMARY_SILENCE && tally->pauses->has_results)
    return (tally->measure->id == R2_LEADING_SILENCE ? pauses_lead_in
                                                     : pauses_tail) (tally->pauses);
  if (tally->results == 0 || is_at_floor (self, tally) ||
      (kind == R2_SUMMARY_SPREAD && tally->count == 0))
    return NAN;
  return kind == R2_SUMMARY_SPREAD ? quantile (tally, 0.5)
      : kind == R2_SUMMARY_COUNT   ? tally->count
                                   : value_of (tally);
}

static void
write_tally (const Tallies *self, const Tally *tally, double seconds, GString *out)
{
  R2Summary kind = tally->measure->summary;
  double figure = figure_of (self, tally);

  if (is_at_floor (self, tally) && tally->measure->quantity != R2_QUANTITY_LOUDNESS)
    write_value (self, tally->measure->quantity, self->floor_db, g_string_append (out, "below "));
  else if (isnan (figure) || (kind == R2_SUMMARY_COUNT && figure == 0))
    g_string_append (out, "none");
  else if (kind == R2_SUMMARY_SPREAD)
    write_spread (self, tally, out);
  else if (tally->measure->id == R2_CORRELATION)
    write_correlation (tally, out);
  else if (kind == R2_SUMMARY_COUNT)
    g_string_append_printf (out, "%.0f in all, %.2f a second", figure, figure / seconds);
  else
    write_value (self, tally->measure->quantity, figure, out);
}

/* Returns the width of what it writes. */
static int
begin_line (const char *name, gboolean names_channel, guint channel, GString *out)
{
  gsize before = out->len;

  g_string_append_printf (out, "%-*s", NAME_WIDTH, name);
  if (names_channel)
    g_string_append_printf (out, "channel %u: ", channel);
  return (int) (out->len - before);
}

void
tallies_write (const Tallies *self, double seconds, GString *out)
{
  const Tally *end = self->tallies + (gsize) self->columns * self->channels;
  R2MeasureSet written = { { 0 } };

  for (size_t i = 0; i < G_N_ELEMENTS (r128); i++) {
    const Tally *greatest = NULL;

    for (const Tally *each = self->tallies; each < end; each++)
      if (each->measure->id == r128[i].id && (!greatest || each->value > greatest->value))
        greatest = each;
    if (!greatest)
      continue;
    begin_line (r128[i].title, FALSE, 0, out);
    write_tally (self, greatest, seconds, out);
    g_string_append_printf (out, " (%s)\n", greatest->measure->name);
    r2_measures_add (&written, r128[i].id);
  }
  for (const Tally *each = self->tallies; each < end; each++) {
    if (r2_measures_have (written, each->measure->id))
      continue;
    if (each->measure->id == R2_CORRELATION)
      r2_measures_add (&written, R2_CORRELATION);
    begin_line (each->measure->name, self->channels > 1 && each->measure->id != R2_CORRELATION,
        (guint) (each - self->tallies) % self->channels, out);
    write_tally (self, each, seconds, out);
    g_string_append_c (out, '\n');
  }
  for (guint channel = 0; self->lists_pauses && channel < self->channels; channel++)
    pauses_write (&self->pauses[channel], begin_line ("Pauses", self->channels > 1, channel, out),
        out);
}

void
tallies_name_columns (R2MeasureSet measures, GString *columns)
{
  R2_FOR_EACH_COLUMN (each, measures) {
    g_string_append_printf (columns, ",%s", each->name);
    if (each->summary == R2_SUMMARY_SPREAD)
      g_string_append_printf (columns, ",%s-low,%s-high", each->name, each->name);
    if (each->quantity == R2_QUANTITY_SAMPLE_PEAK)
      g_string_append (columns, ",clipping");
    if (each->id == R2_CORRELATION)
      g_string_append (columns, ",correlation-least");
  }
}

void
tallies_fill_row (const Tallies *self, Row *row)
{
  for (const Tally *each = self->tallies; each < self->tallies + self->columns; each++) {
    g_autofree char *low = g_strconcat (each->measure->name, "-low", NULL);
    g_autofree char *high = g_strconcat (each->measure->name, "-high", NULL);
    double figure = figure_of (self, each);

    row_set_number (row, each->measure->name, figure);
    if (each->bins && !isnan (figure)) {
      row_set_number (row, low, quantile (each, OUTLIERS));
      row_set_number (row, high, quantile (each, 1 - OUTLIERS));
    }
    if (each->measure->quantity == R2_QUANTITY_SAMPLE_PEAK && figure >= FULL_SCALE_DB)
      row_add_text (row, "clipping", CLIPPING);
    if (each->measure->id == R2_CORRELATION && each->pauses->has_least)
      row_set_number (row, "correlation-least", each->pauses->least_correlation);
  }
}
