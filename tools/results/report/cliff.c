#include "cliff.h"

#include <math.h>
#include <stdlib.h>

/* A codec's cliff falls this far within some cells, and stays down for as many. A converter's
 * filter is gentler. */
#define CELL_HZ 65
#define STEEP_CELLS 4
#define STEEP_DB 18
/* Its top can be this far below the cutoff. */
#define TOP_HZ 650
/* A resampler leaves its cutoff this close to half of the old rate. */
#define RESAMPLED_BELOW 0.92
#define RESAMPLED_ABOVE 1.02
/* From a rate nearer than this to the file's, it could as well be a codec. */
#define UPSAMPLED_SHARE 0.9

static int
compare (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* A median, so that tones do not count. */
static double
cell_power (const double *power, gsize bins)
{
  g_autofree double *sorted = g_memdup2 (power, bins * sizeof (double));

  qsort (sorted, bins, sizeof (double), compare);
  return sorted[bins / 2];
}

static gboolean
is_steep (const double *power, gsize count, gsize cell_bins)
{
  gsize cells = count / cell_bins;
  g_autofree double *levels = g_new (double, cells);

  for (gsize i = 0; i < cells; i++)
    levels[i] = cell_power (power + i * cell_bins, cell_bins);
  for (gsize top = 0; top + STEEP_CELLS < cells; top++) {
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

void
cliff_write (double cutoff_hz, const double *power, gsize count, double bin_hz, GString *out)
{
  gsize first = MIN ((gsize) (fmax (cutoff_hz - TOP_HZ, 0) / bin_hz), count);
  double rate = older_rate (cutoff_hz, 2 * bin_hz * (double) (count - 1));

  g_string_append_printf (out, "Nothing above %.1f kHz: ", cutoff_hz / 1000);
  if (rate > 0)
    g_string_append_printf (out, "it looks upsampled from %g kHz\n", rate / 1000);
  else if (is_steep (power + first, count - first, (gsize) ceil (CELL_HZ / bin_hz)))
    g_string_append (out, "a steep edge, as a lossy codec leaves\n");
  else
    g_string_append (out, "a gentle slope, as a recording's own filter has\n");
}
