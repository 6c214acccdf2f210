/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "times.h"

typedef struct {
  GstMeta meta;
  GArray *times;
} TimesMeta;

static gboolean
init_meta (GstMeta *meta, gpointer times, GstBuffer *buffer)
{
  ((TimesMeta *) meta)->times = times;
  return TRUE;
}

static void
free_meta (GstMeta *meta, GstBuffer *buffer)
{
  g_array_unref (((TimesMeta *) meta)->times);
}

static gboolean
transform_meta (GstBuffer *to, GstMeta *meta, GstBuffer *from, GQuark type, gpointer data)
{
  if (GST_META_TRANSFORM_IS_COPY (type) && !((GstMetaTransformCopy *) data)->region)
    gst_radix2_times_attach (to, g_array_ref (((TimesMeta *) meta)->times));
  return TRUE;
}

static const GstMetaInfo *
meta_info (void)
{
  static const char *tags[] = { NULL };
  static const GstMetaInfo *info;

  if (g_once_init_enter (&info)) {
    GType api = gst_meta_api_type_register ("GstRadix2TimesMetaAPI", tags);

    g_once_init_leave (&info,
        gst_meta_register (api, "GstRadix2TimesMeta", sizeof (TimesMeta), init_meta, free_meta,
            transform_meta));
  }
  return info;
}

void
gst_radix2_times_attach (GstBuffer *buffer, GArray *times)
{
  gst_buffer_add_meta (buffer, meta_info (), times);
}

const GstRadix2Times *
gst_radix2_times_get (GstBuffer *buffer, guint count)
{
  const TimesMeta *meta = (TimesMeta *) gst_buffer_get_meta (buffer, meta_info ()->api);

  return meta && meta->times->len == count ? (GstRadix2Times *) meta->times->data : NULL;
}
