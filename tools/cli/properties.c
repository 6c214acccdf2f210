/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

GParamSpec *
properties_find (const char *factory, const char *name)
{
  g_autoptr (GstElement) element = gst_element_factory_make (factory, NULL);
  GParamSpec *pspec =
      element ? g_object_class_find_property (G_OBJECT_GET_CLASS (element), name) : NULL;

  return pspec && pspec->owner_type == G_OBJECT_TYPE (element) && (pspec->flags & G_PARAM_WRITABLE)
      ? pspec
      : NULL;
}

static gboolean
set_field (GQuark field, const GValue *value, gpointer element)
{
  g_object_set_property (element, g_quark_to_string (field), value);
  return TRUE;
}

void
properties_apply (const GstStructure *properties, GstElement *element)
{
  gst_structure_foreach (properties, set_field, element);
}

void
properties_get (const GstStructure *properties, const char *factory, const char *first, ...)
{
  g_autoptr (GstElement) element = gst_element_factory_make (factory, NULL);
  va_list arguments;

  if (!element)
    return;
  properties_apply (properties, element);
  va_start (arguments, first);
  g_object_get_valist (G_OBJECT (element), first, arguments);
  va_end (arguments);
}

gboolean
properties_try (GstElement *analyser, int rate, GError **error)
{
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstCaps) caps =
      gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING, "U8", "layout", G_TYPE_STRING,
          "interleaved", "channels", G_TYPE_INT, 1, "rate", G_TYPE_INT, rate, NULL);

  gst_element_set_bus (analyser, bus);
  gst_element_set_state (analyser, GST_STATE_PAUSED);
  gst_pad_send_event (analyser->sinkpads->data, gst_event_new_stream_start ("trial"));
  gst_pad_send_event (analyser->sinkpads->data, gst_event_new_caps (caps));

  g_autoptr (GstMessage) refusal = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);

  gst_element_set_bus (analyser, NULL);
  gst_element_set_state (analyser, GST_STATE_NULL);
  if (refusal)
    gst_message_parse_error (refusal, error, NULL);
  return !refusal;
}

const char *
properties_nick (const GstStructure *properties, const char *name, const char *otherwise)
{
  const GValue *value = gst_structure_get_value (properties, name);

  return value
      ? g_enum_get_value (g_type_class_peek (G_VALUE_TYPE (value)), g_value_get_enum (value))
            ->value_nick
      : otherwise;
}

gboolean
properties_say (const GstStructure *properties, const char *name, const char *nick)
{
  return g_str_equal (properties_nick (properties, name, ""), nick);
}
