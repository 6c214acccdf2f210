/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How long a decoder, a server or a sound card may make no progress. To wait for a pipe's writer
 * does not count. */
#pragma once

#include "cli/error.h"

#define TIMEOUT_SECONDS 20
#define FAIL_STALLED(error) \
  FAIL_AS (error, ERROR_STALLED, "nothing came from it for %d s", TIMEOUT_SECONDS)
#define NO_ANSWER "the sound server or card did not answer for %d s"

typedef struct {
  /* Atomic. */
  const int *interrupted;
  /* NULL, or a count of bytes whose every change is progress; and its latest value. */
  const int64_t *bytes_read;
  gint64 bytes_seen;
  gint64 polled_at_us, waited_us;
  /* 0 for TIMEOUT_SECONDS. */
  int seconds;
  /* The timeout has expired at some time. */
  gboolean stalled;
} Timeout;

static inline void
timeout_restart (Timeout *timeout)
{
  timeout->polled_at_us = timeout->waited_us = 0;
}

/* To be asked several times a second. Time for which the process was stopped does not count. */
static inline gboolean
timeout_has_expired (Timeout *timeout)
{
  gint64 now_us = g_get_monotonic_time ();

  if (timeout->bytes_read && *timeout->bytes_read != timeout->bytes_seen) {
    timeout->bytes_seen = *timeout->bytes_read;
    timeout_restart (timeout);
  }
  if (timeout->polled_at_us)
    timeout->waited_us += MIN (now_us - timeout->polled_at_us, G_TIME_SPAN_SECOND);
  timeout->polled_at_us = now_us;
  return timeout->waited_us >
      (timeout->seconds ? timeout->seconds : TIMEOUT_SECONDS) * G_TIME_SPAN_SECOND &&
      (timeout->stalled = TRUE);
}

/* Whether to give up waiting. It has the form of FFmpeg's interrupt callback. */
static inline int
timeout_should_abort (void *data)
{
  Timeout *timeout = data;

  return timeout->stalled || timeout_has_expired (timeout) ||
      g_atomic_int_get (timeout->interrupted);
}

/* Does work that may block on a sound server for good, on another thread. If this fails, the work
 * goes on, and keeps `data`. */
gboolean timeout_await (GThreadFunc work, gpointer data, const int *interrupted, GError **error);
