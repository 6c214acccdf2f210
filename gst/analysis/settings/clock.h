/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between counts of samples and nanoseconds. */
#pragma once

#include <glib.h>

#define R2_NS_PER_SECOND G_GUINT64_CONSTANT (1000000000)

/* Rounded down, exactly. */
static inline guint64
r2_samples_to_ns (guint64 samples, guint rate)
{
  return samples / rate * R2_NS_PER_SECOND + samples % rate * R2_NS_PER_SECOND / rate;
}

/* Rounded down, exactly; saturates. */
static inline guint64
r2_ns_to_samples (guint64 ns, guint rate)
{
  if (ns / R2_NS_PER_SECOND >= G_MAXUINT64 / rate - 1)
    return G_MAXUINT64 - 1;
  return ns / R2_NS_PER_SECOND * rate + ns % R2_NS_PER_SECOND * rate / R2_NS_PER_SECOND;
}

/* Rounded up: the first sample at or after a time. */
static inline guint64
r2_sample_at (guint64 ns, guint rate)
{
  return r2_ns_to_samples (ns, rate) + (ns % R2_NS_PER_SECOND * rate % R2_NS_PER_SECOND != 0);
}
