/* Plays a file and draws live bars in the terminal, in time with the sound.
 *
 *   bars FILE [AUDIO-SINK] */
#include <gst/gst.h>
#include <stdio.h>

#define ANALYSER "radix2spectrum preset=visualiser bands=64 threshold=-80 message-format=bytes"

static void
draw (const GstStructure *spectrum)
{
  static const char *const blocks[] = { " ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
  GBytes *bytes = g_value_get_boxed (gst_structure_get_value (spectrum, "magnitude"));
  const float *db = g_bytes_get_data (bytes, NULL);

  putchar ('\r');
  for (gsize band = 0; band < g_bytes_get_size (bytes) / sizeof (float); band++)
    fputs (blocks[CLAMP ((int) (db[band] + 80) / 9, 0, 8)], stdout);
  fflush (stdout);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  if (argc < 2) {
    g_printerr ("Usage: %s FILE [AUDIO-SINK]\n", argv[0]);
    return 2;
  }

  g_autoptr (GError) error = NULL;
  g_autofree char *uri = gst_filename_to_uri (argv[1], NULL);
  g_autoptr (GstElement) playbin = gst_element_factory_make ("playbin", NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (playbin);
  GstElement *analyser = gst_parse_launch (ANALYSER, &error);
  GstElement *sink = argc > 2 && !error ? gst_parse_launch (argv[2], &error) : NULL;

  g_object_set (playbin, "uri", uri, "audio-filter", analyser, "audio-sink", sink, NULL);
  gst_element_set_state (playbin, GST_STATE_PLAYING);
  while (!error) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

    if (gst_message_has_name (message, "spectrum"))
      draw (gst_message_get_structure (message));
    else if (message->type == GST_MESSAGE_ERROR)
      gst_message_parse_error (message, &error, NULL);
    else if (message->type == GST_MESSAGE_EOS)
      break;
  }
  gst_element_set_state (playbin, GST_STATE_NULL);
  putchar ('\n');
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
