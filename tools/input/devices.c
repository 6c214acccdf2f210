/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices.h"
#include "servers.h"
#include "timeout.h"

#include "cli/error.h"
#include "cli/terminal.h"

#include <gst/audio/audio.h>
#include <string.h>

#define NO_INPUT "there is no usable sound input"
/* Caps that go further belong to a converter, not to a card. */
#define HIGHEST_RATE 384000
#define MOST_CHANNELS 32
/* clang-format off */
#define DEEPEST_FIRST \
  "audio/x-raw,layout=interleaved,format={" GST_AUDIO_NE (S32) "," GST_AUDIO_NE (F32) "," \
  GST_AUDIO_NE (S24_32) "," GST_AUDIO_NE (S24) "," GST_AUDIO_NE (S16) "}"
/* clang-format on */

/* ALSA, JACK and OpenAL each print why they are not the one. */
gboolean
has_device (GstElement *automatic)
{
  terminal_mute_libraries ();

  GstStateChangeReturn change = gst_element_set_state (automatic, GST_STATE_READY);

  terminal_unmute_libraries ();
  if (change == GST_STATE_CHANGE_FAILURE)
    return FALSE;

  g_autoptr (GObject) child = gst_child_proxy_get_child_by_index (GST_CHILD_PROXY (automatic), 0);

  return child && !g_str_has_prefix (GST_OBJECT_NAME (child), "fake");
}

typedef struct {
  GList *inputs, *outputs;
  gboolean is_pulse, is_pipewire;
} Devices;

static void
devices_clear (Devices *self)
{
  g_list_free_full (self->inputs, gst_object_unref);
  g_list_free_full (self->outputs, gst_object_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Devices, devices_clear)

static gboolean
is_pipewires (GstDevice *device)
{
  return g_str_equal (G_OBJECT_TYPE_NAME (device), "GstPipeWireDevice");
}

/* A PulseAudio server, or PipeWire's, stands for the cards that others would list again. Its
 * provider knows the default only while it runs. The others are not started, as PipeWire 0.3's then
 * corrupts the heap. */
static Devices
find_devices (void)
{
  g_autoptr (GstDeviceProvider) pulse =
      gst_device_provider_factory_get_by_name ("pulsedeviceprovider");
  g_autoptr (GstDeviceMonitor) monitor = gst_device_monitor_new ();

  terminal_mute_libraries ();
  gst_device_monitor_add_filter (monitor, "Audio/Source", NULL);
  gst_device_monitor_add_filter (monitor, "Audio/Sink", NULL);

  Devices self = { .is_pulse = pulse && gst_device_provider_start (pulse) };
  g_autolist (GstDevice) all = self.is_pulse ? gst_device_provider_get_devices (pulse)
                                             : gst_device_monitor_get_devices (monitor);

  if (self.is_pulse)
    gst_device_provider_stop (pulse);
  terminal_unmute_libraries ();
  for (GList *each = all; each; each = each->next) {
    self.is_pipewire |= is_pipewires (each->data);
    if (gst_device_has_classes (each->data, "Audio/Source"))
      self.inputs = g_list_append (self.inputs, gst_object_ref (each->data));
    else if (gst_device_has_classes (each->data, "Audio/Sink"))
      self.outputs = g_list_append (self.outputs, gst_object_ref (each->data));
  }
  return self;
}

/* Two devices may have one display name. NULL if there is no other. */
static char *
id_of (GstDevice *device)
{
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  char *id = NULL;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (device), "internal-name"))
    g_object_get (device, "internal-name", &id, NULL);
  else if (properties)
    id = g_strdup (gst_structure_get_string (properties, "node.name"));
  return id;
}

/* The device with that ID; or if that is NULL, the one that its provider marks. */
static gboolean
is_default (GstDevice *device, const char *default_id)
{
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  g_autofree char *id = id_of (device);
  gboolean value = FALSE;

  if (default_id)
    return g_strcmp0 (id, default_id) == 0;
  return properties && gst_structure_get_boolean (properties, "is-default", &value) && value;
}

static gpointer
write_list (gpointer lines)
{
  g_auto (Devices) devices = find_devices ();
  g_autofree char *default_id = devices.is_pipewire ? pipewire_default (FALSE)
      : devices.is_pulse                            ? g_strdup (g_getenv ("PULSE_SOURCE"))
                                                    : NULL;

  for (GList *each = devices.inputs; each; each = each->next) {
    g_autofree char *name = gst_device_get_display_name (each->data);
    g_autofree char *id = id_of (each->data);
    g_autofree char *line =
        g_strjoin ("  ", is_default (each->data, default_id) ? "*" : " ", name, id, NULL);
    g_autofree char *plain = terminal_escape (line);

    g_string_append_printf (lines, "%s\n", plain);
  }
  return NULL;
}

gboolean
devices_list (GError **error)
{
  GString *lines = g_string_new (NULL);

  if (!timeout_await (write_list, lines, &(int){ 0 }, error))
    return FALSE;

  g_autofree char *text = g_string_free (lines, FALSE);

  fputs (text, stdout);
  return *text || FAIL (error, NO_INPUT);
}

/* 2 if `wanted` is the device's name or ID; 1 if it is a part of either, in any letter case;
 * otherwise 0. */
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

static GstDevice *
find_by_name (const Devices *devices, const char *name, GError **error)
{
  GstDevice *device = NULL;
  int best = 1, count = 0;

  for (GList *each = devices->inputs; each; each = each->next) {
    int score = match (each->data, name);

    count = score > best ? 1 : count + (score == best);
    device = score >= best ? each->data : device;
    best = MAX (best, score);
  }
  if (count != 1)
    (void) FAIL (error, "%s sound input is named '%s'; --list-devices lists them",
        count ? "more than one" : "no", name);
  return count == 1 ? device : NULL;
}

/* With no error, NULL means that nothing tells the default. */
static GstDevice *
find_default (const Devices *devices, GError **error)
{
  g_autofree char *id = devices->is_pulse ? pulse_default (error)
      : devices->is_pipewire              ? pipewire_default (FALSE)
                                          : NULL;

  if (devices->is_pulse)
    return id ? find_by_name (devices, id, error) : NULL;
  for (GList *each = devices->inputs; each; each = each->next)
    if (is_default (each->data, id))
      return each->data;
  return NULL;
}

/* On PipeWire alone, an output stands for its monitor. The name is not left to the server, as
 * pipewire-pulse 0.3 answers it with the microphone. */
static GstDevice *
find_monitor (const Devices *devices, GError **error)
{
  g_autofree char *id =
      devices->is_pipewire ? pipewire_default (TRUE) : g_strdup (g_getenv ("PULSE_SINK"));

  for (GList *each = devices->outputs; (devices->is_pulse || devices->is_pipewire) && each;
       each = each->next) {
    g_autofree char *output = id_of (each->data);
    g_autofree char *monitor = g_strconcat (output, ".monitor", NULL);

    if (is_default (each->data, id))
      return devices->is_pulse ? find_by_name (devices, monitor, error) : each->data;
  }
  (void) FAIL (error, DEFAULT_MONITOR " needs PulseAudio or PipeWire, with a default output");
  return NULL;
}

static GstDevice *
find_input (const Devices *devices, const char *name, GError **error)
{
  const char *preferred = devices->is_pulse ? g_getenv ("PULSE_SOURCE") : NULL;

  /* Only the server knows a source by its number. */
  if (!name && preferred && preferred[strspn (preferred, "0123456789")])
    name = preferred;
  if (!name || g_str_equal (name, "@DEFAULT_SOURCE@"))
    return find_default (devices, error);
  return g_str_equal (name, DEFAULT_MONITOR) ? find_monitor (devices, error)
                                             : find_by_name (devices, name, error);
}

void
sound_input_clear (SoundInput *input)
{
  gst_clear_object (&input->source);
  gst_clear_caps (&input->caps);
  g_clear_pointer (&input->label, g_free);
  g_clear_pointer (&input->id, g_free);
}

static gboolean
open_any (SoundInput *input, GError **error)
{
  input->source = gst_element_factory_make ("autoaudiosrc", NULL);
  input->label = g_strdup ("the default input");
  if (!input->source)
    return FAIL (error, NO_INPUT);
  if (has_device (gst_object_ref_sink (input->source)))
    return TRUE;
  gst_element_set_state (input->source, GST_STATE_NULL);
  return FAIL (error, NO_INPUT);
}

gboolean
devices_open (SoundInput *input, const char *name, GError **error)
{
  g_auto (Devices) devices = find_devices ();
  GstDevice *device = find_input (&devices, name, error);

  if (!device)
    return !*error && open_any (input, error);
  /* For a virtual source or an output, PipeWire's device would make a sink. */
  input->source = is_pipewires (device) ? gst_element_factory_make ("pipewiresrc", NULL)
                                        : gst_device_create_element (device, NULL);
  if (!input->source)
    return FAIL (error, NO_INPUT);

  g_autofree char *label = gst_device_get_display_name (device);

  gst_object_ref_sink (input->source);
  input->id = id_of (device);
  input->label =
      g_strconcat (g_list_find (devices.outputs, device) ? "Monitor of " : "", label, NULL);
  if (devices.is_pulse)
    return pulse_prepare (input, error);
  if (is_pipewires (device))
    pipewire_prepare (input, device);
  else
    input->caps = best_format (device);
  return TRUE;
}
