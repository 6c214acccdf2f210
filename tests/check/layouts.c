/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Layouts that FFmpeg decodes but cannot write to a file. */
#include "input/layout.h"

#define AT(place) GST_AUDIO_CHANNEL_POSITION_##place

static Decoder
apply (Layout *layout, const char *description, gboolean keeps_order)
{
  AVChannelLayout channels;
  Decoder decoder = { 0 };

  g_assert_cmpint (av_channel_layout_from_string (&channels, description), ==, 0);
  gst_audio_info_set_format (&decoder.info, GST_AUDIO_FORMAT_F32, 48000, channels.nb_channels,
      NULL);
  layout_apply (layout, &channels, &(Request){ .keeps_order = keeps_order }, &decoder);
  av_channel_layout_uninit (&channels);
  return decoder;
}

static void
every_position_is_known (void)
{
  Layout layout = { 0 };
  Decoder decoder = apply (&layout, "0x1ff8003ffff", FALSE);

  g_assert_true (layout.reorders);
  for (int i = 0; i <= AT (SURROUND_RIGHT); i++)
    g_assert_cmpint (decoder.info.position[i], ==, i);
  g_assert_cmpint (layout.positions[11], ==, AT (TOP_CENTER));
  g_assert_cmpint (layout.positions[18], ==, AT (WIDE_LEFT));
  g_assert_cmpint (layout.positions[22], ==, AT (LFE2));
}

static void
film_order_is_sorted_unless_channels_are_counted (void)
{
  Layout sorted = { 0 }, kept = { 0 };

  g_assert_cmpint (apply (&sorted, "FL+FC+FR+SL+SR+LFE", FALSE).info.position[3], ==, AT (LFE1));
  g_assert_true (sorted.reorders);
  g_assert_cmpint (sorted.positions[5], ==, AT (LFE1));
  g_assert_cmpint (apply (&kept, "FL+FC+FR+SL+SR+LFE", TRUE).info.position[3], ==, AT (NONE));
  g_assert_false (kept.reorders);
}

static void
ambisonics_and_twins_have_no_positions (void)
{
  g_assert_cmpint (apply (&(Layout){ 0 }, "ambisonic 1", FALSE).info.position[0], ==, AT (NONE));
  g_assert_cmpint (apply (&(Layout){ 0 }, "FL+FR+FL+FR", FALSE).info.position[0], ==, AT (NONE));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  g_test_add_func ("/layouts/every-position", every_position_is_known);
  g_test_add_func ("/layouts/film-order", film_order_is_sorted_unless_channels_are_counted);
  g_test_add_func ("/layouts/no-positions", ambisonics_and_twins_have_no_positions);
  return g_test_run ();
}
