/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spectrum.h"
#include "cliff.h"
#include "messages.h"
#include "peaks.h"

#include "analysis/bands/filterbank.h"
#include "analysis/kernels/rows.h"
#include "analysis/settings/measures.h"
#include "results/viewing.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
/* The rest is 10 dB down. */
#define TONE_SHARE 0.9

struct Spectrum {
  /* Of the bars, as bands of the analyser's bins. */
  R2Config config;
  char *unit;
  /* The range of the level and the peaks. Close peaks count as one note if the frame is the usual.
   */
  double low_hz, high_hz;
  gboolean is_only_cutoff, joins_notes;

  /* More than one only with multi-channel. */
  guint channels;
  /* A stream with gaps gives a result for each run. For each channel, these are the sums of their
   * bins and of their `level`, as energy. */
  double *bins, *totals;
  double seconds;
  /* The fields of cliff.h's message; and of one with the bars, if the user chose their frames or
   * their averaging. Then `choices` is what else they chose. */
  GstStructure *cliff, *bars, *choices;
};

/* One channel's. */
typedef struct {
  /* Each bin's share of the power. */
  double *power;
  /* The level in the range, as power; and what turned the bins into shares. */
  double level, share;
  GArray *peaks;
} Figures;

void
spectrum_free (Spectrum *self)
{
  g_free (self->unit);
  g_free (self->bins);
  g_free (self->totals);
  gst_clear_structure (&self->cliff);
  gst_clear_structure (&self->bars);
  gst_clear_structure (&self->choices);
  g_free (self);
}

/* Planning */

/* Frames that the user chose make the bars, and leave the level and the peaks as they are. */
static void
plan_chosen_bars (Spectrum *self, Plan *plan, Settings *analyser)
{
  static const char *const names[] = { "frame-size", "fft-size", "hop-size", "window", "edges",
    "pre-emphasis", "averaging" };
  g_autoptr (GstStructure) values = gst_structure_copy (analyser->values);
  int scale = 0;

  SETTINGS_GET (analyser, "band-scale", &scale);
  /* The element's default frame could not resolve a narrow range. */
  if (scale == R2_SCALE_LINEAR && !settings_are_chosen (analyser, "frame-size") &&
      !settings_are_chosen (analyser, "fft-size"))
    gst_structure_set (values, "frame-size", G_TYPE_UINT,
        viewing_needed_frame (analyser, plan->rate), NULL);
  self->choices = gst_structure_copy (analyser->chosen);
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    gst_structure_remove_field (self->choices, names[i]);
    gst_structure_remove_field (analyser->values, names[i]);
  }
  if (gst_structure_n_fields (self->choices) < gst_structure_n_fields (analyser->chosen)) {
    plan_add_branch (plan, "radix2spectrum name=bars");
    settings_need (plan_add_settings (plan, "bars", "radix2spectrum", values),
        MEAN_POWER " " ACROSS_GAPS);
    settings_need_measures (plan_settings (plan, "bars"), R2_MEASURES (R2_SPECTRUM));
  }
  analyser->chosen = self->choices;
}

static gboolean
plan_bars (Spectrum *self, const Plan *plan, Settings *analyser, GError **error)
{
  R2Settings s = { .measures = R2_MEASURES (R2_SPECTRUM), .channel = -1 };

  viewing_suit_mean (plan, analyser, 0, G_MAXUINT);
  SETTINGS_GET (analyser, "frame-size", &s.frame_samples, "fft-size", &s.fft_samples, "band-scale",
      &s.band_scale, "bands", &s.bands, "bands-per-octave", &s.bands_per_octave, "min-frequency",
      &s.min_hz, "max-frequency", &s.max_hz, "reference-pitch", &s.reference_hz, "normalization",
      &s.normalization, "weighting", &s.weighting, "gain", &s.gain_db);
  self->unit = r2_level_unit (R2_QUANTITY_MAGNITUDE,
      s.gain_db == 0 && s.normalization == 0 && !settings_are_chosen (analyser, "tilt") ? "dBFS"
                                                                                        : "dB",
      s.weighting);
  self->high_hz = -1;
  gst_structure_get_double (analyser->chosen, "min-frequency", &self->low_hz);
  gst_structure_get_double (analyser->chosen, "max-frequency", &self->high_hz);
  self->high_hz = self->high_hz > 0 ? self->high_hz : INFINITY;
  self->joins_notes = s.frame_samples <= viewing_usual_frame (plan->rate);
  return r2_config_resolve (&self->config, &s, plan->rate, 1, error);
}

Spectrum *
spectrum_plan (Plan *plan, gboolean is_only_cutoff, GError **error)
{
  Spectrum *self = g_new0 (Spectrum, 1);
  Settings *analyser = viewing_plan (plan, NULL);

  plan_chosen_bars (self, plan, analyser);
  self->is_only_cutoff = is_only_cutoff;
  if (!plan_bars (self, plan, analyser, error)) {
    spectrum_free (self);
    return NULL;
  }
  cliff_plan (plan, analyser);
  plan_add_branch (plan, "radix2spectrum name=analyser");
  settings_need_measures (analyser, R2_MEASURES (R2_SPECTRUM, R2_LEVEL));
  settings_need (analyser,
      MEAN_POWER " band-scale=linear bands=0 "
                 "min-frequency=0 max-frequency=-1 threshold=-400 attack=0 release=0");
  return self;
}

gboolean
spectrum_is_of_audio (const Spectrum *self)
{
  return self->joins_notes;
}

/* Gathering */

static void
add_run (Spectrum *self, const GstStructure *fields)
{
  const float *power = message_floats (fields, "magnitude");
  size_t bins = self->config.bins;
  guint64 duration = 0;

  gst_structure_get (fields, "duration", G_TYPE_UINT64, &duration, "channels", G_TYPE_INT,
      &self->channels, NULL);
  if (!self->bins) {
    self->bins = g_new0 (double, bins * self->channels);
    self->totals = g_new0 (double, self->channels);
  }

  double seconds = (double) MAX (duration, 1) / GST_SECOND;

  for (size_t i = 0; i < bins * self->channels; i++)
    self->bins[i] += power[i] * seconds;
  for (guint channel = 0; channel < self->channels; channel++)
    self->totals[channel] += pow (10, message_value (fields, "level", channel) / 10) * seconds;
  self->seconds += seconds;
}

gboolean
spectrum_take (Spectrum *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);

  if (!gst_structure_has_field (fields, "magnitude"))
    return FALSE;
  if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "analyser"))
    add_run (self, fields);
  else
    gst_structure_take (g_str_equal (GST_MESSAGE_SRC_NAME (message), "bars") ? &self->bars
                                                                             : &self->cliff,
        gst_structure_copy (fields));
  return TRUE;
}

/* Figures */

static void
figures_clear (Figures *figures)
{
  g_free (figures->power);
  g_array_unref (figures->peaks);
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
  const R2Config *config = &self->config;
  const double *bins = self->bins + channel * config->bins;
  size_t top = config->bins - 1;
  double bin_hz = r2_config_bin_hz (config, 1), sum = bins[0] + bins[top];
  Figures figures = { .power = g_new (double, config->bins) };

  for (size_t bin = 0; bin <= top; bin++)
    sum += bins[bin];
  figures.share = sum > 0 ? self->totals[channel] / sum : 0;
  for (size_t bin = 0; bin <= top; bin++)
    figures.power[bin] = bins[bin] * figures.share / self->seconds;
  halve_nyquist_lobe (figures.power, top);
  for (size_t bin = 0; bin <= top; bin++)
    if ((double) bin * bin_hz >= self->low_hz && (double) bin * bin_hz <= self->high_hz)
      figures.level += figures.power[bin];
  figures.peaks = peaks_find (&(PeakSearch){ figures.power, config->bins, bin_hz, self->low_hz,
      self->high_hz, pow (10, (config->settings.gain_db - RANGE_DB) / 10), self->joins_notes,
      self->seconds * config->rate < config->settings.frame_samples });
  return figures;
}

gboolean
spectrum_is_of_a_tone (const Spectrum *self)
{
  for (guint channel = 0; channel < self->channels; channel++) {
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

/* The element's bands of those bins. Only a calibrated integral sums their shares. */
static float *
form_bars (const Spectrum *self, const Figures *figures)
{
  const R2Config *config = &self->config;
  gboolean sums = config->settings.normalization == R2_NORMALIZATION_FULL_SCALE &&
      !r2_scale_is_mel (config->scale.type) && !config->plain_bins;
  g_autofree float *row = g_new0 (float, r2_row_stride (config->bins) + R2_ROW_PADDING);
  R2Filterbank *bank = config->plain_bins ? NULL : r2_filterbank_new (config);

  for (size_t bin = 0; figures->share > 0 && bin < config->bins; bin++)
    row[bin] = (float) (figures->power[bin] / (sums ? 1 : figures->share));

  float *bars = g_memdup2 (bank ? r2_filterbank_apply (bank, row) : row + config->first_bin,
      config->bands * sizeof (float));

  g_clear_pointer (&bank, r2_filterbank_free);
  return bars;
}

static void
write_bars (const Spectrum *self, const Figures *figures, guint channel, GString *out)
{
  const R2Config *config = &self->config;
  double top_db = config->settings.gain_db, floor_db = top_db - RANGE_DB;
  g_autofree float *means = form_bars (self, figures);
  int count = (int) config->bands;

  if (self->bars)
    gst_structure_get_int (self->bars, "bands", &count);

  const float *bars =
      self->bars ? message_floats (self->bars, "magnitude") + (size_t) channel * count : means;

  g_string_append_printf (out, "\n      Hz %8s  %-*.0f%.0f\n", self->unit, BAR_COLUMNS - 1,
      floor_db, top_db);
  for (int i = 0; i < count; i++) {
    double db = 10 * log10 (fmax (bars[i], 1e-40));

    g_string_append_printf (out, "%8.6g ",
        nominal_hz (self->bars ? message_floats (self->bars, "frequencies")[i]
                               : r2_scale_hz (&config->scale, i)));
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

static void
write_peaks (const Spectrum *self, const GArray *peaks, GString *out)
{
  const R2Config *config = &self->config;
  double frame_seconds = config->settings.frame_samples / (double) config->rate;
  int decimals = (int) CLAMP (ceil (log10 (frame_seconds)), 1, 4);

  g_string_append_printf (out, "\nResolution: %g Hz",
      viewing_resolution_hz (fmin (frame_seconds, self->seconds)));
  if (self->joins_notes)
    g_string_append_printf (out, ", but peaks within %g%% count as one note", 100 * SAME_NOTE);
  if (peaks->len == 0)
    g_string_append_printf (out, "\nThere is no peak above %.0f %s.\n",
        config->settings.gain_db - RANGE_DB, self->unit);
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
    g_auto (Figures) figures = figures_of (self, channel);
    g_autofree char *verdict = cliff_describe (self->cliff, channel);

    if (self->channels > 1 && (!self->is_only_cutoff || verdict))
      g_string_append_printf (out, "\nChannel %u\n", channel);
    if (!self->is_only_cutoff && figures.level > 0)
      g_string_append_printf (out, "Overall level: %.1f %s\n", 10 * log10 (figures.level),
          self->unit);
    else if (!self->is_only_cutoff)
      g_string_append (out, "Overall level: silence\n");
    if (verdict)
      g_string_append_printf (out, "%s\n", verdict);
    if (self->is_only_cutoff)
      continue;
    write_bars (self, &figures, channel, out);
    write_peaks (self, figures.peaks, out);
  }
}

void
spectrum_fill_row (const Spectrum *self, Row *row)
{
  if (self->channels == 0)
    return;

  g_auto (Figures) figures = figures_of (self, 0);
  g_autofree char *verdict = cliff_describe (self->cliff, 0);
  Peak peak = figures.peaks->len ? g_array_index (figures.peaks, Peak, 0) : (Peak){ NAN, 0 };

  row_set_number (row, "overall-level", 10 * log10 (figures.level));
  row_set_number (row, "strongest-frequency", peak.hz);
  row_set_number (row, "strongest-level", 10 * log10 (peak.power));
  row_add_text (row, "verdict", verdict);
}
