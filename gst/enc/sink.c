/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sink.h"

#include <glib/gstdio.h>
#include <string.h>

#define DESCRIPTOR_SCHEME "fd://"

gboolean
gst_radix2_sink_claims_to_seek (GstPad *srcpad)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_BYTES);
  gboolean seekable = FALSE;

  if (gst_pad_peer_query (srcpad, query))
    gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  return seekable;
}

gboolean
gst_radix2_sink_is_draft (GstPad *srcpad)
{
  g_autoptr (GstQuery) query =
      gst_query_new_custom (GST_QUERY_CUSTOM, gst_structure_new_empty (GST_RADIX2_DRAFT_QUERY));

  return gst_pad_peer_query (srcpad, query);
}

gint64
gst_radix2_sink_position (GstPad *srcpad)
{
  gint64 position;

  return gst_pad_peer_query_position (srcpad, GST_FORMAT_BYTES, &position) ? position : -1;
}

static gint64
size_at (const char *uri)
{
  g_autofree char *path = g_filename_from_uri (uri, NULL, NULL);
  struct stat opened;
  GStatBuf named;

  if (g_str_has_prefix (uri, DESCRIPTOR_SCHEME)) {
    int descriptor = (int) g_ascii_strtoll (uri + strlen (DESCRIPTOR_SCHEME), NULL, 10);

    return fstat (descriptor, &opened) == 0 && S_ISREG (opened.st_mode) ? opened.st_size : -1;
  }
  return path && g_stat (path, &named) == 0 && S_ISREG (named.st_mode) ? named.st_size : -1;
}

char *
gst_radix2_sink_uri (GstPad *srcpad)
{
  g_autoptr (GstQuery) query = gst_query_new_uri ();
  char *uri = NULL;

  if (gst_pad_peer_query (srcpad, query))
    gst_query_parse_uri (query, &uri);
  return uri;
}

gint64
gst_radix2_sink_file_size (GstPad *srcpad)
{
  g_autoptr (GstQuery) drain = gst_query_new_drain ();

  /* A drain query waits for any queue on the way. */
  gst_pad_peer_query (srcpad, drain);

  g_autofree char *uri = gst_radix2_sink_uri (srcpad);

  return uri ? size_at (uri) : -1;
}
