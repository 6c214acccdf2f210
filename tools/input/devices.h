/* With no device, autoaudiosrc and autoaudiosink quietly stand in for one. */
#pragma once

#include <gst/gst.h>

/* Leaves the element ready. */
static inline gboolean
has_device (GstElement *automatic)
{
  if (gst_element_set_state (automatic, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE)
    return FALSE;

  g_autoptr (GObject) child = gst_child_proxy_get_child_by_index (GST_CHILD_PROXY (automatic), 0);

  return child && !g_str_has_prefix (GST_OBJECT_NAME (child), "fake");
}
