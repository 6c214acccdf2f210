/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "log.h"

#include <glib.h>
#include <libavutil/log.h>

static _Thread_local const void *watched;
static _Thread_local char line[200];
static _Thread_local gboolean is_error, has_any_error;

/* A missing feature is a warning in two pieces: its name, and then these words. */
#define NOT_IMPLEMENTED " is not implemented"

G_GNUC_PRINTF (3, 0)
static void
take_line (void *context, int level, const char *format, va_list arguments)
{
  /* Matroska's demuxer skips a block whose ID is spoiled, and says so only for debugging. */
  if (watched && g_str_has_prefix (format, "Unknown entry"))
    level = AV_LOG_ERROR;
  has_any_error |= level <= AV_LOG_ERROR;
  if (level > AV_LOG_WARNING || is_error || (watched && context != watched))
    return;
  is_error = level <= AV_LOG_ERROR || g_str_has_prefix (format, NOT_IMPLEMENTED);
  if (g_str_has_prefix (format, NOT_IMPLEMENTED))
    g_strlcat (line, NOT_IMPLEMENTED, sizeof line);
  else
    g_vsnprintf (line, sizeof line, format, arguments);
  /* A server may have chosen some of the words. */
  for (char *c = line; *c; c++)
    *c = g_ascii_isprint (*c) ? *c : ' ';
}

void
log_watch (const void *context)
{
  av_log_set_callback (take_line);
  watched = context;
  is_error = has_any_error = FALSE;
}

const char *
log_error (void)
{
  return is_error ? g_strstrip (line) : "";
}

int
log_has_any_error (void)
{
  return has_any_error;
}
