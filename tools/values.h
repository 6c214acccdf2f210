/* Times as people type them: 100ms, 1.5s, 2min, 1h, 1:30 or 1:02:03.5. */
#pragma once

#include <gst/gst.h>

/* A bare number counts in `bare_unit`. FALSE if the text is no time. */
gboolean parse_time (const char *text, GstClockTime bare_unit, GstClockTime *time);
