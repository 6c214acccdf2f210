/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "filters.h"

/* Returns how many weights there are. */
static size_t
size_groups (R2Filters *filters, size_t lanes, guint bands, R2FilterShape shape, void *data)
{
  size_t weights = 0;

  for (guint band = 0; band < bands; band++) {
    filters->vectors[band] = (guint32) ((shape (data, band, NULL).count + lanes - 1) / lanes);
    filters->widest[band / lanes] = MAX (filters->widest[band / lanes], filters->vectors[band]);
  }
  for (size_t band = 0; band < filters->groups * lanes; band++) {
    if (filters->widest[band / lanes] <= R2_NARROW_VECTORS)
      filters->vectors[band] = filters->widest[band / lanes];
    weights += filters->vectors[band] * lanes;
  }
  return weights;
}

gboolean
r2_filters_init (R2Filters *filters, size_t lanes, guint bands, size_t bins, R2FilterShape shape,
    void *data)
{
  size_t groups = (bands + lanes - 1) / lanes, bytes = r2_row_stride (bands) * sizeof (guint32);

  *filters = (R2Filters){ groups, r2_alloc (groups * sizeof (guint32)), r2_alloc (bytes),
    r2_alloc (bytes), NULL };
  if (!filters->widest || !filters->vectors || !filters->firsts)
    return FALSE;

  float *weights = filters->weights =
      r2_alloc (size_groups (filters, lanes, bands, shape, data) * sizeof (float));

  for (guint band = 0; weights && band < bands; band++) {
    size_t own_first = shape (data, band, NULL).first, count = filters->vectors[band] * lanes;

    /* A band that is narrower than its group starts early, rather than read beyond the row. */
    filters->firsts[band] = (guint32) MIN (own_first, bins + lanes - 1 - count);
    shape (data, band, weights + own_first - filters->firsts[band]);
    weights += count;
  }
  return weights != NULL;
}

void
r2_filters_clear (R2Filters *filters)
{
  r2_free (filters->widest);
  r2_free (filters->vectors);
  r2_free (filters->firsts);
  r2_free (filters->weights);
}

double
r2_filters_footprint (guint bands, size_t bins)
{
  /* Per band: padding, the bins at its two ends, and its two words of bookkeeping. */
  return ((R2_ROW_PADDING + 2 + 2.) * bands + 2. * (double) bins) * sizeof (float);
}
