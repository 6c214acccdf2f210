/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How long a server or a sound card may send nothing. A pipe may take as long as it likes. */
#pragma once

#include "cli/error.h"

#define TIMEOUT_SECONDS 20
#define FAIL_STALLED(error) FAIL (error, "nothing came from it for %d s", TIMEOUT_SECONDS)

/* All zero at the start of each wait. */
typedef struct {
  gint64 polled_at_us, waited_us;
} Timeout;

/* To be asked several times a second. Time for which the process was stopped does not count. */
static inline gboolean
timeout_has_expired (Timeout *timeout)
{
  gint64 now_us = g_get_monotonic_time ();

  if (timeout->polled_at_us)
    timeout->waited_us += MIN (now_us - timeout->polled_at_us, G_TIME_SPAN_SECOND);
  timeout->polled_at_us = now_us;
  return timeout->waited_us > TIMEOUT_SECONDS * G_TIME_SPAN_SECOND;
}
