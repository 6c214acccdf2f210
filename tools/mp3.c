#include "mp3.h"
#include "word.h"

#include <gst/base/gstbytereader.h>
#include <string.h>

#define HAS_FRAMES 1
#define HAS_BYTES 2
#define HAS_TABLE 4
#define HAS_QUALITY 8
#define TABLE_BYTES 100
/* From the encoder's name to its delay and padding, of 12 bits each. */
#define TO_DELAY_BYTES 21
#define TRAILING_TAG_BYTES 512
#define DECODER_DELAY_SAMPLES 529

static gsize
after_id3 (const guint8 *data, gsize size)
{
  if (size < 10 || memcmp (data, "ID3", 3) != 0)
    return 0;
  return 10 + (gsize) (data[6] << 21 | data[7] << 14 | data[8] << 7 | data[9]);
}

/* From version 1.22 on, GStreamer trims by a tag that names LAME, but not by the same from ffmpeg.
 */
static gboolean
is_left_to_us (const guint8 *encoder)
{
  if (memcmp (encoder, "LAME", 4) == 0)
    return !gst_registry_check_feature_version (gst_registry_get (), "mpegaudioparse", 1, 22, 0);
  return memcmp (encoder, "Lav", 3) == 0;
}

/* Or 0 if the data ends. */
static guint32
read_word (GstByteReader *reader)
{
  const guint8 *bytes;

  return gst_byte_reader_get_data (reader, sizeof (guint32), &bytes) ? word_at (bytes, TRUE) : 0;
}

static Mp3Tag
read_fields (GstByteReader *reader, guint frame_samples)
{
  guint32 flags = read_word (reader);
  guint32 frames = flags & HAS_FRAMES ? read_word (reader) : 0;
  Mp3Tag tag = { .bytes = flags & HAS_BYTES ? read_word (reader) : 0 };
  const guint8 *encoder;
  guint32 trims = 0;

  if (gst_byte_reader_skip (reader,
          (flags & HAS_TABLE ? TABLE_BYTES : 0) + (flags & HAS_QUALITY ? 4 : 0)) &&
      gst_byte_reader_get_data (reader, TO_DELAY_BYTES, &encoder) &&
      gst_byte_reader_get_uint24_be (reader, &trims) && is_left_to_us (encoder)) {
    guint64 all = (guint64) frames * frame_samples;

    tag.delay_samples = (trims >> 12) + DECODER_DELAY_SAMPLES;
    /* Files that were joined end to end go on beyond what the first tag counts. */
    if (gst_byte_reader_get_size (reader) <= tag.bytes + (gsize) TRAILING_TAG_BYTES)
      tag.samples = all - MIN (all, (trims >> 12) + (trims & 0xfff));
  }
  return tag;
}

Mp3Tag
mp3_read_tag (const guint8 *data, gsize size)
{
  gsize start = after_id3 (data, size);

  /* The tag follows side information, whose length depends on the version and the channels. */
  for (gsize at = start + 13; at <= start + 38 && at + 16 <= size && data[start] == 0xff; at++) {
    if (memcmp (data + at, "Xing", 4) == 0 || memcmp (data + at, "Info", 4) == 0) {
      GstByteReader reader;

      gst_byte_reader_init (&reader, data + at + 4, (guint) MIN (size - at - 4, G_MAXUINT));

      return read_fields (&reader, data[start + 1] & 0x08 ? 1152 : 576);
    }
  }
  return (Mp3Tag){ 0 };
}
