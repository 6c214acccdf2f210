/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Attack and release: a one-pole smoother on each output value, in the value's own units. */
#pragma once

#include "analysis/settings/config.h"

typedef struct {
  double *states;
  /* The states hold the result that started at held_ns. Clear `holds` to start afresh. */
  gboolean holds;
  guint64 held_ns;
} R2Smoother;

/* FALSE for lack of memory. */
gboolean r2_smoother_init (R2Smoother *smoother, const R2Config *config);
void r2_smoother_clear (R2Smoother *smoother);
void r2_smoother_apply (R2Smoother *smoother, const R2Config *config, guint64 start_ns,
    float *values);
