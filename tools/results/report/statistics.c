/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "statistics.h"

/* Hoare's selection, on a copy. */
double
median_of (const double *values, gsize count)
{
  g_autofree double *x = g_memdup2 (values, count * sizeof (double));
  gssize middle = (gssize) count / 2;

  for (gssize low = 0, high = (gssize) count - 1; low < high;) {
    double pivot = x[middle];
    gssize i = low, j = high;

    while (i <= j) {
      while (x[i] < pivot)
        i++;
      while (x[j] > pivot)
        j--;
      if (i <= j) {
        double held = x[i];

        x[i++] = x[j];
        x[j--] = held;
      }
    }
    low = j < middle ? i : low;
    high = i > middle ? j : high;
  }
  return x[middle];
}
