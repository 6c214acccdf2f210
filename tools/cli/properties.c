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
  const char *name = g_quark_to_string (field);

  if (G_VALUE_HOLDS_STRING (value) &&
      !G_IS_PARAM_SPEC_STRING (g_object_class_find_property (G_OBJECT_GET_CLASS (element), name)))
    gst_util_set_object_arg (element, name, g_value_get_string (value));
  else
    g_object_set_property (element, name, value);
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
