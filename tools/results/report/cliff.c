/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cliff.h"
#include "messages.h"

#include "analysis/settings/config.h"

#include <math.h>
#include <stdlib.h>

#define FRAME_SECONDS 0.085
/* Of audio that is longer than this, one frame in so many is enough. */
#define LONG_AUDIO (120 * GST_SECOND)
#define SPARSE_FRAMES 8
/* A codec's cliff falls this far within some cells, and stays down for as many. A converter's
 * filter is gentler. */
#define CELL_HZ 65
#define STEEP_CELLS 4
#define STEEP_DB 18
/* Its top can be this far below the cutoff. */
#define TOP_HZ 650
/* A resampler's filter is as steep, but lies beyond this share of Nyquist. No codec cuts above
 * this frequency. */
#define ANTI_ALIAS_SHARE 0.95
#define HIGHEST_CODEC_HZ 22500
/* Audio that was cut off is this far above what lies beyond, in each of its last octaves. A bat's
 * call stands on the same floor on both sides. */
#define FILLED_DB 6
#define FILLED_OCTAVES 3
/* A resampler leaves its cutoff this close to half of the old rate. */
#define RESAMPLED_BELOW 0.92
#define RESAMPLED_ABOVE 1.02
/* From a rate nearer than this to the file's, it could as well be a codec. */
#define UPSAMPLED_SHARE 0.9

void
cliff_plan (Plan *plan)
{
  Settings *analyser = plan_add_analyser (plan, "cutoff", NULL);
  GstClockTime duration = plan->inputs->duration;
  guint frame = r2_frame_near (plan->rate * FRAME_SECONDS);
  static const char *const mixing[] = { "channel", "channel-mix", "multi-channel" };

  settings_need (analyser, "channel-mix=power");
  for (size_t i = 0; analyser->element && i < G_N_ELEMENTS (mixing); i++)
    if (gst_structure_has_field (plan->options->analyser, mixing[i]))
      g_object_set_property (G_OBJECT (analyser->element), mixing[i],
          gst_structure_get_value (plan->options->analyser, mixing[i]));
  settings_need_measures (analyser, R2_MEASURES (R2_SPECTRUM, R2_CUTOFF));
  settings_need (analyser,
      MEAN_POWER " " ACROSS_GAPS " window=blackman "
                 "frame-size=%u hop-size=%u",
      frame,
      frame * (GST_CLOCK_TIME_IS_VALID (duration) && duration > LONG_AUDIO ? SPARSE_FRAMES : 1));
}

static int
compare (const void *a, const void *b)
{
  return (*(const float *) a > *(const float *) b) - (*(const float *) a < *(const float *) b);
}

/* A median, so that tones do not count. */
static double
cell_power (const float *power, gsize bins)
{
  g_autofree float *sorted = g_memdup2 (power, bins * sizeof (float));

  qsort (sorted, bins, sizeof (float), compare);
  return sorted[bins / 2];
}

static gboolean
is_steep (const float *power, gsize count, gsize cell_bins, gsize highest_top)
{
  gsize cells = count / cell_bins;
  g_autofree double *levels = g_new (double, cells);

  for (gsize i = 0; i < cells; i++)
    levels[i] = cell_power (power + i * cell_bins, cell_bins);
  for (gsize top = 0; top + STEEP_CELLS < cells && top * cell_bins <= highest_top; top++) {
    double foot = 0;

    for (gsize i = top + STEEP_CELLS; i < MIN (top + 2 * (gsize) STEEP_CELLS, cells); i++)
      foot = fmax (foot, levels[i]);
    if (levels[top] > foot * pow (10, STEEP_DB / 10.))
      return TRUE;
  }
  return FALSE;
}

/* 0 if the cutoff is near none. 32 kHz is left out, since codecs so often cut at 16 kHz. */
static double
older_rate (double cutoff_hz, double rate)
{
  static const double rates[] = { 8000, 11025, 16000, 22050, 24000, 44100, 48000, 88200, 96000 };

  for (size_t i = 0; i < G_N_ELEMENTS (rates); i++)
    if (rates[i] < UPSAMPLED_SHARE * rate && 2 * cutoff_hz > RESAMPLED_BELOW * rates[i] &&
        2 * cutoff_hz < RESAMPLED_ABOVE * rates[i])
      return rates[i];
  return 0;
}

static gboolean
is_filled (const float *power, gsize count, gsize cutoff)
{
  double beyond = cell_power (power + cutoff, MIN (count - cutoff, cutoff / 2));

  for (int octave = 1; octave <= FILLED_OCTAVES; octave++)
    if (cell_power (power + (cutoff >> octave), cutoff >> octave) <
        beyond * pow (10, FILLED_DB / 10.))
      return FALSE;
  return TRUE;
}

static char *
cause_of (double cutoff_hz, const float *power, gsize count, double rate)
{
  double bin_hz = rate / 2 / (double) (count - 1), old_rate = older_rate (cutoff_hz, rate);
  gsize first = (gsize) (fmax (cutoff_hz - TOP_HZ, 0) / bin_hz),
        cutoff = (gsize) (cutoff_hz / bin_hz);
  gsize highest = (gsize) (ANTI_ALIAS_SHARE * (double) (count - 1));

  if (cutoff > highest || cutoff >> FILLED_OCTAVES == 0 || !is_filled (power, count, cutoff))
    return NULL;
  if (old_rate > 0)
    return g_strdup_printf ("it looks upsampled from %g kHz", old_rate / 1000);
  return cutoff_hz < HIGHEST_CODEC_HZ &&
          is_steep (power + first, count - first, (gsize) ceil (CELL_HZ / bin_hz), highest - first)
      ? g_strdup ("a steep edge, as a lossy codec leaves")
      : NULL;
}

char *
cliff_describe (const GstStructure *fields, guint channel)
{
  int rate = 0, bins = 0;

  if (!fields)
    return NULL;
  gst_structure_get (fields, "rate", G_TYPE_INT, &rate, "bands", G_TYPE_INT, &bins, NULL);

  double hz = message_value (fields, "cutoff", channel);
  g_autofree char *cause =
      cause_of (hz, message_floats (fields, "magnitude") + (gsize) channel * bins, bins, rate);

  return cause ? g_strdup_printf ("Nothing above %.1f kHz: %s", hz / 1000, cause) : NULL;
}
