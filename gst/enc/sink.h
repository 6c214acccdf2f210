/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What can be learnt of the sink beyond a source pad, by asking. Sinks differ: on a flush filesink
 * empties its file, fdsink and giosink keep theirs, and appsink drops what was not pulled. */
#pragma once

#include <gst/gst.h>

/* A sink may claim to seek and still write only at the end, as files opened for appending do. */
gboolean gst_radix2_sink_claims_to_seek (GstPad *srcpad);
/* Nobody sees a draft's file unless the stream reaches EOS. A sink says that it writes a draft by
 * answering a custom query of this name. */
#define GST_RADIX2_DRAFT_QUERY "radix2-draft"
gboolean gst_radix2_sink_is_draft (GstPad *srcpad);
/* The byte at which the sink would write next, or -1 if it does not say. */
gint64 gst_radix2_sink_position (GstPad *srcpad);
/* Where the sink writes, or NULL if it does not say. */
char *gst_radix2_sink_uri (GstPad *srcpad);
/* The size of the regular file that the sink writes, or -1 if there is none to look at. */
gint64 gst_radix2_sink_file_size (GstPad *srcpad);
