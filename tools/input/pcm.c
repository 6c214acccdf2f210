/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pcm.h"

#include <libavcodec/avcodec.h>
#include <string.h>

#define GIB ((gint64) 1 << 30)
/* After the samples, fewer bytes than this are padding, and more than this are not metadata. */
#define MOST_PADDING (1 << 16)
#define MOST_METADATA (1 << 26)

gboolean
pcm_is_placeholder (gint64 offset)
{
  return ABS (offset - 2 * GIB) < GIB / 32 || ABS (offset - 4 * GIB) < GIB / 32;
}

void
pcm_init (Pcm *self, AVFormatContext *format)
{
  const AVStream *stream = format->nb_streams == 1 ? format->streams[0] : NULL;

  *self = (Pcm){ 0 };
  if (!stream || stream->duration <= 0 || stream->duration > 4 * GIB ||
      !g_str_has_prefix (avcodec_get_name (stream->codecpar->codec_id), "pcm_"))
    return;
  self->frame_bytes = av_get_exact_bits_per_sample (stream->codecpar->codec_id) / 8 *
      stream->codecpar->ch_layout.nb_channels;
  if (self->frame_bytes > 0 && self->frame_bytes == stream->codecpar->block_align)
    self->end = avio_tell (format->pb) + stream->duration * self->frame_bytes;
  self->is_placeholder = pcm_is_placeholder (self->end);
}

/* A chunk's name, perhaps after a byte of padding; or a tag of ID3. */
static gboolean
begins_as_metadata (const AVPacket *packet)
{
  g_autofree char *name = g_strndup ((const char *) packet->data + (packet->data[0] == 0), 4);

  return g_regex_match_simple ("^([A-Za-z0-9 _]{4}|ID3|TAG)", name, G_REGEX_RAW, 0);
}

/* Whether the first packet after the header's end is audio. Loud samples can look like a name. */
static gboolean
is_audio (const Pcm *self, const AVPacket *packet, int wanted, gint64 size)
{
  gboolean is_another_file =
      packet->size > 4 && (!memcmp (packet->data, "RIFF", 4) || !memcmp (packet->data, "FORM", 4));

  if (is_another_file)
    return FALSE;
  if (size < 0 ? self->is_placeholder : size - self->position > MOST_METADATA)
    return TRUE;
  return !begins_as_metadata (packet) && (self->is_placeholder || packet->size == wanted);
}

/* Only the demuxer knows where AIFF's chunk ends, which may differ from the header's count of
 * frames. WAV's demuxer is not asked again at the end, where it would look for other chunks. */
int
pcm_read (Pcm *self, AVFormatContext *format, gint64 size, AVPacket *packet)
{
  int frame = self->frame_bytes;

  if (!self->is_beyond) {
    gboolean has_caught_up = self->end > 0 && self->position == avio_tell (format->pb) &&
        g_str_has_prefix (avcodec_get_name (format->streams[0]->codecpar->codec_id), "pcm_");
    gboolean is_wav = g_str_equal (format->iformat->name, "wav");
    int status = is_wav && has_caught_up && self->position >= self->end
        ? AVERROR_EOF
        : av_read_frame (format, packet);

    /* A placeholder may lie inside a frame. */
    if (status == 0 && has_caught_up && self->is_placeholder && packet->size % frame)
      av_append_packet (format->pb, packet, frame - packet->size % frame);
    if (status == 0)
      self->position = packet->pos + packet->size;
    if (status != AVERROR_EOF || !has_caught_up)
      return status;
  }

  /* The rest of a frame in which the chunk has ended is skipped. */
  int rest = self->is_beyond ? 0 : (int) ((self->end - self->position) % frame + frame) % frame;
  int wanted = rest + MAX (MOST_PADDING / frame, 1) * frame;
  int status = av_get_packet (format->pb, packet, wanted);

  if (status <= 0 || !(self->is_beyond = self->is_beyond || is_audio (self, packet, wanted, size)))
    return status < 0 ? status : AVERROR_EOF;
  packet->data += rest;
  av_shrink_packet (packet, MAX (packet->size - rest, 0) / frame * frame);
  return 0;
}
