/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include <string.h>

static GQuark
id_quark (void)
{
  return g_quark_from_static_string ("radix2-property-id");
}

/* 0 for a property that is not a field of a settings structure. */
static guint
id_of (GParamSpec *pspec)
{
  return GPOINTER_TO_UINT (g_param_spec_get_qdata (pspec, id_quark ()));
}

void
gst_radix2_property_install (GObjectClass *klass, size_t field_offset, GParamSpec *pspec)
{
  g_param_spec_set_qdata (pspec, id_quark (), GSIZE_TO_POINTER (field_offset + 1));
  g_object_class_install_property (klass, (guint) field_offset + 1, pspec);
}

void
gst_radix2_property_store (void *settings, guint id, const GValue *value)
{
  void *field = (char *) settings + id - 1;

  if (G_VALUE_HOLDS_BOOLEAN (value))
    *(gboolean *) field = g_value_get_boolean (value);
  else if (G_VALUE_HOLDS_ENUM (value))
    *(int *) field = g_value_get_enum (value);
  else if (G_VALUE_HOLDS_FLAGS (value))
    *(guint *) field = g_value_get_flags (value);
  else if (G_VALUE_HOLDS_INT (value))
    *(int *) field = g_value_get_int (value);
  else if (G_VALUE_HOLDS_UINT (value))
    *(guint *) field = g_value_get_uint (value);
  else if (G_VALUE_HOLDS_UINT64 (value))
    *(guint64 *) field = g_value_get_uint64 (value);
  else if (G_VALUE_HOLDS_STRING (value))
    *(const char **) field = g_intern_string (g_value_get_string (value));
  else
    *(double *) field = g_value_get_double (value);
}

void
gst_radix2_properties_init (GType owner, void *settings)
{
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (g_type_class_peek (owner), &count);

  for (guint i = 0; i < count; i++) {
    guint id = id_of (pspecs[i]);

    if (id)
      gst_radix2_property_store (settings, id, g_param_spec_get_default_value (pspecs[i]));
  }
}

static size_t
field_bytes (const GParamSpec *pspec)
{
  if (G_IS_PARAM_SPEC_STRING (pspec))
    return sizeof (char *);
  return G_IS_PARAM_SPEC_UINT64 (pspec) || G_IS_PARAM_SPEC_DOUBLE (pspec) ? sizeof (double)
                                                                          : sizeof (int);
}

GSList *
gst_radix2_properties_copy (GType owner, void *to, const void *from, const guint8 *kept)
{
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (g_type_class_peek (owner), &count);
  GSList *changed = NULL;

  for (guint i = 0; i < count; i++) {
    guint id = id_of (pspecs[i]);

    if (id && !kept[id] &&
        memcmp ((char *) to + id - 1, (const char *) from + id - 1, field_bytes (pspecs[i])) != 0) {
      memcpy ((char *) to + id - 1, (const char *) from + id - 1, field_bytes (pspecs[i]));
      changed = g_slist_prepend (changed, pspecs[i]);
    }
  }
  return changed;
}

void
gst_radix2_property_set (GObject *object, void *settings, guint id, const GValue *value)
{
  GST_OBJECT_LOCK (object);
  gst_radix2_property_store (settings, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
load (const void *settings, guint id, GValue *value)
{
  const void *field = (const char *) settings + id - 1;

  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, *(const gboolean *) field);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, *(const int *) field);
  else if (G_VALUE_HOLDS_FLAGS (value))
    g_value_set_flags (value, *(const guint *) field);
  else if (G_VALUE_HOLDS_INT (value))
    g_value_set_int (value, *(const int *) field);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, *(const guint *) field);
  else if (G_VALUE_HOLDS_UINT64 (value))
    g_value_set_uint64 (value, *(const guint64 *) field);
  else if (G_VALUE_HOLDS_STRING (value))
    g_value_set_static_string (value, *(const char *const *) field);
  else
    g_value_set_double (value, *(const double *) field);
}

void
gst_radix2_property_get (GObject *object, const void *settings, guint id, GValue *value)
{
  GST_OBJECT_LOCK (object);
  load (settings, id, value);
  GST_OBJECT_UNLOCK (object);
}

char *
gst_radix2_properties_describe (GType owner, const void *settings)
{
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (g_type_class_peek (owner), &count);
  GString *words = g_string_new (NULL);

  for (guint i = 0; i < count; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (!id_of (pspecs[i]))
      continue;
    load (settings, id_of (pspecs[i]), g_value_init (&value, pspecs[i]->value_type));

    g_autofree char *text = gst_value_serialize (&value);

    if (!g_param_value_defaults (pspecs[i], &value))
      g_string_append_printf (words, "%s=%s ", pspecs[i]->name, text);
  }
  return g_strchomp (g_string_free (words, FALSE));
}
