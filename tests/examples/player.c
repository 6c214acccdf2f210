/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A music player with bars, a flash on the beat and a peak meter, all in time with the sound.
 *
 *   player FILE [AUDIO-SINK] */
#include <gst/gst.h>
#include <gtk/gtk.h>

#define FLOOR_DB (-70)
#define ANALYSER \
  "radix2spectrum preset=visualiser bands=48 auto-gain=40 message-format=bytes " \
  "measures=spectrum+beat+tempo+sample-peak"
#define METER_WIDTH 24
/* For each message, of which there are 60 a second. */
#define FLASH_DECAY 0.85
#define PEAK_FALL_DB 0.4
#define SEEK_SECONDS 5

typedef struct {
  GstElement *playbin;
  GtkWidget *window, *picture, *slider;
  gboolean has_failed;

  /* What is drawn: each band's dB as floats, or NULL; and how bright the flash is, up to 1. */
  GBytes *bands;
  double flash, peak_db;
} Player;

/* Drawing */

static double
height_of (double db, int height)
{
  return height * CLAMP (1 - db / FLOOR_DB, 0, 1);
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  const Player *player = data;
  gsize bytes = 0;
  const float *db = player->bands ? g_bytes_get_data (player->bands, &bytes) : NULL;
  int count = (int) (bytes / sizeof (float));
  double pitch = (width - 2. * METER_WIDTH) / MAX (count, 1);

  cairo_set_source_rgb (cr, 0.05 + 0.4 * player->flash, 0.05 + 0.1 * player->flash, 0.1);
  cairo_paint (cr);

  cairo_set_source_rgb (cr, 0.3, 0.7, 1);
  for (int band = 0; band < count; band++)
    cairo_rectangle (cr, band * pitch + 1, height, pitch - 2, -height_of (db[band], height));
  cairo_fill (cr);

  /* Red within a tenth of a dB of full scale. */
  cairo_set_source_rgb (cr, player->peak_db > -0.1 ? 1 : 0.2, player->peak_db > -0.1 ? 0.2 : 0.9,
      0.2);
  cairo_rectangle (cr, width - METER_WIDTH, height, METER_WIDTH,
      -height_of (player->peak_db, height));
  cairo_fill (cr);
}

/* Messages. The preset holds each one back until its audio is heard, so it is drawn at once. */

static void
take_result (Player *player, const GstStructure *result)
{
  double beat = 0, tempo = 0, peak_db = FLOOR_DB;
  gboolean discont = FALSE;
  guint64 time = 0;

  g_clear_pointer (&player->bands, g_bytes_unref);
  gst_structure_get (result, "magnitude", G_TYPE_BYTES, &player->bands, "beat", G_TYPE_DOUBLE,
      &beat, "tempo", G_TYPE_DOUBLE, &tempo, "sample-peak", G_TYPE_DOUBLE, &peak_db, "discont",
      G_TYPE_BOOLEAN, &discont, "stream-time", G_TYPE_UINT64, &time, NULL);

  /* After a seek, nothing of the old place lingers. */
  player->flash = beat > 0 ? 1 : discont ? 0 : player->flash * FLASH_DECAY;
  player->peak_db = discont ? peak_db : MAX (peak_db, player->peak_db - PEAK_FALL_DB);
  gtk_widget_queue_draw (player->picture);
  gtk_range_set_value (GTK_RANGE (player->slider), (double) time / GST_SECOND);

  guint seconds = (guint) (time / GST_SECOND);
  g_autofree char *title = tempo > 0
      ? g_strdup_printf ("%u:%02u, %.0f BPM", seconds / 60, seconds % 60, tempo)
      : g_strdup_printf ("%u:%02u", seconds / 60, seconds % 60);

  if (g_strcmp0 (title, gtk_window_get_title (GTK_WINDOW (player->window))) != 0)
    gtk_window_set_title (GTK_WINDOW (player->window), title);
}

static gboolean
take_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Player *player = data;
  g_autoptr (GError) error = NULL;
  gint64 duration;

  if (!player->window)
    return G_SOURCE_CONTINUE;
  if (gst_message_has_name (message, "spectrum"))
    take_result (player, gst_message_get_structure (message));
  if (message->type == GST_MESSAGE_LATENCY)
    gst_bin_recalculate_latency (GST_BIN (player->playbin));
  if ((message->type == GST_MESSAGE_ASYNC_DONE || message->type == GST_MESSAGE_DURATION_CHANGED) &&
      gst_element_query_duration (player->playbin, GST_FORMAT_TIME, &duration) && duration > 0)
    gtk_range_set_range (GTK_RANGE (player->slider), 0, (double) duration / GST_SECOND);
  if (message->type == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_printerr ("%s\n", error->message);
    player->has_failed = TRUE;
  }
  if (message->type == GST_MESSAGE_ERROR || message->type == GST_MESSAGE_EOS)
    gtk_window_destroy (GTK_WINDOW (player->window));
  return G_SOURCE_CONTINUE;
}

/* Controls */

static void
pause_or_play (GtkToggleButton *button, const Player *player)
{
  gst_element_set_state (player->playbin,
      gtk_toggle_button_get_active (button) ? GST_STATE_PAUSED : GST_STATE_PLAYING);
}

static gboolean
seek (GtkRange *slider, GtkScrollType scroll, double seconds, const Player *player)
{
  return !gst_element_seek_simple (player->playbin, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      (gint64) (MAX (seconds, 0) * GST_SECOND));
}

static GtkWidget *
make_controls (Player *player)
{
  GtkWidget *row = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 6);
  GtkWidget *pause = gtk_toggle_button_new_with_label ("Pause");

  g_signal_connect (pause, "toggled", G_CALLBACK (pause_or_play), player);
  player->slider = gtk_scale_new_with_range (GTK_ORIENTATION_HORIZONTAL, 0, 1, SEEK_SECONDS);
  gtk_widget_set_hexpand (player->slider, TRUE);
  g_signal_connect (player->slider, "change-value", G_CALLBACK (seek), player);

  gtk_box_append (GTK_BOX (row), pause);
  gtk_box_append (GTK_BOX (row), player->slider);
  return row;
}

static void
forget_window (Player *player)
{
  player->window = NULL;
}

static void
make_window (Player *player)
{
  GtkWidget *column = gtk_box_new (GTK_ORIENTATION_VERTICAL, 0);

  player->picture = gtk_drawing_area_new ();
  gtk_widget_set_vexpand (player->picture, TRUE);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (player->picture), draw, player, NULL);
  gtk_box_append (GTK_BOX (column), player->picture);
  gtk_box_append (GTK_BOX (column), make_controls (player));

  player->window = gtk_window_new ();
  g_signal_connect_swapped (player->window, "unrealize", G_CALLBACK (forget_window), player);
  gtk_window_set_default_size (GTK_WINDOW (player->window), 640, 360);
  gtk_window_set_child (GTK_WINDOW (player->window), column);
  gtk_window_present (GTK_WINDOW (player->window));
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  if (argc < 2 || !gtk_init_check ()) {
    g_printerr ("Usage, on a display: %s FILE [AUDIO-SINK]\n", argv[0]);
    return 2;
  }

  g_autoptr (GError) error = NULL;
  GstElement *analyser = gst_parse_launch (ANALYSER, &error);
  GstElement *sink = argc > 2 && !error ? gst_parse_launch (argv[2], &error) : NULL;

  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autofree char *uri = gst_filename_to_uri (argv[1], NULL);
  g_autoptr (GstElement) playbin = gst_element_factory_make ("playbin", NULL);
  Player player = { .playbin = playbin, .peak_db = FLOOR_DB };

  g_object_set (playbin, "uri", uri, "audio-filter", analyser, "audio-sink", sink, NULL);
  gst_util_set_object_arg (G_OBJECT (playbin), "flags", "audio");
  gst_bus_add_watch (GST_ELEMENT_BUS (playbin), take_message, &player);
  make_window (&player);
  gst_element_set_state (playbin, GST_STATE_PLAYING);
  while (player.window)
    g_main_context_iteration (NULL, TRUE);
  gst_element_set_state (playbin, GST_STATE_NULL);
  gst_bus_remove_watch (GST_ELEMENT_BUS (playbin));
  g_clear_pointer (&player.bands, g_bytes_unref);
  return player.has_failed;
}
