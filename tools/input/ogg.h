/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts a chained Ogg file into its parts, each to be opened as a file of its own. libavformat would
 * run them together through the first part's decoder, which drops or garbles those that differ. */
#pragma once

#include <glib.h>
#include <libavformat/avio.h>

typedef struct {
  /* The whole file, which is not owned; and the current part. Only the first part can seek. */
  AVIOContext *file, *part;
  /* Read from `file`, and not yet handed on. */
  GByteArray *ahead;
  /* Where the pages that begin this part's streams end, once that is known. */
  gint64 body;
  /* The latest page said that it was its stream's last. Ogg has no other way to state a length. */
  gboolean is_whole;
  /* Places in the part: of the latest page, if it begins a packet, and of the latest packet's
   * page. */
  gint64 page, packet_page;
  /* The demuxer had logged no error when it left the first pages for a look at the file's end. */
  gboolean start_had_no_error;
} Ogg;

void ogg_init (Ogg *self, AVIOContext *file);
/* Once `part` has been read to its end, replaces it with the next. FALSE if there is none. */
gboolean ogg_next_part (Ogg *self);
/* Also takes an Ogg that is all zeros. */
void ogg_clear (Ogg *self);
