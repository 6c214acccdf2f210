/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The machine's sound devices. */
#pragma once

#include <gst/gst.h>

/* As PulseAudio names the monitor of the default output: what the desktop is playing. */
#define DEFAULT_MONITOR "@DEFAULT_MONITOR@"

/* A sound input, ready to record. */
typedef struct {
  GstElement *source;
  /* The device's own format, or NULL if that is left to the source. */
  GstCaps *caps;
  /* For people; and the server's name for it, or NULL. */
  char *label, *id;
  /* The positions in `caps` are not the channels' own. */
  gboolean is_unpositioned;
  /* If the device goes away its source only falls silent, and this long a silence means that; or
   * 0. */
  int silent_seconds;
} SoundInput;

void sound_input_clear (SoundInput *input);

/* With no device, autoaudiosrc and its like quietly stand in for one. Leaves the element ready. */
gboolean has_device (GstElement *automatic);

/* Prints a line for each sound input. */
gboolean devices_list (GError **error);
/* The input that has `name` as its name or ID, or else within it; NULL is the default. It waits on
 * the sound server with no limit. */
gboolean devices_open (SoundInput *input, const char *name, GError **error);
