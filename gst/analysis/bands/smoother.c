/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "smoother.h"

#include "analysis/kernels/rows.h"

#include <math.h>

gboolean
r2_smoother_init (R2Smoother *smoother, const R2Config *config)
{
  size_t values = (size_t) config->channels * config->settings.bands;

  *smoother = (R2Smoother){ .states = r2_alloc (r2_row_stride (values) * sizeof (double)) };
  return smoother->states != NULL;
}

void
r2_smoother_clear (R2Smoother *smoother)
{
  g_clear_pointer (&smoother->states, r2_free);
}

/* How far a state gets in `elapsed_ns`. */
static float
fraction (guint64 elapsed_ns, guint64 time_constant_ns)
{
  return time_constant_ns ? (float) -expm1 (-(double) elapsed_ns / (double) time_constant_ns) : 1;
}

void
r2_smoother_apply (R2Smoother *smoother, const R2Config *config, guint64 start_ns, float *values)
{
  const R2Settings *s = &config->settings;
  guint64 elapsed_ns = start_ns - smoother->held_ns;

  if (s->attack_ns || s->release_ns)
    r2_row_kernels (config->cpu)
        ->smooth (values, (size_t) config->channels * s->bands,
            fraction (elapsed_ns, smoother->holds ? s->attack_ns : 0),
            fraction (elapsed_ns, smoother->holds ? s->release_ns : 0), smoother->states);
  smoother->holds = s->attack_ns || s->release_ns;
  smoother->held_ns = start_ns;
}
