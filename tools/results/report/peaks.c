#include "peaks.h"

#include <math.h>

#define MOST_PEAKS 5
/* Of the strongest peak's power: the least that is listed, and the least that need not stand out
 * from its surroundings. */
#define LEAST_SHARE 1e-6
#define RIPPLE_SHARE 0.01
/* What is out of range, such as an offset, counts for this much: enough to hide its side lobes. */
#define OUTSIDE_SHARE 0.01
/* A side lobe is less than three of its own widths from a stronger lobe. */
#define WIDTHS_AROUND 3
/* Peaks closer than this, as a share of their frequency, are one note that wavers. */
#define SAME_NOTE 0.015
/* The level of a note takes in at most this much on each side, unless its peak is wide. */
#define NOTE_HZ 30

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
is_greatest (const double *power, gsize count, gsize bin, gsize radius)
{
  for (gsize i = bin - MIN (bin, radius); i <= bin + radius && i < count; i++)
    if (power[i] > power[bin])
      return FALSE;
  return TRUE;
}

/* The power within `radius` of a bin, and its centre in bins. */
static Peak
gather (const double *power, gsize count, gsize bin, gsize radius)
{
  double sum = 0, moment = 0;

  for (gsize i = bin - MIN (bin, radius); i <= bin + radius && i < count; i++) {
    sum += power[i];
    moment += power[i] * (double) i;
  }
  return (Peak){ moment / sum, sum };
}

/* In dB, the top of a Blackman-Harris lobe is close to a parabola. */
static Peak
top_of_lobe (const double *power, gsize bin)
{
  double left = log (power[bin - 1] + DBL_MIN), top = log (power[bin]),
         right = log (power[bin + 1] + DBL_MIN);
  double offset = (right - left) / (2 * (2 * top - left - right));

  return (Peak){ (double) bin + offset, exp (top + (right - left) * offset / 4) };
}

/* Of a local maximum. It has no power if it is only a part of another peak, or one ripple of many.
 */
static Peak
measure (const PeakSearch *search, gsize bin, double strongest)
{
  const double *power = search->inner ? search->inner : search->whole;
  gsize count = search->count, width = width_at (power, count, bin);
  gsize lobes = WIDTHS_AROUND * width, note = (gsize) (SAME_NOTE * (double) bin);

  /* A Blackman-Harris window has no side lobes to speak of. */
  if (!is_greatest (power, count, bin, MAX (search->inner ? 0 : lobes, note)) ||
      (power[bin] < RIPPLE_SHARE * strongest &&
          gather (power, count, bin, 4 * lobes).power > 2. * (double) lobes * power[bin]))
    return (Peak){ 0, 0 };

  Peak peak = search->inner ? top_of_lobe (power, bin)
                            : (Peak){ gather (power, count, bin, width + 2).hz, 0 };
  gsize radius = MAX (WIDTHS_AROUND * MAX (width, width_at (search->whole, count, bin)),
      MIN (note, (gsize) (NOTE_HZ / search->bin_hz)));

  /* A short clip's lobe is wide, and its neighbours must not count towards it. */
  radius = search->inner ? MIN (radius, MAX (width, (gsize) (NOTE_HZ / search->bin_hz))) : radius;
  return (Peak){ peak.hz * search->bin_hz,
    fmax (peak.power, gather (search->whole, count, bin, radius).power / HANN_BINS) };
}

GArray *
peaks_find (const PeakSearch *search)
{
  const double *power = search->inner ? search->inner : search->whole;
  GArray *peaks = g_array_new (FALSE, FALSE, sizeof (Peak));
  double low_hz = search->low_hz - search->bin_hz / 8,
         high_hz = search->high_hz + search->bin_hz / 8;
  double strongest = 0;

  for (gsize bin = 0; bin < search->count; bin++) {
    double hz = (double) bin * search->bin_hz;

    strongest = fmax (strongest, power[bin] * (hz < low_hz || hz > high_hz ? OUTSIDE_SHARE : 1));
  }
  for (gsize bin = 1; bin + 1 < search->count; bin++) {
    if (power[bin] <= power[bin - 1] || power[bin] < power[bin + 1] ||
        power[bin] < LEAST_SHARE * strongest)
      continue;

    Peak peak = measure (search, bin, strongest);

    if (peak.power > search->least_power && peak.hz > low_hz && peak.hz < high_hz)
      g_array_append_val (peaks, peak);
  }
  g_array_sort (peaks, stronger_first);

  const Peak *found = (const Peak *) peaks->data;
  guint count = 0;

  while (count < MIN (peaks->len, MOST_PEAKS) && found[count].power > LEAST_SHARE * found[0].power)
    count++;
  return g_array_set_size (peaks, count);
}
