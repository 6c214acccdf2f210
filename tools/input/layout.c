/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "layout.h"

#include <libavutil/avstring.h>
#include <string.h>

/* FFmpeg's names for each GstAudioChannelPosition, in its order. */
static const char *const names[] = { "FL,DL", "FR,DR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC",
  "LFE2", "SL", "SR", "TFL", "TFR", "TFC", "TC", "TBL", "TBR", "TSL,TTL", "TSR,TTR", "TBC", "BFC",
  "BFL", "BFR", "WL", "WR", "SDL,SSL", "SDR,SSR" };

static GstAudioChannelPosition
position_of (const AVChannelLayout *layout, int channel)
{
  char name[16] = "";

  av_channel_name (name, sizeof name, av_channel_layout_channel_from_index (layout, channel));
  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    if (av_match_name (name, names[i]))
      return (GstAudioChannelPosition) i;
  return GST_AUDIO_CHANNEL_POSITION_INVALID;
}

static gboolean
is_height (GstAudioChannelPosition position)
{
  return position >= GST_AUDIO_CHANNEL_POSITION_TOP_FRONT_LEFT &&
      position <= GST_AUDIO_CHANNEL_POSITION_BOTTOM_FRONT_RIGHT;
}

/* Returns whether `sorted`, in GStreamer's order, can stand for the channels. Channels that the
 * user counts keep the file's order, and then only heights may trade names, as they all weigh the
 * same. */
static gboolean
find_positions (Layout *self, const AVChannelLayout *layout, gboolean keeps_order,
    GstAudioChannelPosition *sorted)
{
  int channels = layout->nb_channels;

  for (int i = 0; i < channels; i++)
    sorted[i] = self->positions[i] = position_of (layout, i);
  if (!gst_audio_check_valid_channel_positions (sorted, channels, FALSE))
    return FALSE;
  gst_audio_channel_positions_to_valid_order (sorted, channels);
  for (int i = 0; keeps_order && i < channels; i++)
    if (sorted[i] != self->positions[i] &&
        !(is_height (sorted[i]) && is_height (self->positions[i])))
      return FALSE;
  self->reorders = !keeps_order && memcmp (sorted, self->positions, channels * sizeof *sorted) != 0;
  return TRUE;
}

/* Only for 5.0, 5.1 and 7.1 is there a custom to guess by. */
void
layout_apply (Layout *self, const AVChannelLayout *layout, const Request *request, Decoder *decoder)
{
  GstAudioInfo *info = &decoder->info;
  GstAudioChannelPosition sorted[G_N_ELEMENTS (names)] = { 0 };
  int channels = layout->nb_channels;
  gboolean is_mixed = info->channels < channels;
  gboolean is_usable = !self->is_guess || channels == 5 || channels == 6 || channels == 8;
  char name[64] = "";

  if (is_usable && channels > 1 && channels == info->channels &&
      channels <= (int) G_N_ELEMENTS (names) &&
      find_positions (self, layout, request->keeps_order, sorted)) {
    memcpy (info->position, sorted, channels * sizeof *sorted);
    info->flags = GST_AUDIO_FLAG_NONE;
  }
  av_channel_layout_describe (layout, name, sizeof name);
  if ((self->is_guess || self->lacks_order) && channels > 2 &&
      (is_mixed || (request->weighs_channels && !GST_AUDIO_INFO_IS_UNPOSITIONED (info))))
    g_async_queue_push (request->warnings,
        g_strdup_printf ("%s which channel is which; they are taken as %s%s",
            self->is_guess ? "it does not say" : "FFmpeg before version 7 cannot tell", name,
            av_channel_layout_subset (layout, AV_CH_LOW_FREQUENCY) ? ", whose LFE is left out"
                                                                   : ""));
}
