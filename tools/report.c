#include "report.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
#define PEAKS_SHOWN 5
#define PEAK_RANGE_DB 60
#define PEAK_FRAME_SECONDS 0.085
/* The first bins hold what taking off each frame's mean leaves behind. */
#define FIRST_PEAK_BIN 3
#define LOBE_BINS 2
#define HANN_BINS 1.5

/* A stream with gaps gives a result for each part; this is their mean. */
typedef struct {
  GBytes *frequencies;
  double *energy;
  gsize count;
  double seconds;
} Mean;

/* Frames that lie inside the stream show where steady tones are, but not the whole level of a sound
 * at either end. Frames that overhang count every sample, but widen the peaks of a short clip. */
struct Report {
  Mean bands, inner, whole;
  double gain_db;
  gboolean is_dbfs;
};

typedef struct {
  double hz, db;
} Peak;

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
set_all (GstElement *element, const char *settings)
{
  g_auto (GStrv) words = g_strsplit_set (settings, " =", -1);

  for (char **word = words; word[0] && word[1]; word += 2)
    gst_util_set_object_arg (G_OBJECT (element), word[0], word[1]);
}

static void
suit_peaks (GstElement *analyser, GstElement *leader, int rate)
{
  static const char *const shared[] = { "channel-mix", "remove-dc", "weighting", "gain", "tilt",
    "precision" };
  guint frame = 1U << (int) fmax (round (log2 (rate * PEAK_FRAME_SECONDS)), 4);

  g_object_set (analyser, "frame-size", frame, "hop-size", frame / 4, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (shared); i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (leader), shared[i], &value);
    g_object_set_property (G_OBJECT (analyser), shared[i], &value);
  }
}

void
report_suit (Report *report, GstBin *pipeline, const Options *options, int rate)
{
  g_autoptr (GstElement) bands = gst_bin_get_by_name (pipeline, "analyser");
  g_autoptr (GstElement) inner = gst_bin_get_by_name (pipeline, "inner");
  g_autoptr (GstElement) whole = gst_bin_get_by_name (pipeline, "whole");
  GstElement *all[] = { bands, inner, whole };
  int normalization;

  if (!gst_structure_has_field (options->analyser, "preset"))
    set_all (bands, "preset=meter");
  suit_peaks (inner, bands, rate);
  suit_peaks (whole, bands, rate);
  set_all (inner, "window=blackman-harris");
  set_all (whole, "edges=zero");
  for (size_t i = 0; i < G_N_ELEMENTS (all); i++)
    set_all (all[i],
        "interval=18446744073709551615 output=messages post-messages=true message-magnitude=true "
        "message-format=bytes sync-messages=false units=power multi-channel=false");
  g_object_get (bands, "gain", &report->gain_db, "normalization", &normalization, NULL);
  report->is_dbfs = report->gain_db == 0 && normalization == 0 &&
      !gst_structure_has_field (options->analyser, "tilt");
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

static int
stronger_first (const void *a, const void *b)
{
  return (((const Peak *) a)->db < ((const Peak *) b)->db) -
      (((const Peak *) a)->db > ((const Peak *) b)->db);
}

static double
lobe_db (const Mean *bins, gsize bin)
{
  double energy = 0;

  for (gsize i = bin - MIN (bin, LOBE_BINS); i <= bin + LOBE_BINS && i < bins->count; i++)
    energy += bins->energy[i];
  return to_db (bins, energy / HANN_BINS);
}

/* In dB, the top of the inner window's lobe is close to a parabola. */
static GArray *
find_peaks (const Report *report)
{
  const Mean *bins = &report->inner;
  GArray *peaks = g_array_new (FALSE, FALSE, sizeof (Peak));

  for (gsize i = FIRST_PEAK_BIN; i + 1 < bins->count; i++) {
    double left = to_db (bins, bins->energy[i - 1]), top = to_db (bins, bins->energy[i]),
           right = to_db (bins, bins->energy[i + 1]);

    if (top > left && top >= right && top > report->gain_db - RANGE_DB) {
      double offset = (right - left) / (2 * (2 * top - left - right));
      Peak peak = { ((double) i + offset) * hz_at (bins, 1), top + (right - left) * offset / 4 };

      g_array_append_val (peaks, peak);
    }
  }
  g_array_sort (peaks, stronger_first);
  return peaks;
}

static void
write_peaks (const Report *report, const char *unit, GString *out)
{
  g_autoptr (GArray) peaks = find_peaks (report);
  Peak *found = (Peak *) peaks->data;
  guint count = 0;

  while (count < MIN (peaks->len, PEAKS_SHOWN) && found[count].db > found[0].db - PEAK_RANGE_DB)
    count++;
  for (guint i = 0; i < count; i++)
    found[i].db = fmax (found[i].db,
        lobe_db (&report->whole, (gsize) lround (found[i].hz / hz_at (&report->whole, 1))));
  g_array_sort (g_array_set_size (peaks, count), stronger_first);

  if (count == 0)
    g_string_append_printf (out, "\nThere is no peak above %.0f %s.\n", report->gain_db - RANGE_DB,
        unit);
  else
    g_string_append (out, "\nStrongest frequencies:\n");
  for (guint i = 0; i < count; i++)
    g_string_append_printf (out, "%10.1f Hz %7.1f %s\n", found[i].hz, found[i].db, unit);
}

void
report_write (const Report *report, const char *name, GString *out)
{
  const char *unit = report->is_dbfs ? "dBFS" : "dB";
  double seconds = report->inner.seconds;

  g_string_append_printf (out, "%s: mean spectrum of %.*f s\n", name, seconds < 0.0095 ? 5 : 2,
      seconds);
  write_bars (report, unit, out);
  write_peaks (report, unit, out);
}
