/* Flashes a bar in the terminal on each onset that the microphone hears.
 *
 *   flash [AUDIO-SOURCE] */
#include <gst/gst.h>
#include <stdio.h>

#define COLUMNS 60

/* Each message is 20 ms. The bar jumps to the onset's strength, and then shrinks. */
static void
show (const GstStructure *result, int *length)
{
  double strength = 0;

  gst_structure_get_double (result, "onset", &strength);
  *length = strength > 0 ? COLUMNS / 3 + (int) (strength * COLUMNS * 2 / 3) : *length * 2 / 3;
  printf ("\r\033[7m%*s\033[0m\033[K", *length, "");
  fflush (stdout);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autofree char *launch = g_strconcat (argc > 1 ? argv[1] : "autoaudiosrc",
      " ! radix2spectrum measures=onset interval=20000000 ! fakesink", NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch (launch, &error);

  if (!error)
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int length = 0; !error;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE);

    if (message->type == GST_MESSAGE_EOS)
      break;
    if (message->type == GST_MESSAGE_ERROR)
      gst_message_parse_error (message, &error, NULL);
    if (gst_message_has_name (message, "spectrum"))
      show (gst_message_get_structure (message), &length);
  }
  if (pipeline)
    gst_element_set_state (pipeline, GST_STATE_NULL);
  g_printerr ("\n%s", error ? error->message : "");
  return error != NULL;
}
