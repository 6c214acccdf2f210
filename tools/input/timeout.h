/* How long a server or a sound card may send nothing. A pipe may take as long as it likes. */
#pragma once

#include "cli/error.h"

#define PATIENCE_SECONDS 20
#define FAIL_STALLED(error) FAIL (error, "nothing came from it for %d s", PATIENCE_SECONDS)

/* All zero at the start of each wait. */
typedef struct {
  gint64 asked_at_us, waited_us;
} Patience;

/* To be asked several times a second. Time for which the process was stopped does not count. */
static inline gboolean
patience_is_over (Patience *patience)
{
  gint64 now_us = g_get_monotonic_time ();

  if (patience->asked_at_us)
    patience->waited_us += MIN (now_us - patience->asked_at_us, G_TIME_SPAN_SECOND);
  patience->asked_at_us = now_us;
  return patience->waited_us > PATIENCE_SECONDS * G_TIME_SPAN_SECOND;
}
