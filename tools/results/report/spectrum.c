#include "spectrum.h"
#include "cliff.h"
#include "peaks.h"
#include "messages.h"

#include "analysis/measures/table.h"
#include "results/viewing.h"

#include <math.h>

#define BAR_COLUMNS 56
#define RANGE_DB 100
#define LOWEST_PEAK_HZ 10
#define PEAK_FRAME_SECONDS 0.68
/* So many of the frames that show a cliff's steepness make one of those. */
#define CLIFF_FRAMES 8
/* Beyond this, one in so many of them is enough. */
#define LONG_AUDIO (120 * GST_SECOND)
/* Audio of up to this many frames is short, for peaks.h. */
#define SHORT_FRAMES 1.5

void
spectrum_clear (Spectrum *self)
{
  Mean *means[] = { &self->bands, &self->inner, &self->whole, &self->cliff };

  for (size_t i = 0; i < G_N_ELEMENTS (means); i++) {
    g_clear_pointer (&means[i]->frequencies, g_bytes_unref);
    g_free (means[i]->energy);
  }
  g_free (self->unit);
  g_free (self->cutoffs_hz);
}

/* Planning */

static Settings *
need_mean (Settings *analyser)
{
  settings_need (analyser,
      ONLY_MESSAGES " " FOREVER " measures=spectrum message-magnitude=true "
                    "message-format=bytes units=power");
  return analyser;
}

/* It hears what the bands hear, and its levels are on their scale. */
static Settings *
add_follower (Plan *plan, const char *name, const Settings *bands)
{
  Settings *follower = plan_add_settings (plan, name, "radix2spectrum", NULL);
  g_autofree char *calibration = NULL;
  int channel = 0, mix = 0, apart = 0, weighting = 0, precision = 0;
  double gain_db = 0, tilt_db = 0;

  SETTINGS_GET (bands, "channel", &channel, "channel-mix", &mix, "multi-channel", &apart,
      "weighting", &weighting, "precision", &precision, "gain", &gain_db, "tilt", &tilt_db,
      "calibration", &calibration);
  settings_need (follower,
      "channel=%d channel-mix=%d multi-channel=%d weighting=%d precision=%d gain=%.17g tilt=%.17g",
      channel, mix, apart, weighting, precision, gain_db, tilt_db);
  gst_structure_set (follower->values, "calibration", G_TYPE_STRING, calibration, NULL);
  return need_mean (follower);
}

static void
note_scale (Spectrum *self, const Settings *bands)
{
  int normalization = 0, weighting = 0;

  SETTINGS_GET (bands, "gain", &self->gain_db, "normalization", &normalization, "weighting",
      &weighting);
  self->unit = r2_level_unit (R2_QUANTITY_MAGNITUDE,
      self->gain_db == 0 && normalization == 0 && !settings_are_chosen (bands, "tilt") ? "dBFS"
                                                                                       : "dB",
      weighting);
  gst_structure_get_double (bands->chosen, "min-frequency", &self->low_hz);
  gst_structure_get_double (bands->chosen, "max-frequency", &self->high_hz);
  self->low_hz = fmax (self->low_hz, 0);
  self->high_hz = self->high_hz > 0 ? self->high_hz : INFINITY;
}

static Settings *
plan_bands (Spectrum *self, Plan *plan, guint frame)
{
  Settings *bands = need_mean (viewing_plan (plan, NULL));
  GstClockTime duration = plan->inputs->duration;

  note_scale (self, bands);
  self->short_seconds = SHORT_FRAMES * frame / plan->rate;

  gboolean may_be_short = !GST_CLOCK_TIME_IS_VALID (duration) ||
      (double) duration / GST_SECOND < 4 * self->short_seconds;

  plan_add_branch (plan, "radix2spectrum name=analyser%s",
      may_be_short ? " ! radix2spectrum name=inner" : "");
  if (may_be_short)
    settings_need (add_follower (plan, "inner", bands),
        "frame-size=%u hop-size=%u window=blackman-harris", frame, frame / 4);
  return bands;
}

void
spectrum_plan (Spectrum *self, Plan *plan, gboolean is_only_cutoff)
{
  guint frame = 1U << CLAMP (lround (log2 (plan->rate * PEAK_FRAME_SECONDS)), 4, 20);
  const Settings chosen = { "radix2spectrum", plan->options->analyser, NULL };
  const Settings *bands = is_only_cutoff ? &chosen : plan_bands (self, plan, frame);
  gboolean is_long =
      GST_CLOCK_TIME_IS_VALID (plan->inputs->duration) && plan->inputs->duration > LONG_AUDIO;

  self->is_only_cutoff = is_only_cutoff;
  plan_add_branch (plan, "radix2spectrum name=cutoff");
  /* These frames keep clear of the ends, whose splatter would fill in a cliff. */
  settings_need (add_follower (plan, "cutoff", bands),
      ACROSS_GAPS " measures=spectrum+cutoff frame-size=%u hop-size=%u window=blackman",
      frame / CLIFF_FRAMES, is_long ? frame : frame / CLIFF_FRAMES);
  if (is_only_cutoff)
    return;

  /* A third of a frame apart, the squares of Hann windows add up to a constant. With silence around
   * it, a sample at either end lies under as many frames as any. */
  plan_add_branch (plan, "radix2spectrum name=whole")->margin_seconds = frame / 2. / plan->rate;
  settings_need (add_follower (plan, "whole", bands),
      ACROSS_GAPS " frame-size=%u hop-size=%u edges=zero", frame, frame / 3);
}

/* Gathering */

static void
add_to_mean (Mean *mean, const GstStructure *fields, gboolean is_centred)
{
  const float *power =
      g_bytes_get_data (g_value_get_boxed (gst_structure_get_value (fields, "magnitude")), NULL);
  guint64 duration;
  int rate, hop, channels;

  gst_structure_get (fields, "duration", G_TYPE_UINT64, &duration, "rate", G_TYPE_INT, &rate,
      "hop-size", G_TYPE_INT, &hop, "channels", G_TYPE_INT, &channels, NULL);
  if (!mean->frequencies) {
    gst_structure_get (fields, "frequencies", G_TYPE_BYTES, &mean->frequencies, NULL);
    mean->count = g_bytes_get_size (mean->frequencies) / sizeof (float);
    mean->energy = g_new0 (double, mean->count *channels);
  }

  double seconds = (double) duration / GST_SECOND;
  /* Centred frames stand for a hop each. */
  double covered = is_centred ? (1 + floor (round (seconds * rate) / hop)) * hop / rate : seconds;

  for (gsize i = 0; i < mean->count * channels; i++)
    mean->energy[i] += power[i] * covered;
  mean->seconds += seconds;
}

static void
take_cutoffs (Spectrum *self, const GstStructure *fields)
{
  int rate = 0;

  gst_structure_get (fields, "rate", G_TYPE_INT, &rate, "channels", G_TYPE_INT, &self->channels,
      NULL);
  add_to_mean (&self->cliff, fields, FALSE);
  self->cutoffs_hz = g_renew (double, self->cutoffs_hz, self->channels);
  for (guint channel = 0; channel < self->channels; channel++) {
    double hz = report_value (gst_structure_get_value (fields, "cutoff"), channel);

    self->cutoffs_hz[channel] = 2 * hz < rate ? hz : 0;
  }
}

gboolean
spectrum_take (Spectrum *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  const char *from = GST_MESSAGE_SRC_NAME (message);

  if (g_str_equal (from, "analyser"))
    add_to_mean (&self->bands, fields, FALSE);
  else if (g_str_equal (from, "inner"))
    add_to_mean (&self->inner, fields, FALSE);
  else if (g_str_equal (from, "whole"))
    add_to_mean (&self->whole, fields, TRUE);
  else if (g_str_equal (from, "cutoff"))
    take_cutoffs (self, fields);
  else
    return FALSE;
  return TRUE;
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
write_bars (const Spectrum *self, const char *unit, GString *out)
{
  const Mean *bands = &self->bands;
  double floor_db = self->gain_db - RANGE_DB;

  g_string_append_printf (out, "\n      Hz %8s  %-*.0f%.0f\n", unit, BAR_COLUMNS - 1, floor_db,
      self->gain_db);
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
write_peaks (const Spectrum *self, const char *unit, double seconds, GString *out)
{
  g_autofree double *whole = mean_power (&self->whole, seconds);
  g_autofree double *inner =
      seconds < self->short_seconds ? mean_power (&self->inner, self->inner.seconds) : NULL;
  g_autoptr (GArray) peaks = peaks_find (&(PeakSearch){ whole, inner, self->whole.count,
      hz_at (&self->whole, 1), fmax (self->low_hz, LOWEST_PEAK_HZ), self->high_hz,
      pow (10, (self->gain_db - RANGE_DB) / 10) });

  if (peaks->len == 0)
    g_string_append_printf (out, "\nThere is no peak above %.0f %s.\n", self->gain_db - RANGE_DB,
        unit);
  else
    g_string_append (out, "\nStrongest frequencies:\n");
  for (guint i = 0; i < peaks->len; i++)
    g_string_append_printf (out, "%10.1f Hz %7.1f %s\n", g_array_index (peaks, Peak, i).hz,
        10 * log10 (g_array_index (peaks, Peak, i).power), unit);
}

/* An offset lies in the first two bins, and is no sound. */
static void
write_level (const Spectrum *self, const char *unit, double seconds, GString *out)
{
  double energy = 0;

  for (gsize i = 2; i < self->whole.count; i++)
    if (hz_at (&self->whole, i) >= self->low_hz && hz_at (&self->whole, i) <= self->high_hz)
      energy += self->whole.energy[i] / HANN_BINS;
  if (energy > 0)
    g_string_append_printf (out, "Overall level: %.1f %s\n", 10 * log10 (energy / seconds), unit);
  else
    g_string_append (out, "Overall level: silence\n");
}

static Mean
of_channel (Mean mean, guint channel)
{
  if (mean.count > 0)
    mean.energy += channel * mean.count;
  return mean;
}

void
spectrum_write (const Spectrum *self, double seconds, GString *out)
{
  for (guint channel = 0; channel < self->channels; channel++) {
    Spectrum one = *self;

    one.bands = of_channel (self->bands, channel);
    one.inner = of_channel (self->inner, channel);
    one.whole = of_channel (self->whole, channel);
    one.cliff = of_channel (self->cliff, channel);
    one.cutoffs_hz += channel;
    if (self->channels > 1 && (!self->is_only_cutoff || *one.cutoffs_hz > 0))
      g_string_append_printf (out, "\nChannel %u\n", channel);
    if (!self->is_only_cutoff)
      write_level (&one, self->unit, seconds, out);
    if (*one.cutoffs_hz > 0)
      cliff_write (*one.cutoffs_hz, one.cliff.energy, one.cliff.count, hz_at (&one.cliff, 1), out);
    if (self->is_only_cutoff)
      continue;
    write_bars (&one, self->unit, out);
    write_peaks (&one, self->unit, seconds, out);
  }
}
