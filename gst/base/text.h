/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Names are shown as they are, and may not act on the text around them. */
#pragma once

#include <glib.h>

/* Unicode's bidirectional controls, and its separators of lines and paragraphs. */
static inline gboolean
r2_is_layout_control (gunichar c)
{
  return c == 0x061c || c == 0x200e || c == 0x200f || (c >= 0x2028 && c <= 0x202e) ||
      (c >= 0x2066 && c <= 0x2069);
}
