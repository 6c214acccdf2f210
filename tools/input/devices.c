/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices.h"
#include "pulse.h"

#include "cli/error.h"
#include "cli/terminal.h"

#include <gst/audio/audio.h>
#include <string.h>

#define NO_INPUT "there is no usable sound input"
/* Caps that go further belong to a converter, not to a card. */
#define HIGHEST_RATE 384000
#define MOST_CHANNELS 32
#define DEEPEST_FIRST \
  "audio/x-raw,layout=interleaved,format={" GST_AUDIO_NE (S32) "," GST_AUDIO_NE ( \
      F32) "," GST_AUDIO_NE (S24_32) "," GST_AUDIO_NE (S24) "," GST_AUDIO_NE (S16) "}"

/* ALSA, JACK and OpenAL each print why they are not the one. */
gboolean
has_device (GstElement *automatic)
{
  terminal_hush ();

  GstStateChangeReturn change = gst_element_set_state (automatic, GST_STATE_READY);

  terminal_unhush ();
  if (change == GST_STATE_CHANGE_FAILURE)
    return FALSE;

  g_autoptr (GObject) child = gst_child_proxy_get_child_by_index (GST_CHILD_PROXY (automatic), 0);

  return child && !g_str_has_prefix (GST_OBJECT_NAME (child), "fake");
}

/* A PulseAudio server, or PipeWire's, speaks for the cards that others would list again. Its
 * provider knows the default only while it runs. The others are not started, as PipeWire 0.3's then
 * corrupts the heap. */
static GList *
find_inputs (void)
{
  g_autoptr (GstDeviceProvider) pulse =
      gst_device_provider_factory_get_by_name ("pulsedeviceprovider");
  g_autoptr (GstDeviceMonitor) monitor = gst_device_monitor_new ();

  terminal_hush ();
  gst_device_monitor_add_filter (monitor, "Audio/Source", NULL);

  gboolean has_server = pulse && gst_device_provider_start (pulse);
  g_autolist (GstDevice) all = has_server ? gst_device_provider_get_devices (pulse)
                                          : gst_device_monitor_get_devices (monitor);
  GList *inputs = NULL;

  if (has_server)
    gst_device_provider_stop (pulse);
  terminal_unhush ();
  for (GList *each = all; each; each = each->next)
    if (gst_device_has_classes (each->data, "Audio/Source"))
      inputs = g_list_append (inputs, gst_object_ref (each->data));
  return inputs;
}

/* Two devices may have one display name. NULL if there is no other. */
static char *
id_of (GstDevice *device)
{
  char *id = NULL;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (device), "internal-name"))
    g_object_get (device, "internal-name", &id, NULL);
  return id;
}

static gboolean
is_default (GstDevice *device)
{
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  gboolean value = FALSE;

  return properties && gst_structure_get_boolean (properties, "is-default", &value) && value;
}

gboolean
devices_list (GError **error)
{
  g_autolist (GstDevice) devices = find_inputs ();

  for (GList *each = devices; each; each = each->next) {
    g_autofree char *name = gst_device_get_display_name (each->data);
    g_autofree char *id = id_of (each->data);
    g_autofree char *line = g_strjoin ("  ", is_default (each->data) ? "*" : " ", name, id, NULL);
    g_autofree char *plain = terminal_escape (line);

    puts (plain);
  }
  return devices || FAIL (error, NO_INPUT);
}

/* 2 if that is its name or ID; 1 if it is a part of either, in any letter case; otherwise 0. */
static int
match (GstDevice *device, const char *wanted)
{
  g_autofree char *name = gst_device_get_display_name (device);
  g_autofree char *id = id_of (device);

  if (g_str_equal (name, wanted) || g_strcmp0 (id, wanted) == 0)
    return 2;
  return strcasestr (name, wanted) || (id && strcasestr (id, wanted));
}

/* A card's caps are what it can record, and the best of that is taken. */
static GstCaps *
best_format (GstDevice *device)
{
  g_autoptr (GstCaps) offered = gst_device_get_caps (device);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (DEEPEST_FIRST);
  g_autoptr (GstCaps) caps =
      gst_caps_intersect_full (wanted, offered ? offered : wanted, GST_CAPS_INTERSECT_FIRST);

  if (!offered || gst_caps_is_empty (caps))
    return NULL;
  gst_structure_fixate_field_nearest_int (gst_caps_get_structure (caps, 0), "rate", HIGHEST_RATE);
  gst_structure_fixate_field_nearest_int (gst_caps_get_structure (caps, 0), "channels",
      MOST_CHANNELS);
  return gst_caps_fixate (g_steal_pointer (&caps));
}

GstElement *
devices_open (const char *name, GstCaps **caps, char **label, GError **error)
{
  g_autolist (GstDevice) devices = find_inputs ();
  GstDevice *device = NULL;
  int best = 1, count = 0;

  for (GList *each = devices; each; each = each->next) {
    int score = name ? match (each->data, name) : is_default (each->data);

    count = score > best ? 1 : count + (score == best);
    device = score >= best ? each->data : device;
    best = MAX (best, score);
  }
  if (name && count != 1) {
    (void) FAIL (error, "%s sound input is named '%s'; --list-devices lists them",
        count ? "more than one" : "no", name);
    return NULL;
  }

  g_autoptr (GstElement) source = device ? gst_device_create_element (device, NULL)
                                         : gst_element_factory_make ("autoaudiosrc", NULL);

  if (!source || (!device && !has_device (source))) {
    if (source)
      gst_element_set_state (source, GST_STATE_NULL);
    (void) FAIL (error, NO_INPUT);
    return NULL;
  }

  g_autofree char *id = device ? id_of (device) : NULL;

  *label = device ? gst_device_get_display_name (device) : g_strdup ("the default input");
  *caps = !device                                                ? NULL
      : g_str_equal (G_OBJECT_TYPE_NAME (source), "GstPulseSrc") ? pulse_format (id)
                                                                 : best_format (device);
  return g_steal_pointer (&source);
}
