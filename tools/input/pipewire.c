/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "servers.h"

#include <gst/audio/audio.h>

#define USUAL_RATE 48000
#define SILENT_SECONDS 3

/* The first group that the pattern matches in the program's answer, or NULL. */
static char *
find_in_answer (const char *command, const char *pattern)
{
  g_autofree char *answer = server_ask (command);
  g_auto (GStrv) parts = g_regex_split_simple (pattern, answer ? answer : "", G_REGEX_RAW, 0);

  return g_strv_length (parts) > 1 ? g_strdup (parts[1]) : NULL;
}

char *
pipewire_default (gboolean is_sink)
{
  return find_in_answer (is_sink ? "pw-metadata 0 default.audio.sink"
                                 : "pw-metadata 0 default.audio.source",
      "\"name\": ?\"([^\"]+)\"");
}

/* Every node's audio passes through the graph as floats, at the graph's rate. */
void
pipewire_prepare (SoundInput *input, GstDevice *device)
{
  g_autoptr (GstCaps) offered = gst_device_get_caps (device);
  g_autofree char *rate =
      find_in_answer ("pw-metadata -n settings 0 clock.rate", "value:'([1-9]\\d*)'");
  g_autoptr (GstStructure) properties = gst_structure_new ("properties", "node.dont-reconnect",
      G_TYPE_STRING, "true", "stream.dont-remix", G_TYPE_STRING, "true", "stream.capture.sink",
      G_TYPE_STRING, gst_device_has_classes (device, "Sink") ? "true" : "false", NULL);
  int channels = 2;

  if (offered && gst_caps_get_size (offered) > 0)
    gst_structure_get_int (gst_caps_get_structure (offered, 0), "channels", &channels);
  input->caps = gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE (F32),
      "layout", G_TYPE_STRING, "interleaved", "channels", G_TYPE_INT, channels, "rate", G_TYPE_INT,
      rate ? (int) g_ascii_strtoll (rate, NULL, 10) : USUAL_RATE, NULL);
  input->silent_seconds = SILENT_SECONDS;
  /* Older versions have only `path`. */
  g_object_set (input->source,
      g_object_class_find_property (G_OBJECT_GET_CLASS (input->source), "target-object")
          ? "target-object"
          : "path",
      input->id, NULL);
  /* pipewiresrc's own buffers are few, and the sink's queue would hold them all. */
  g_object_set (input->source, "stream-properties", properties, "always-copy", TRUE, NULL);
}
