/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A PulseAudio server converts to any format, and GStreamer does not pass on a source's own. */
#pragma once

#include <gst/gst.h>

/* The format of the source with that ID, as pactl gives it; NULL if it does not. */
GstCaps *pulse_format (const char *id);
