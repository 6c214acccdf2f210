/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "peaks.h"

#include <math.h>

#define MOST_PEAKS 5
/* Of the strongest peak's power: the least that is listed, and the least that need not stand out
 * from its surroundings. */
#define LEAST_SHARE 1e-6
#define RIPPLE_SHARE 0.01
/* What is out of range, such as an offset, counts for this much: enough to hide its side lobes. */
#define OUTSIDE_SHARE 0.01
/* A side lobe is within this many of its own widths of a lobe that is this many times as strong. */
#define WIDTHS_AROUND 3
#define SIDE_LOBE_RATIO 10
/* The level of a note takes in at most this much on each side, unless its peak is wide. */
#define NOTE_HZ 30
/* In a short clip, the skirts of a tone's lobe reach this far. */
#define SKIRT_WIDTHS 6
/* Below this bin, a peak cannot be told from a drifting offset. */
#define LOWEST_BIN 6

static int
stronger_first (const void *a, const void *b)
{
  return (((const Peak *) a)->power < ((const Peak *) b)->power) -
      (((const Peak *) a)->power > ((const Peak *) b)->power);
}

/* In bins, at half the power. */
static gsize
width_at (const double *power, gsize count, gsize bin)
{
  gsize low = bin, high = bin;

  while (low > 0 && power[low - 1] > power[bin] / 2 && power[low - 1] <= power[bin])
    low--;
  while (high + 1 < count && power[high + 1] > power[bin] / 2 && power[high + 1] <= power[bin])
    high++;
  return high - low + 1;
}

static gboolean
has_rival (const PeakSearch *search, gsize bin, gsize radius, double ratio)
{
  for (gsize i = bin - MIN (bin, radius); i <= bin + radius && i < search->count; i++)
    if (search->power[i] > ratio * search->power[bin])
      return TRUE;
  return FALSE;
}

/* The power within `radius` of a bin and between two others, and its centre in bins. */
static Peak
gather (const double *power, gsize bin, gsize radius, gsize first, gsize last)
{
  double sum = 0, moment = 0;

  for (gsize i = MAX (bin - MIN (bin, radius), first); i <= MIN (bin + radius, last); i++) {
    sum += power[i];
    moment += power[i] * (double) i;
  }
  return (Peak){ moment / sum, sum };
}

static gsize
note_bins (const PeakSearch *search, gsize bin)
{
  return search->joins_notes ? (gsize) (SAME_NOTE * (double) bin) : 0;
}

/* A local maximum that is neither a part of another peak, nor one ripple of many. */
static gboolean
is_peak (const PeakSearch *search, gsize bin, double strongest)
{
  const double *power = search->power;
  gsize top = search->count - 1;

  if (power[bin] < LEAST_SHARE * strongest ||
      (bin == top ? 2 * power[bin] <= power[bin - 1]
                  : power[bin] <= power[bin - 1] || power[bin] < power[bin + 1]))
    return FALSE;

  gsize lobes = WIDTHS_AROUND * width_at (power, search->count, bin);

  return !has_rival (search, bin, note_bins (search, bin), bin == top ? 2 : 1) &&
      !has_rival (search, bin, lobes + lobes / 2, SIDE_LOBE_RATIO) &&
      (power[bin] >= RIPPLE_SHARE * strongest ||
          gather (power, bin, 4 * lobes, 0, top).power <= 2. * (double) lobes * power[bin]);
}

/* It owns the bins from `first` to `last`. */
static Peak
measure (const PeakSearch *search, gsize bin, gsize first, gsize last)
{
  gsize width = width_at (search->power, search->count, bin);
  gsize radius = MAX ((search->is_short ? SKIRT_WIDTHS : WIDTHS_AROUND) * width,
      MIN (note_bins (search, bin), (gsize) (NOTE_HZ / search->bin_hz)));
  double centre = bin == search->count - 1 ? (double) bin
                                           : gather (search->power, bin, width + 2, first, last).hz;

  return (Peak){ centre * search->bin_hz, gather (search->power, bin, radius, first, last).power };
}

static gsize
valley_between (const double *power, gsize low, gsize high)
{
  gsize least = low;

  for (gsize bin = low; bin < high; bin++)
    least = power[bin] < power[least] ? bin : least;
  return least;
}

static gboolean
is_in_range (const PeakSearch *search, double hz)
{
  return hz > search->low_hz - search->bin_hz / 8 && hz < search->high_hz + search->bin_hz / 8;
}

GArray *
peaks_find (const PeakSearch *search)
{
  GArray *peaks = g_array_new (FALSE, FALSE, sizeof (Peak));
  g_autofree gsize *tops = g_new (gsize, search->count);
  double strongest = 0;
  gsize first = 0;
  guint count = 0;

  for (gsize bin = 0; bin < search->count; bin++)
    strongest = fmax (strongest,
        search->power[bin] *
            (is_in_range (search, (double) bin * search->bin_hz) ? 1 : OUTSIDE_SHARE));
  for (gsize bin = LOWEST_BIN; bin < search->count; bin++)
    if (is_peak (search, bin, strongest))
      tops[count++] = bin;
  for (guint i = 0; i < count; i++) {
    gsize last =
        i + 1 < count ? valley_between (search->power, tops[i], tops[i + 1]) : search->count - 1;
    Peak peak = measure (search, tops[i], first, last);

    first = last + 1;
    if (peak.power > search->least_power && is_in_range (search, peak.hz))
      g_array_append_val (peaks, peak);
  }
  g_array_sort (peaks, stronger_first);

  const Peak *found = (const Peak *) peaks->data;

  count = 0;
  while (count < MIN (peaks->len, MOST_PEAKS) && found[count].power > LEAST_SHARE * found[0].power)
    count++;
  return g_array_set_size (peaks, count);
}
