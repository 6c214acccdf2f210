/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "peaks.h"
#include "statistics.h"

#include <float.h>
#include <math.h>

#define MOST_PEAKS 5
/* Of the strongest peak's power: the least that is listed, and the most that a ripple has. */
#define LEAST_SHARE 1e-6
#define RIPPLE_SHARE 0.01
/* A peak has this many times the power of the floor around it. It must also lie this many standard
 * deviations above it, which noise alone does in about one bin of fifty million. */
#define LEAST_PROMINENCE 6.3
#define LEAST_DEVIATIONS 5.5
/* On each side, the floor is taken from at least this many bins, and the noise's scatter from this
 * many pairs. */
#define FLOOR_BINS 96
#define SCATTER_STEPS 200
/* Two normal values differ by a median of this many standard deviations; less a margin for the
 * error of that median. */
#define MEDIAN_CHANGE 0.85
/* Bins that are this far apart are independent. */
#define INDEPENDENT_BINS 3
/* The median of so many bins is as sure as the mean of one. */
#define BINS_PER_MEAN 3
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

typedef struct {
  gsize bin;
  double floor;
} Maximum;

static int
stronger_first (const void *a, const void *b)
{
  return (((const Peak *) a)->power < ((const Peak *) b)->power) -
      (((const Peak *) a)->power > ((const Peak *) b)->power);
}

/* A peak's width in bins, at half its power. */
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
has_stronger_neighbour (const PeakSearch *search, gsize bin, gsize radius, double ratio)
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

/* A local maximum that is neither a part of another peak, nor one of the ripples that a short tone
 * has beside it. */
static gboolean
is_separate_maximum (const PeakSearch *search, gsize bin, double strongest)
{
  const double *power = search->power;
  gsize top = search->count - 1;

  if (power[bin] < LEAST_SHARE * strongest ||
      (bin == top ? 2 * power[bin] <= power[bin - 1]
                  : power[bin] <= power[bin - 1] || power[bin] < power[bin + 1]))
    return FALSE;

  gsize lobes = WIDTHS_AROUND * width_at (power, search->count, bin);

  return !has_stronger_neighbour (search, bin, note_bins (search, bin), bin == top ? 2 : 1) &&
      !has_stronger_neighbour (search, bin, lobes + lobes / 2, SIDE_LOBE_RATIO) &&
      (power[bin] >= RIPPLE_SHARE * strongest ||
          gather (power, bin, 4 * lobes, 0, top).power <= 2. * (double) lobes * power[bin]);
}

/* The cube root of a bin of noise is nearly normal (Wilson and Hilferty). This is its relative
 * variance around a bin: 1/9 in one frame, and less in a mean of several. It is measured, since a
 * burst of noise fills fewer frames than the audio has. */
static double
scatter_at (const PeakSearch *search, gsize bin, double blur)
{
  gsize step = (gsize) (INDEPENDENT_BINS * blur), count = 0;
  double changes[2 * SCATTER_STEPS];

  for (gsize i = bin - MIN (bin, SCATTER_STEPS * step);
       count < G_N_ELEMENTS (changes) && i + step < search->count; i += step) {
    double a = cbrt (search->power[i]), b = cbrt (search->power[i + step]);

    changes[count++] = 2 * fabs (a - b) / (a + b + DBL_MIN);
  }
  return count > 0 ? fmin (pow (median_of (changes, count) / MEDIAN_CHANGE, 2), 1. / 9) : 1. / 9;
}

/* The mean power of the noise around a bin, if the bin stands out of it; and otherwise -1. The
 * higher side counts, so that neither a slope nor an edge passes for a peak. */
static double
floor_under (const PeakSearch *search, gsize bin)
{
  const double *power = search->power;
  gsize width = width_at (power, search->count, bin),
        lobe = MAX (width, (gsize) (2 * search->blur));
  /* The ripples of a burst are as wide as those of a short clip. */
  double blur = fmax (search->blur, (double) width / 2);
  gsize reach = MAX ((gsize) (FLOOR_BINS * blur), 4 * note_bins (search, bin));
  gsize below = MIN (bin - MIN (bin, lobe), reach);
  gsize above = MIN (search->count - MIN (search->count, bin + lobe + 1), MIN (reach, 3 * bin));
  double middle = fmax (below ? median_of (power + bin - lobe - below, below) : 0,
      above ? median_of (power + bin + lobe + 1, above) : 0);

  if (power[bin] < LEAST_PROMINENCE * middle || below + above == 0)
    return -1;

  /* Paulson's approximation of the F distribution allows for the floor's own error. */
  double own = scatter_at (search, bin, blur), floor = middle / pow (1 - own, 3) + DBL_MIN;
  double floors = fmin (own * BINS_PER_MEAN * blur / (double) (below + above), own);
  double root = cbrt (fmin (power[bin] / floor, 1e30));
  gboolean is_sure =
      (1 - floors) * root - (1 - own) > LEAST_DEVIATIONS * sqrt (floors * root * root + own);

  return is_sure ? floor : -1;
}

/* The peak owns the bins from `first` to `last`. */
static Peak
measure (const PeakSearch *search, const Maximum *maximum, gsize first, gsize last)
{
  gsize bin = maximum->bin, width = width_at (search->power, search->count, bin);
  gsize radius = MAX ((search->blur > 1 ? SKIRT_WIDTHS : WIDTHS_AROUND) * width,
      MIN (note_bins (search, bin), (gsize) (NOTE_HZ / search->bin_hz)));
  gsize bins = MIN (bin + radius, last) + 1 - MAX (bin - MIN (bin, radius), first);
  double centre = bin == search->count - 1 ? (double) bin
                                           : gather (search->power, bin, width + 2, first, last).hz;
  /* In a short clip, the floor is mostly the tone's own skirts. */
  double power = gather (search->power, bin, radius, first, last).power -
      (search->blur > 1 ? 0 : maximum->floor * (double) bins);

  return (Peak){ centre * search->bin_hz, fmax (power, search->power[bin] - maximum->floor) };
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
  g_autofree Maximum *tops = g_new (Maximum, search->count);
  double strongest = 0;
  gsize first = 0;
  guint count = 0;

  for (gsize bin = 0; bin < search->count; bin++)
    strongest = fmax (strongest,
        search->power[bin] *
            (is_in_range (search, (double) bin * search->bin_hz) ? 1 : OUTSIDE_SHARE));
  for (gsize bin = LOWEST_BIN; bin < search->count; bin++) {
    tops[count] = (Maximum){ bin,
      is_separate_maximum (search, bin, strongest) ? floor_under (search, bin) : -1 };
    count += tops[count].floor >= 0;
  }
  for (guint i = 0; i < count; i++) {
    gsize last = i + 1 < count ? valley_between (search->power, tops[i].bin, tops[i + 1].bin)
                               : search->count - 1;
    Peak peak = measure (search, &tops[i], first, last);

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
