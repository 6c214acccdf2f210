/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows the note that the microphone hears, and how many cents it is off.
 *
 *   tuner [AUDIO-SOURCE] */
#include <gst/gst.h>
#include <math.h>
#include <stdio.h>

static void
show (const GstStructure *spectrum)
{
  static const char *const names[] = { "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#",
    "B" };
  char dial[] = "----------|----------";
  double hz = 0;

  gst_structure_get_double (spectrum, "pitch", &hz);
  if (hz > 0) {
    double above_c0 = 57 + 12 * log2 (hz / 440);
    long note = lround (above_c0);
    long cents = lround (100 * (above_c0 - (double) note));

    dial[10 + cents / 5] = '*';
    printf ("\r%2s%ld %+3ld cents  %s %7.2f Hz", names[note % 12], note / 12, cents, dial, hz);
  } else {
    printf ("\r%36s%11s", dial, "");
  }
  fflush (stdout);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autofree char *launch = g_strconcat (argc > 1 ? argv[1] : "autoaudiosrc",
      " ! radix2spectrum preset=tuner ! fakesink", NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch (launch, &error);

  if (!error)
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while (!error) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE);

    if (gst_message_has_name (message, "spectrum"))
      show (gst_message_get_structure (message));
    else if (message->type == GST_MESSAGE_ERROR)
      gst_message_parse_error (message, &error, NULL);
    else if (message->type == GST_MESSAGE_EOS)
      break;
  }
  if (pipeline)
    gst_element_set_state (pipeline, GST_STATE_NULL);
  putchar ('\n');
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
