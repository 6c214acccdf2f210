/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "servers.h"

#include "cli/error.h"

#include <gst/audio/audio.h>

/* How many of GStreamer's first positions are PulseAudio's too. */
#define COMMON_POSITIONS 9

#define SOURCE_PATTERN \
  "(?s)\tName: %s\n.*?\tDriver: (\\S+)\n.*?\tSample Specification: (\\S+) (\\d+)ch " \
  "(\\d+)Hz\n\tChannel Map: (\\S+)"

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

/* Only a stream shows what client.conf and the server together decide. */
char *
pulse_default (GError **error)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (
      gst_parse_launch ("pulsesrc name=source num-buffers=1 ! fakesink sync=false", NULL));
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autoptr (GError) cause = NULL;
  char *id = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  if (end->type == GST_MESSAGE_EOS)
    g_object_get (source, "current-device", &id, NULL);
  else
    gst_message_parse_error (end, &cause, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (!id)
    (void) FAIL (error, "the default sound input cannot be opened: %s",
        cause ? cause->message : "it has gone away");
  return id;
}

/* PipeWire can hand over any channels as they are, whatever positions they are asked for in. */
static gboolean
ask_for_channels (SoundInput *input, GstStructure *properties, const char *driver, const char *map,
    int channels, GError **error)
{
  guint64 mask = mask_of (map);

  input->is_unpositioned = __builtin_popcountll (mask) != channels;
  if (input->is_unpositioned && (!g_str_equal (driver, "PipeWire") || channels > COMMON_POSITIONS))
    return FAIL (error,
        "GStreamer's pulsesrc cannot ask for the channels %s, and the server would send a mix of "
        "them, or silence",
        map);
  if (input->is_unpositioned) {
    mask = ((guint64) 1 << channels) - 1;
    gst_structure_set (properties, "stream.dont-remix", G_TYPE_STRING, "true", NULL);
  }
  gst_caps_set_simple (input->caps, "channel-mask", GST_TYPE_BITMASK, mask, NULL);
  return TRUE;
}

gboolean
pulse_prepare (SoundInput *input, GError **error)
{
  g_autofree char *listing = server_ask ("pactl list sources");
  g_autofree char *escaped = g_regex_escape_string (input->id, -1);
  g_autofree char *pattern = g_strdup_printf (SOURCE_PATTERN, escaped);
  g_autoptr (GstStructure) properties =
      gst_structure_new ("properties", "node.dont-reconnect", G_TYPE_STRING, "true", NULL);
  /* What comes before the match, and then its five groups. */
  g_auto (GStrv) parts = g_regex_split_simple (pattern, listing ? listing : "", G_REGEX_RAW, 0);

  if (g_strv_length (parts) > 5) {
    int channels = (int) g_ascii_strtoll (parts[3], NULL, 10);

    input->caps = gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING,
        gst_audio_format_to_string (format_of (parts[2])), "rate", G_TYPE_INT,
        (int) g_ascii_strtoll (parts[4], NULL, 10), "channels", G_TYPE_INT, channels, NULL);
    if (channels > 1 && !ask_for_channels (input, properties, parts[1], parts[5], channels, error))
      return FALSE;
  }
  g_object_set (input->source, "stream-properties", properties, NULL);
  return TRUE;
}
