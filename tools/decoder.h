/* Decodes one audio track of a source, as floats where the codec has them, and no other stream. */
#pragma once

#include "source.h"

#include <gst/gst.h>

/* An application message: the tracks are known, and the one that is wanted is not among them. */
#define DECODER_LACKS_TRACK "decoder-lacks-track"

typedef struct {
  /* Counts from 1. */
  int wanted;
  GstElement *next;

  GMutex lock;
  /* The tracks of the present chain; whether any chain had the one wanted; a codec with no decoder.
   */
  int tracks;
  gboolean chain_is_whole, linked;
  char *missing_codec;
} Decoder;

/* Adds the elements to `pipeline`, to feed `next`. The decoder must outlive them. */
gboolean decoder_add (Decoder *decoder, GstBin *pipeline, const Source *source, int track,
    GstElement *next, GError **error);
void decoder_clear (Decoder *decoder);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Decoder, decoder_clear)

/* Once the pipeline has stopped: sets `error` and returns FALSE if there was no such track to
 * decode. */
gboolean decoder_check (const Decoder *decoder, GError **error);
