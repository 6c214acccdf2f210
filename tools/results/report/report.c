#include "report.h"
#include "results/viewing.h"
#include "peaks.h"
#include "summary.h"
#include "results/unbroken.h"

#include "analysis/measures/table.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
#define LOWEST_PEAK_HZ 10
#define PEAK_FRAME_SECONDS 0.68
/* Audio of up to this many frames is short, for peaks.h. */
#define SHORT_FRAMES 1.5
#define MOMENT (10 * GST_MSECOND)
#define QUIETLY "output=messages sync-messages=false multi-channel=false message-pitch=false"

/* A stream with gaps gives a result for each part; this is their mean. */
typedef struct {
  GBytes *frequencies;
  double *energy;
  gsize count;
  double seconds;
} Mean;

struct Report {
  Mean bands, inner, whole;
  Summary *summary;
  /* The cutoff is 0 if there is none. */
  double gain_db, low_hz, high_hz, short_seconds, cutoff_hz;
  gboolean is_dbfs;
};

void
report_free (Report *report)
{
  Mean *means[] = { &report->bands, &report->inner, &report->whole };

  for (size_t i = 0; i < G_N_ELEMENTS (means); i++) {
    g_clear_pointer (&means[i]->frequencies, g_bytes_unref);
    g_free (means[i]->energy);
  }
  summary_free (report->summary);
  g_free (report);
}

/* Setting up */

/* At the end of the row. The pipeline holds it. */
static GstElement *
add_analyser (GstBin *pipeline, const char *name)
{
  g_autoptr (GstPad) end = gst_bin_find_unlinked_pad (pipeline, GST_PAD_SRC);
  GstElement *analyser = gst_element_factory_make ("radix2spectrum", name);

  gst_bin_add (pipeline, analyser);
  gst_pad_link_full (end, analyser->sinkpads->data, GST_PAD_LINK_CHECK_NOTHING);
  return analyser;
}

static void
copy_settings (GstElement *analyser, GstElement *leader)
{
  static const char *const shared[] = { "channel", "channel-mix", "weighting", "calibration",
    "gain", "tilt", "precision" };

  for (size_t i = 0; i < G_N_ELEMENTS (shared); i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (leader), shared[i], &value);
    g_object_set_property (G_OBJECT (analyser), shared[i], &value);
  }
}

static GstElement *
suit_whole (GstElement *analyser, GstElement *bands)
{
  copy_settings (analyser, bands);
  choices_suggest (analyser, NULL,
      QUIETLY " " FOREVER " measures=spectrum post-messages=true message-magnitude=true "
              "message-format=bytes units=power");
  return analyser;
}

/* The last of them adds silence, which no other must hear. */
static void
suit_spectra (Report *report, GstBin *pipeline, GstElement *bands, int rate, GstClockTime duration)
{
  g_autoptr (GstElement) cutoff = gst_bin_get_by_name (pipeline, "cutoff");
  guint frame = 1U << CLAMP (lround (log2 (rate * PEAK_FRAME_SECONDS)), 4, 20);

  report->short_seconds = SHORT_FRAMES * frame / rate;
  suit_whole (bands, bands);
  choices_suggest (suit_whole (cutoff, bands), NULL, "measures=cutoff");
  make_unbroken (cutoff, 0);
  if (!GST_CLOCK_TIME_IS_VALID (duration) ||
      (double) duration / GST_SECOND < 4 * report->short_seconds)
    choices_suggest (suit_whole (add_analyser (pipeline, "inner"), bands), NULL,
        "frame-size=%u hop-size=%u window=blackman-harris", frame, frame / 4);

  GstElement *whole = suit_whole (add_analyser (pipeline, "whole"), bands);

  /* A third of a frame apart, the squares of Hann windows add up to a constant. */
  choices_suggest (whole, NULL, "frame-size=%u hop-size=%u edges=zero", frame, frame / 3);
  make_unbroken (whole, frame / 2);
}

/* Those of `asked` that are of the whole, or those that are of each moment. */
static void
add_measures (GstBin *pipeline, const Options *options, guint asked, gboolean of_the_whole)
{
  guint measures = 0;
  guint64 interval;

  for (guint row = 1; r2_measures[row].name; row++)
    measures |= r2_measures[row].of_the_whole == of_the_whole ? asked & 1U << row : 0;
  if (!measures)
    return;

  GstElement *analyser = add_analyser (pipeline, of_the_whole ? "totals" : "moments");

  options_apply (options->analyser, analyser);
  if (!gst_structure_has_field (options->analyser, "preset"))
    choices_suggest (analyser, options->analyser, "channel-mix=power");
  choices_suggest (analyser, NULL, QUIETLY " units=db post-messages=true");
  g_object_set (analyser, "measures", measures, NULL);
  g_object_get (analyser, "interval", &interval, NULL);
  if (of_the_whole)
    make_unbroken (analyser, 0);
  else if (interval > MOMENT)
    choices_suggest (analyser, options->analyser, "interval=%d", (int) MOMENT);
}

Report *
report_new (GstBin *pipeline, const Options *options, int rate, GstClockTime duration)
{
  g_autoptr (GstElement) bands = gst_bin_get_by_name (pipeline, "analyser");
  Report *report = g_new0 (Report, 1);
  guint asked = options->measures | (options->tunes ? r2_measures_parse ("pitch") : 0);
  double reference_hz;
  int normalization;

  add_measures (pipeline, options, asked, FALSE);
  add_measures (pipeline, options, asked, TRUE);
  suit_spectra (report, pipeline, bands, rate, duration);
  g_object_get (bands, "gain", &report->gain_db, "normalization", &normalization, "reference-pitch",
      &reference_hz, NULL);
  report->summary = summary_new (asked, reference_hz);
  report->is_dbfs = report->gain_db == 0 && normalization == 0 &&
      !gst_structure_has_field (options->analyser, "tilt");
  gst_structure_get_double (options->analyser, "min-frequency", &report->low_hz);
  gst_structure_get_double (options->analyser, "max-frequency", &report->high_hz);
  report->low_hz = fmax (report->low_hz, 0);
  report->high_hz = report->high_hz > 0 ? report->high_hz : INFINITY;
  return report;
}

/* Gathering */

static void
add_to_mean (Mean *mean, const GstStructure *fields, gboolean is_centred)
{
  const float *power =
      g_bytes_get_data (g_value_get_boxed (gst_structure_get_value (fields, "magnitude")), NULL);
  guint64 duration;
  int rate, hop;

  gst_structure_get (fields, "duration", G_TYPE_UINT64, &duration, "rate", G_TYPE_INT, &rate,
      "hop-size", G_TYPE_INT, &hop, NULL);
  if (!mean->frequencies) {
    gst_structure_get (fields, "frequencies", G_TYPE_BYTES, &mean->frequencies, NULL);
    mean->count = g_bytes_get_size (mean->frequencies) / sizeof (float);
    mean->energy = g_new0 (double, mean->count);
  }

  double seconds = (double) duration / GST_SECOND;
  /* Centred frames stand for a hop each. */
  double covered = is_centred ? (1 + floor (round (seconds * rate) / hop)) * hop / rate : seconds;

  for (gsize i = 0; i < mean->count; i++)
    mean->energy[i] += power[i] * covered;
  mean->seconds += seconds;
}

void
report_add (Report *report, GstMessage *spectrum)
{
  const GstStructure *fields = gst_message_get_structure (spectrum);
  const char *from = GST_MESSAGE_SRC_NAME (spectrum);
  double hz = 0;
  int rate = 0;

  if (g_str_equal (from, "analyser"))
    add_to_mean (&report->bands, fields, FALSE);
  else if (g_str_equal (from, "inner"))
    add_to_mean (&report->inner, fields, FALSE);
  else if (g_str_equal (from, "whole"))
    add_to_mean (&report->whole, fields, TRUE);
  else if (!g_str_equal (from, "cutoff"))
    summary_add (report->summary, fields);
  else if (gst_structure_get (fields, "cutoff", G_TYPE_DOUBLE, &hz, "rate", G_TYPE_INT, &rate,
               NULL))
    report->cutoff_hz = 2 * hz < rate ? hz : 0;
}

/* Writing */

static double
hz_at (const Mean *mean, gsize i)
{
  return ((const float *) g_bytes_get_data (mean->frequencies, NULL))[i];
}

static double
to_db (const Mean *mean, double energy)
{
  return 10 * log10 (fmax (energy / mean->seconds, 1e-40));
}

/* A third-octave's name, such as 31.5 for 31.62 Hz; any other band's centre. */
static double
nominal_hz (double hz)
{
  static const double preferred[] = { 1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8 };
  double number = 10 * log10 (fmax (hz, 1));
  long whole = lround (number);

  return hz >= 1 && fabs (number - (double) whole) < 1e-5
      ? preferred[whole % 10] * pow (10, floor ((double) whole / 10))
      : hz;
}

static void
write_bars (const Report *report, const char *unit, GString *out)
{
  const Mean *bands = &report->bands;
  double floor_db = report->gain_db - RANGE_DB;

  g_string_append_printf (out, "\n      Hz %8s  %-*.0f%.0f\n", unit, BAR_COLUMNS - 1, floor_db,
      report->gain_db);
  for (gsize i = 0; i < bands->count; i++) {
    double db = to_db (bands, bands->energy[i]);

    g_string_append_printf (out, "%8.5g ", nominal_hz (hz_at (bands, i)));
    if (db > floor_db)
      g_string_append_printf (out, "%8.1f  ", db);
    else
      g_string_append_printf (out, "%8s", "-");
    for (int column = 0; column < BAR_COLUMNS && column < (db - floor_db) / RANGE_DB * BAR_COLUMNS;
         column++)
      g_string_append_c (out, '#');
    g_string_append_c (out, '\n');
  }
}

static double *
mean_power (const Mean *mean, double seconds)
{
  double *power = g_new (double, mean->count);

  for (gsize i = 0; i < mean->count; i++)
    power[i] = mean->energy[i] / seconds;
  return power;
}

static void
write_peaks (const Report *report, const char *unit, double seconds, GString *out)
{
  g_autofree double *whole = mean_power (&report->whole, seconds);
  g_autofree double *inner =
      seconds < report->short_seconds ? mean_power (&report->inner, report->inner.seconds) : NULL;
  g_autoptr (GArray) peaks = peaks_find (&(PeakSearch){ whole, inner, report->whole.count,
      hz_at (&report->whole, 1), fmax (report->low_hz, LOWEST_PEAK_HZ), report->high_hz,
      pow (10, (report->gain_db - RANGE_DB) / 10) });

  if (peaks->len == 0)
    g_string_append_printf (out, "\nThere is no peak above %.0f %s.\n", report->gain_db - RANGE_DB,
        unit);
  else
    g_string_append (out, "\nStrongest frequencies:\n");
  for (guint i = 0; i < peaks->len; i++)
    g_string_append_printf (out, "%10.1f Hz %7.1f %s\n", g_array_index (peaks, Peak, i).hz,
        10 * log10 (g_array_index (peaks, Peak, i).power), unit);
}

/* An offset lies in the first two bins, and is no sound. */
static void
write_level (const Report *report, const char *unit, double seconds, GString *out)
{
  double energy = 0;

  for (gsize i = 2; i < report->whole.count; i++)
    if (hz_at (&report->whole, i) >= report->low_hz && hz_at (&report->whole, i) <= report->high_hz)
      energy += report->whole.energy[i] / HANN_BINS;
  if (energy > 0)
    g_string_append_printf (out, "Overall level: %.1f %s\n", 10 * log10 (energy / seconds), unit);
  else
    g_string_append (out, "Overall level: silence\n");
  if (report->cutoff_hz > 0)
    g_string_append_printf (out, "Nothing above %.1f kHz\n", report->cutoff_hz / 1000);
}

void
report_write (const Report *report, const char *name, double seconds, GString *out)
{
  const char *unit = report->is_dbfs ? "dBFS" : "dB";

  g_string_append_printf (out, "%s: mean spectrum of %.*f s\n", name, seconds < 0.0095 ? 5 : 2,
      seconds);
  write_level (report, unit, seconds, out);
  write_bars (report, unit, out);
  write_peaks (report, unit, seconds, out);
  summary_write (report->summary, report->gain_db == 0 ? "dBFS" : "dB", seconds, out);
}
