#include "report.h"
#include "choices.h"
#include "peaks.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
#define LOWEST_PEAK_HZ 10
#define PEAK_FRAME_SECONDS 0.68
/* Audio of up to this many frames is short, for peaks.h. */
#define SHORT_FRAMES 1.5

/* A stream with gaps gives a result for each part; this is their mean. */
typedef struct {
  GBytes *frequencies;
  double *energy;
  gsize count;
  double seconds;
} Mean;

struct Report {
  Mean bands, inner, whole;
  double gain_db, low_hz, high_hz, short_seconds;
  gboolean is_dbfs;
};

Report *
report_new (void)
{
  return g_new0 (Report, 1);
}

void
report_free (Report *report)
{
  Mean *means[] = { &report->bands, &report->inner, &report->whole };

  for (size_t i = 0; i < G_N_ELEMENTS (means); i++) {
    g_clear_pointer (&means[i]->frequencies, g_bytes_unref);
    g_free (means[i]->energy);
  }
  g_free (report);
}

/* Setting up */

static void
suit_peaks (GstElement *analyser, GstElement *leader, guint frame)
{
  static const char *const shared[] = { "channel-mix", "weighting", "gain", "tilt", "precision" };

  /* A third of a frame apart, the squares of Hann windows add up to a constant. */
  g_object_set (analyser, "frame-size", frame, "hop-size", frame / 3, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (shared); i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (leader), shared[i], &value);
    g_object_set_property (G_OBJECT (analyser), shared[i], &value);
  }
}

void
report_suit (Report *report, GstBin *pipeline, const Options *options, int rate,
    GstClockTime duration)
{
  g_autoptr (GstElement) bands = gst_bin_get_by_name (pipeline, "analyser");
  g_autoptr (GstElement) inner = gst_bin_get_by_name (pipeline, "inner");
  g_autoptr (GstElement) whole = gst_bin_get_by_name (pipeline, "whole");
  GstElement *all[] = { bands, inner, whole };
  guint frame = 1U << CLAMP (lround (log2 (rate * PEAK_FRAME_SECONDS)), 4, 20);
  int normalization;

  report->short_seconds = SHORT_FRAMES * frame / rate;
  suit_peaks (inner, bands, frame);
  suit_peaks (whole, bands, frame);
  for (size_t i = 0; i < G_N_ELEMENTS (all); i++)
    choices_suggest (all[i], NULL,
        "interval=18446744073709551615 output=messages post-messages=true message-magnitude=true "
        "message-format=bytes sync-messages=false units=power multi-channel=false");
  choices_suggest (whole, NULL, "edges=zero");
  choices_suggest (inner, NULL, "window=blackman-harris post-messages=%d",
      !GST_CLOCK_TIME_IS_VALID (duration) ||
          (double) duration / GST_SECOND < 4 * report->short_seconds);
  g_object_get (bands, "gain", &report->gain_db, "normalization", &normalization, NULL);
  report->is_dbfs = report->gain_db == 0 && normalization == 0 &&
      !gst_structure_has_field (options->analyser, "tilt");
  gst_structure_get_double (options->analyser, "min-frequency", &report->low_hz);
  gst_structure_get_double (options->analyser, "max-frequency", &report->high_hz);
}

/* Gathering */

void
report_add (Report *report, GstMessage *spectrum)
{
  const GstStructure *fields = gst_message_get_structure (spectrum);
  const char *from = GST_MESSAGE_SRC_NAME (spectrum);
  Mean *mean = g_str_equal (from, "inner") ? &report->inner
      : g_str_equal (from, "whole")        ? &report->whole
                                           : &report->bands;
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
  /* Centred frames stand for a hop each, however short the audio. */
  double covered =
      mean == &report->whole ? (1 + floor (round (seconds * rate) / hop)) * hop / rate : seconds;

  for (gsize i = 0; i < mean->count; i++)
    mean->energy[i] += power[i] * covered;
  mean->seconds += seconds;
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
mean_power (const Mean *mean)
{
  double *power = g_new (double, mean->count);

  for (gsize i = 0; i < mean->count; i++)
    power[i] = mean->energy[i] / mean->seconds;
  return power;
}

static void
write_peaks (const Report *report, const char *unit, GString *out)
{
  g_autofree double *whole = mean_power (&report->whole);
  g_autofree double *inner =
      report->whole.seconds < report->short_seconds ? mean_power (&report->inner) : NULL;
  g_autoptr (GArray) peaks =
      peaks_find (&(PeakSearch){ whole, inner, report->whole.count, hz_at (&report->whole, 1),
          fmax (report->low_hz, LOWEST_PEAK_HZ), report->high_hz > 0 ? report->high_hz : INFINITY,
          pow (10, (report->gain_db - RANGE_DB) / 10) });

  if (peaks->len == 0)
    g_string_append_printf (out, "\nThere is no peak above %.0f %s.\n", report->gain_db - RANGE_DB,
        unit);
  else
    g_string_append (out, "\nStrongest frequencies:\n");
  for (const Peak *peak = (Peak *) peaks->data; peak < (Peak *) peaks->data + peaks->len; peak++)
    g_string_append_printf (out, "%10.1f Hz %7.1f %s\n", peak->hz, 10 * log10 (peak->power), unit);
}

void
report_write (const Report *report, const char *name, GString *out)
{
  const char *unit = report->is_dbfs ? "dBFS" : "dB";
  double seconds = report->whole.seconds;

  g_string_append_printf (out, "%s: mean spectrum of %.*f s\n", name, seconds < 0.0095 ? 5 : 2,
      seconds);
  write_bars (report, unit, out);
  write_peaks (report, unit, out);
}
