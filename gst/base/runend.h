/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An event from radix2spectrum that says where a run's audio ends. Results alone cannot tell: their
 * frames reach beyond their timestamps. It comes ahead of the run's last results, and again,
 * `done`, after them. */
#pragma once

#include <gst/gst.h>

#define GST_RADIX2_RUN_END "radix2-run-end"

static inline GstEvent *
gst_radix2_run_end_new (GstClockTime end, gboolean done)
{
  return gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM,
      gst_structure_new (GST_RADIX2_RUN_END, "end", G_TYPE_UINT64, end, "done", G_TYPE_BOOLEAN,
          done, NULL));
}

/* FALSE for any other event. */
static inline gboolean
gst_radix2_run_end_parse (GstEvent *event, GstClockTime *end, gboolean *done)
{
  return gst_event_has_name (event, GST_RADIX2_RUN_END) &&
      gst_structure_get (gst_event_get_structure (event), "end", G_TYPE_UINT64, end, "done",
          G_TYPE_BOOLEAN, done, NULL);
}
