/* With no device, autoaudiosrc and autoaudiosink quietly stand in for one. */
#pragma once

#include "cli/terminal.h"

#include <gst/gst.h>

/* Leaves the element ready. ALSA, JACK and OpenAL each print why they are not the one. */
static inline gboolean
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
