/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "positions.h"

#include <gst/audio/audio.h>

#define AT(position) ((guint64) 1 << GST_AUDIO_CHANNEL_POSITION_##position)
#define PAIR(place) (AT (place##_LEFT) | AT (place##_RIGHT))

/* Surrounds stand from 60 to 120 degrees off the front. The rear pair does unless there is another
 * at the sides. In 22.2, which has a second LFE and a bottom layer, so does the front pair. */
void
gst_radix2_positions_from_caps (R2Settings *settings, const GstCaps *caps, int channels)
{
  guint64 mask = 0, beside = PAIR (SIDE) | PAIR (SURROUND);

  gst_structure_get (gst_caps_get_structure (caps, 0), "channel-mask", GST_TYPE_BITMASK, &mask,
      NULL);

  guint64 surrounds = beside | PAIR (WIDE) | (mask & beside ? 0 : PAIR (REAR)) |
      (mask & AT (LFE2) && mask & AT (BOTTOM_FRONT_CENTER) ? PAIR (FRONT) : 0);

  settings->surround_channels = settings->lfe_channels = 0;
  mask = __builtin_popcountll (mask) == channels ? mask : 0;
  for (guint64 channel = 1; mask; mask &= mask - 1, channel <<= 1) {
    settings->surround_channels |= mask & -mask & surrounds ? channel : 0;
    settings->lfe_channels |= mask & -mask & (AT (LFE1) | AT (LFE2)) ? channel : 0;
  }
}
