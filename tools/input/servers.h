/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What GStreamer does not pass on of the sound servers: which input is the default, an input's own
 * format, and how to keep a stream from being moved to another input. */
#pragma once

#include "devices.h"

/* What a server's program prints, or NULL. The words are split at spaces. */
static inline char *
server_ask (const char *words)
{
  /* pactl hangs under some preloaded libraries. */
  g_autofree char *line = g_strconcat ("env LC_ALL=C LD_PRELOAD= ", words, NULL);
  g_auto (GStrv) command = g_strsplit (line, " ", -1);
  char *answer = NULL;

  g_spawn_sync (NULL, command, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL,
      &answer, NULL, NULL, NULL);
  return answer;
}

/* PulseAudio, or PipeWire through pipewire-pulse. */

/* The ID of the source that this client gets if it names none. */
char *pulse_default (GError **error);
/* `input` has its pulsesrc and its ID. */
gboolean pulse_prepare (SoundInput *input, GError **error);

/* PipeWire alone. */

/* The ID of the default source or sink; NULL if it is not known. */
char *pipewire_default (gboolean is_sink);
/* `input` has a new pipewiresrc, and its ID. */
void pipewire_prepare (SoundInput *input, GstDevice *device);
