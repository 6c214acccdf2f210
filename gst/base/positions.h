/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of a stream's channels loudness weighs differently, by ITU-R BS.1770. */
#pragma once

#include "analysis/settings/settings.h"

#include <gst/gst.h>

/* Sets `surround_channels` and `lfe_channels`, which are empty unless the caps have a mask that
 * fits. */
void gst_radix2_positions_from_caps (R2Settings *settings, const GstCaps *caps, int channels);
