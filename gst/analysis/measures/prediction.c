/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "prediction.h"

#include <glib.h>

#define ORDER 32

/* Each stage takes the reflection that leaves the least error both forwards and backwards. That is
 * under 1 in size, so what is predicted dies away. Returns the order. */
static size_t
fit (const float *samples, size_t count, double *forward, double *weights)
{
  double *backward = forward + count;
  size_t order = 0;

  for (size_t i = 0; i < count; i++)
    forward[i] = backward[i] = samples[i];
  while (order < MIN (ORDER, count / 4)) {
    double cross = 0, energy = DBL_MIN, old[ORDER + 1];

    forward++;
    order++;
    for (size_t i = 0; i < count - order; i++) {
      cross += forward[i] * backward[i];
      energy += forward[i] * forward[i] + backward[i] * backward[i];
    }

    double reflection = -2 * cross / energy;

    for (size_t i = 0; i < count - order; i++) {
      double error = forward[i];

      forward[i] += reflection * backward[i];
      backward[i] += reflection * error;
    }
    memcpy (old, weights, sizeof old);
    for (size_t k = 1; k <= order; k++)
      weights[k] += reflection * old[order - k];
  }
  return order;
}

void
r2_predict_backwards (float *samples, size_t count, size_t missing, double *scratch)
{
  double weights[ORDER + 1] = { 1 }, later[ORDER + 1] = { 0 }, limit = 0;
  size_t order = fit (samples, count = MIN (count, R2_MOST_PREDICTING), scratch, weights);

  for (size_t i = 0; i < count; i++)
    limit = MAX (limit, 2 * ABS (samples[i]));
  for (size_t k = 1; k <= order; k++)
    later[k] = samples[k - 1];
  while (missing-- > 0) {
    later[0] = 0;
    for (size_t k = 1; k <= order; k++)
      later[0] -= weights[k] * later[k];
    /* Rounding can still make a pure tone grow. */
    later[0] = CLAMP (later[0], -limit, limit);
    *--samples = (float) later[0];
    memmove (later + 1, later, ORDER * sizeof (double));
  }
}
