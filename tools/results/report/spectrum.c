/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spectrum.h"
#include "cutoff.h"
#include "messages.h"
#include "peaks.h"

#include "analysis/settings/settings.h"
#include "results/viewing.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
/* Nothing weaker is shown unless the user asks. It is below the bands of 24-bit dither. */
#define FAINTEST_DB (-200)
/* A tone's least share of the power: the rest is 10 dB down. */
#define TONE_SHARE 0.9

/* A stream with gaps gives a result for each run. Runs holds the sums of their values, as
 * energy. */
typedef struct {
  double *sums, seconds;
  /* How many values each channel has. */
  guint count;
} Runs;

struct Spectrum {
  char *unit;
  /* What the user set of the scope's properties. */
  const GstStructure *scope;
  double gain_db;
  int rate;
  guint frame;
  /* The range of the level and the peaks. Close peaks count as one note if the frame is the usual.
   */
  double low_hz, high_hz;
  gboolean joins_notes;
  /* The bars' frequencies. Octave bands that are sums of the bins have that many to an octave; and
   * `per_octave` is 0 if the analyser "bars" forms them. */
  GArray *centres;
  guint per_octave;

  /* More than one only with multi-channel. */
  guint channels;
  Runs bins, bars;
  /* Each channel's `level`, as energy. */
  double *totals;
  /* The fields of cutoff.h's message; and what the user chose, less the frames and their averaging.
   */
  GstStructure *cutoff, *choices;
};

/* The figures of one channel. */
typedef struct {
  /* Each bin's share of the power. */
  double *power;
  /* The level in the range, as power. */
  double level;
  GArray *peaks;
} Figures;

void
spectrum_free (Spectrum *self)
{
  g_free (self->unit);
  g_clear_pointer (&self->centres, g_array_unref);
  g_free (self->bins.sums);
  g_free (self->bars.sums);
  g_free (self->totals);
  gst_clear_structure (&self->cutoff);
  gst_clear_structure (&self->choices);
  g_free (self);
}

/* Planning */

/* Frames that the user chose make the bars, and leave the level and the peaks as they are. */
static void
plan_bars (Plan *plan, guint frame, gboolean has_chosen_frames)
{
  int scale = 0;

  plan_add_branch (plan, "radix2spectrum name=bars");

  Settings *bars = viewing_plan (plan, "bars", NULL);

  SETTINGS_GET (bars, "band-scale", &scale);
  settings_force_measures (bars, R2_MEASURES (R2_SPECTRUM));
  settings_force (bars, has_chosen_frames ? MEAN_POWER " " ACROSS_GAPS : MEAN_POWER);
  if (!has_chosen_frames)
    viewing_choose_mean_frames (bars, frame, 0);
  /* The element's default frame could not resolve a narrow range. */
  else if (scale == R2_SCALE_LINEAR && !settings_are_chosen (bars, "fft-size"))
    settings_set_default (bars, "frame-size=%u", frame);
}

static void
plan_bins (Spectrum *self, Plan *plan, Settings *analyser)
{
  static const char *const framing[] = { "frame-size", "fft-size", "hop-size", "window", "edges",
    "pre-emphasis", "averaging" };
  int scale = 0, normalization = 0, weighting = 0;

  self->choices = gst_structure_copy (analyser->chosen);
  for (size_t i = 0; i < G_N_ELEMENTS (framing); i++)
    gst_structure_remove_field (self->choices, framing[i]);

  gboolean has_chosen_frames = !gst_structure_is_equal (self->choices, analyser->chosen);

  analyser->chosen = self->choices;
  SETTINGS_GET (analyser, "band-scale", &scale, "bands-per-octave", &self->per_octave,
      "normalization", &normalization, "weighting", &weighting, "gain", &self->gain_db);
  self->unit = r2_level_unit (R2_QUANTITY_MAGNITUDE,
      self->gain_db == 0 && normalization == 0 && !settings_are_chosen (analyser, "tilt") ? "dBFS"
                                                                                          : "dB",
      weighting);
  gst_structure_get_double (self->choices, "min-frequency", &self->low_hz);
  gst_structure_get_double (self->choices, "max-frequency", &self->high_hz);
  self->high_hz = self->high_hz > 0 ? self->high_hz : INFINITY;
  self->frame = viewing_needed_frame (analyser, plan->rate, &self->centres);
  self->joins_notes = self->frame <= viewing_usual_frame (plan->rate);
  viewing_choose_mean_frames (analyser, self->frame, 0);
  settings_force_measures (analyser, R2_MEASURES (R2_SPECTRUM, R2_LEVEL));
  settings_force (analyser,
      MEAN_POWER " band-scale=linear bands=0 min-frequency=0 max-frequency=-1 threshold=-400 "
                 "fft-size=0 pre-emphasis=0 averaging=mean");
  /* A second analysis of the same frames would add 40% to the cost of the usual report. */
  if (has_chosen_frames || scale != R2_SCALE_OCTAVE || normalization != 0 || !self->centres->len) {
    self->per_octave = 0;
    plan_bars (plan, self->frame, has_chosen_frames);
  }
}

Spectrum *
spectrum_plan (Plan *plan, gboolean is_only_cutoff)
{
  Spectrum *self = g_new0 (Spectrum, 1);

  self->rate = plan->rate;
  self->scope = plan->options->scope;
  cutoff_plan (plan);
  if (!is_only_cutoff)
    plan_add_branch (plan, "radix2spectrum name=analyser");
  if (!is_only_cutoff && !plan->fault)
    plan_bins (self, plan, viewing_plan (plan, "analyser", NULL));
  return self;
}

gboolean
spectrum_is_of_audio (const Spectrum *self)
{
  return self->joins_notes;
}

/* Gathering */

/* Returns the run's length in seconds. */
static double
add_run (Runs *runs, const GstStructure *fields, guint channels)
{
  const float *power = message_floats (fields, "magnitude");
  guint64 duration = 0;

  gst_structure_get (fields, "duration", G_TYPE_UINT64, &duration, "bands", G_TYPE_INT,
      &runs->count, NULL);

  double seconds = (double) MAX (duration, 1) / GST_SECOND;

  runs->sums = runs->sums ? runs->sums : g_new0 (double, (gsize) runs->count *channels);
  for (gsize i = 0; i < (gsize) runs->count * channels; i++)
    runs->sums[i] += power[i] * seconds;
  runs->seconds += seconds;
  return seconds;
}

gboolean
spectrum_take (Spectrum *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);

  if (!gst_structure_has_field (fields, "magnitude"))
    return FALSE;
  gst_structure_get (fields, "channels", G_TYPE_INT, &self->channels, NULL);
  if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "analyser")) {
    double seconds = add_run (&self->bins, fields, self->channels);

    self->totals = self->totals ? self->totals : g_new0 (double, self->channels);
    for (guint channel = 0; channel < self->channels; channel++)
      self->totals[channel] += pow (10, message_value (fields, "level", channel) / 10) * seconds;
  } else if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "bars")) {
    add_run (&self->bars, fields, self->channels);
    g_array_set_size (self->centres, self->bars.count);
    for (guint i = 0; i < self->bars.count; i++)
      g_array_index (self->centres, double, i) = message_floats (fields, "frequencies")[i];
  } else {
    gst_structure_take (&self->cutoff, gst_structure_copy (fields));
  }
  return TRUE;
}

/* Figures */

static void
figures_clear (Figures *figures)
{
  g_free (figures->power);
  g_clear_pointer (&figures->peaks, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Figures, figures_clear)

/* A tone at Nyquist has twice the power of any other of its amplitude, and is to read as they do.
 * Its own bin is halved already, as it has no mirror image. */
static void
halve_nyquist_lobe (double *power, size_t top)
{
  double above = 4 * power[top];

  for (size_t bin = top; bin-- > 0 && power[bin] < above;) {
    above = power[bin];
    power[bin] /= 2;
  }
}

static Figures
figures_of (const Spectrum *self, guint channel)
{
  const double *bins = self->bins.sums + (size_t) channel * self->bins.count;
  size_t top = self->bins.count - 1;
  double bin_hz = self->rate / (double) self->frame, sum = bins[0] + bins[top];
  Figures figures = { .power = g_new (double, top + 1) };

  for (size_t bin = 0; bin <= top; bin++)
    sum += bins[bin];
  for (size_t bin = 0; bin <= top; bin++)
    figures.power[bin] = sum > 0 ? bins[bin] / sum * self->totals[channel] / self->bins.seconds : 0;
  halve_nyquist_lobe (figures.power, top);
  for (size_t bin = 0; bin <= top; bin++)
    if ((double) bin * bin_hz >= self->low_hz && (double) bin * bin_hz <= self->high_hz)
      figures.level += figures.power[bin];
  figures.peaks = peaks_find (&(PeakSearch){ figures.power, top + 1, bin_hz, self->low_hz,
      self->high_hz, pow (10, (self->gain_db + FAINTEST_DB) / 10),
      fmax (self->frame / (self->bins.seconds * self->rate), 1), self->joins_notes });
  return figures;
}

gboolean
spectrum_is_of_a_tone (const Spectrum *self)
{
  for (guint channel = 0; self->totals && channel < self->channels; channel++) {
    g_auto (Figures) figures = figures_of (self, channel);

    if (figures.peaks->len > 0 &&
        g_array_index (figures.peaks, Peak, 0).power > TONE_SHARE * figures.level)
      return TRUE;
  }
  return FALSE;
}

/* Writing */

/* A third-octave's name, such as 31.5 for 31.62 Hz; any other band's centre. */
static double
nominal_hz (double hz)
{
  static const double preferred[] = { 1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8 };
  double number = 10 * log10 (fmax (hz, 1e-9)), whole = round (number), decade = floor (whole / 10);

  return hz > 0 && fabs (number - whole) < 1e-5
      ? preferred[(int) (whole - 10 * decade)] * pow (10, decade)
      : hz;
}

/* Each bin is a triangle that reaches its neighbours. This is its area up to `x` bins from its top.
 */
static double
area_up_to (double x)
{
  x = CLAMP (x, -1, 1);
  return 0.5 + x - x * fabs (x) / 2;
}

static double
bar_db (const Spectrum *self, const Figures *figures, guint channel, guint band)
{
  if (!self->per_octave)
    return 10 * log10 (self->bars.sums[channel * self->bars.count + band] / self->bars.seconds);

  /* An octave of IEC 61260-1 is 0.3 decades. */
  double centre = g_array_index (self->centres, double, band) * self->frame / self->rate, sum = 0;
  double reach = pow (10, 0.15 / self->per_octave), low = centre / reach, high = centre * reach;

  for (guint bin = (guint) low; bin < high + 1 && bin < self->bins.count; bin++)
    sum += figures->power[bin] * (area_up_to (high - bin) - area_up_to (low - bin));
  return 10 * log10 (sum);
}

/* The scale ends at full scale, unless the greatest bar is far from that. */
static void
choose_scale (const Spectrum *self, const Figures *figures, guint channel, double *floor_db,
    double *top_db)
{
  double greatest_db = -INFINITY;
  int chosen_db;

  for (guint i = 0; i < self->centres->len; i++)
    greatest_db = fmax (greatest_db, bar_db (self, figures, channel, i));
  *top_db =
      self->gain_db + fmax (viewing_top_db (greatest_db - self->gain_db), FAINTEST_DB + RANGE_DB);
  if (gst_structure_get_int (self->scope, "max-db", &chosen_db))
    *top_db = chosen_db;
  *floor_db = *top_db - RANGE_DB;
  if (gst_structure_get_int (self->scope, "min-db", &chosen_db))
    *floor_db = chosen_db;
  *top_db = *top_db > *floor_db ? *top_db : *floor_db + RANGE_DB;
}

static void
write_bars (const Spectrum *self, const Figures *figures, guint channel, GString *out)
{
  double top_db, floor_db;
  gboolean has_dash = FALSE;

  choose_scale (self, figures, channel, &floor_db, &top_db);
  g_string_append_printf (out, "\n      Hz %8s  %-*.0f%.0f\n", self->unit, BAR_COLUMNS - 1,
      floor_db, top_db);
  for (guint i = 0; i < self->centres->len; i++) {
    double db = bar_db (self, figures, channel, i);

    g_string_append_printf (out, "%8.6g ", nominal_hz (g_array_index (self->centres, double, i)));
    has_dash |= db <= floor_db;
    if (db > floor_db)
      g_string_append_printf (out, "%8.1f  ", db);
    else
      g_string_append_printf (out, "%8s", "-");
    for (int column = 0;
         column < BAR_COLUMNS && column < (db - floor_db) / (top_db - floor_db) * BAR_COLUMNS;
         column++)
      g_string_append_c (out, '#');
    g_string_append_c (out, '\n');
  }
  if (has_dash)
    g_string_append_printf (out, "A dash is below %.0f %s; min-db sets that floor.\n", floor_db,
        self->unit);
}

static void
write_peaks (const Spectrum *self, const GArray *peaks, GString *out)
{
  double frame_seconds = self->frame / (double) self->rate;
  int decimals = (int) CLAMP (ceil (log10 (frame_seconds)), 1, 4);

  g_string_append_printf (out, "\nResolution: %g Hz",
      viewing_resolution_hz (fmin (frame_seconds, self->bins.seconds)));
  if (self->joins_notes)
    g_string_append_printf (out, ", but peaks within %g%% count as one note", 100 * SAME_NOTE);
  if (peaks->len == 0)
    g_string_append (out, "\nNo peak stands out of the spectrum around it.\n");
  else
    g_string_append (out, "\nStrongest frequencies:\n");
  for (const Peak *peak = (Peak *) peaks->data; peak < (Peak *) peaks->data + peaks->len; peak++)
    g_string_append_printf (out, "%10.*f Hz %7.1f %s\n", decimals, peak->hz,
        10 * log10 (peak->power), self->unit);
}

void
spectrum_write (const Spectrum *self, GString *out)
{
  for (guint channel = 0; channel < self->channels; channel++) {
    g_auto (Verdict) verdict = cutoff_classify (self->cutoff, channel);
    g_auto (Figures) figures = self->totals ? figures_of (self, channel) : (Figures){ 0 };

    if (self->channels > 1 && (figures.power || verdict.text))
      g_string_append_printf (out, "\nChannel %u\n", channel);
    if (figures.level > 0)
      g_string_append_printf (out, "Overall level: %.1f %s\n", 10 * log10 (figures.level),
          self->unit);
    else if (figures.power)
      g_string_append (out, "Overall level: silence\n");
    if (verdict.text)
      g_string_append_printf (out, "%s\n", verdict.text);
    if (figures.power && (self->per_octave || self->bars.sums))
      write_bars (self, &figures, channel, out);
    if (figures.power)
      write_peaks (self, figures.peaks, out);
  }
}

void
spectrum_fill_row (const Spectrum *self, gboolean is_coded_lossily, Row *row)
{
  g_auto (Verdict) verdict = cutoff_classify (self->cutoff, 0);

  row_add_text (row, "verdict", verdict.text);
  row_add_text (row, "origin", verdict.origin ? verdict.origin : is_coded_lossily ? "lossy" : NULL);
  if (!self->totals)
    return;

  g_auto (Figures) figures = figures_of (self, 0);
  Peak peak = figures.peaks->len ? g_array_index (figures.peaks, Peak, 0) : (Peak){ NAN, 0 };

  row_set_number (row, "overall-level", 10 * log10 (figures.level));
  row_set_number (row, "strongest-frequency", peak.hz);
  row_set_number (row, "strongest-level", 10 * log10 (peak.power));
}
