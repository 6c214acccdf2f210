/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pulse.h"

#include "cli/terminal.h"

#include <gst/audio/audio.h>

/* pulsesrc opens no more without their positions. */
#define MOST_UNPOSITIONED 6

#define SOURCE_PATTERN \
  "(?s)\tName: %s\n.*?\tSample Specification: (\\S+) (\\d+)ch (\\d+)Hz\n\tChannel Map: (\\S+)"

static GstAudioFormat
format_of (const char *name)
{
  return g_str_has_prefix (name, "float") ? GST_AUDIO_FORMAT_F32
      : g_str_has_prefix (name, "s32")    ? GST_AUDIO_FORMAT_S32
      : g_str_has_prefix (name, "s24")    ? GST_AUDIO_FORMAT_S24
                                          : GST_AUDIO_FORMAT_S16;
}

/* Asked for other positions than its own, the server would mix the channels. 0 if GStreamer lacks
 * one. */
static guint64
mask_of (const char *map)
{
  g_autoptr (GEnumClass) positions = g_type_class_ref (GST_TYPE_AUDIO_CHANNEL_POSITION);
  g_auto (GStrv) names = g_strsplit (map, ",", -1);
  guint64 mask = 0;

  for (char **name = names; *name; name++) {
    const GEnumValue *position =
        g_enum_get_value_by_nick (positions, g_str_equal (*name, "lfe") ? "lfe1" : *name);

    if (!position || position->value < 0)
      return 0;
    mask |= (guint64) 1 << position->value;
  }
  return mask;
}

GstCaps *
pulse_format (const char *id)
{
  /* pactl hangs under some preloaded libraries. */
  const char *command[] = { "env", "LC_ALL=C", "LD_PRELOAD=", "pactl", "list", "sources", NULL };
  g_autofree char *listing = NULL;
  g_autofree char *escaped = g_regex_escape_string (id, -1);
  g_autofree char *pattern = g_strdup_printf (SOURCE_PATTERN, escaped);

  if (!g_spawn_sync (NULL, (char **) command, NULL,
          G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, &listing, NULL, NULL, NULL))
    return NULL;

  /* What comes before the match, and then its four groups. */
  g_auto (GStrv) parts = g_regex_split_simple (pattern, listing, G_REGEX_RAW, 0);

  if (g_strv_length (parts) < 5)
    return NULL;

  int channels = (int) g_ascii_strtoll (parts[2], NULL, 10);
  guint64 mask = mask_of (parts[4]);
  GstCaps *caps = gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING,
      gst_audio_format_to_string (format_of (parts[1])), "rate", G_TYPE_INT,
      (int) g_ascii_strtoll (parts[3], NULL, 10), "channels", G_TYPE_INT, channels, NULL);

  if (channels > 1 && __builtin_popcountll (mask) == channels) {
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, mask, NULL);
  } else if (channels > 1) {
    gst_caps_set_simple (caps, "channels", G_TYPE_INT, MIN (channels, MOST_UNPOSITIONED), NULL);
    terminal_say ("warning: GStreamer cannot ask for the channels %s, so the server may send a mix "
                  "of them, or silence",
        parts[4]);
  }
  return caps;
}
