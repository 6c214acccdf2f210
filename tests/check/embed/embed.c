/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An application with the plugin linked in. It succeeds if it finds a tone's frequency. */
#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE (radix2);

int
main (void)
{
  double hz = 0;

  gst_init (NULL, NULL);
  GST_PLUGIN_STATIC_REGISTER (radix2);

  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("audiotestsrc freq=1000 ! radix2spectrum ! fakesink", NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (bus, 60 * GST_SECOND, GST_MESSAGE_ELEMENT);

  if (message)
    gst_structure_get_double (gst_message_get_structure (message), "peak-frequency", &hz);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return hz > 999 && hz < 1001 ? 0 : 1;
}
