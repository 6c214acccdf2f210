/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFmpeg's log, which has the cause where its status has none. Each thread has its own. */
#pragma once

/* Forgets the last error, and waits for one from that context, or from any if it is NULL. */
void log_watch (const void *context);
/* The first error since log_watch(), as printable text, or "". */
const char *log_error (void);
/* log_error(), or else the words for `status`, such as "I/O error" for a bad certificate. */
#define log_cause(status) (*log_error () ? log_error () : av_err2str (status))
/* Whether any context at all has had an error since log_watch(). */
int log_has_any_error (void);
