/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pulls spectrum buffers from appsink, and prints the strongest bin of each.
 *
 *   pull FILE */
#include <gst/app/gstappsink.h>

static void
print_strongest (GstSample *sample)
{
  const GstStructure *caps = gst_caps_get_structure (gst_sample_get_caps (sample), 0);
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  int bands, rate, fft_size;
  int best = 0;
  GstMapInfo map;

  gst_structure_get (caps, "bands", G_TYPE_INT, &bands, "rate", G_TYPE_INT, &rate, "fft-size",
      G_TYPE_INT, &fft_size, NULL);
  gst_buffer_map (buffer, &map, GST_MAP_READ);

  const float *db = (const float *) map.data;

  for (int bin = 1; bin < bands; bin++)
    best = db[bin] > db[best] ? bin : best;
  g_print ("%.3f s %8.1f Hz %6.1f dB\n", (double) GST_BUFFER_PTS (buffer) / GST_SECOND,
      (double) best * rate / fft_size, db[best]);
  gst_buffer_unmap (buffer, &map);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("filesrc name=file ! decodebin ! radix2spectrum output=buffers ! appsink "
                        "name=sink sync=false max-buffers=16",
          &error);

  if (error || argc != 2) {
    g_printerr ("%s\n", error ? error->message : "Usage: pull FILE");
    return 2;
  }

  g_autoptr (GstElement) file = gst_bin_get_by_name (GST_BIN (pipeline), "file");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) failure = NULL;

  g_object_set (file, "location", argv[1], NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  do {
    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (sink), 100 * GST_MSECOND);

    if (sample)
      print_strongest (sample);
    failure = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  } while (!failure && !gst_app_sink_is_eos (GST_APP_SINK (sink)));
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (failure) {
    gst_message_parse_error (failure, &error, NULL);
    g_printerr ("%s\n", error->message);
  }
  return failure != NULL;
}
