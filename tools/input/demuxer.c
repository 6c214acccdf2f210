#include "demuxer.h"
#include "bytes.h"
#include "cli/error.h"

#include <libavutil/avstring.h>
#include <libavutil/opt.h>
#include <poll.h>
#include <unistd.h>

#define POLL_MS 100
/* To look for DTS inside a WAV file takes milliseconds, which only a long file can spare. */
#define LONG_FILE_BYTES (4 << 20)

/* The first error that FFmpeg logged on this thread since a demuxer began to open. */
static _Thread_local char complaint[200];

static void keep_complaint (void *context, int level, const char *format, va_list arguments)
    G_GNUC_PRINTF (3, 0);

static void
keep_complaint (void *context, int level, const char *format, va_list arguments)
{
  if (level > AV_LOG_ERROR || *complaint)
    return;
  g_vsnprintf (complaint, sizeof complaint, format, arguments);
  /* A server may have chosen some of the words. */
  for (char *c = complaint; *c; c++)
    *c = g_ascii_isprint (*c) ? *c : ' ';
  g_strstrip (complaint);
}

/* An unknown host or a bad certificate is only EIO; the log has the cause. */
static gboolean
fail_to_read (int status, GError **error)
{
  return FAIL (error, "it cannot be read: %s",
      status == AVERROR (EIO) && *complaint ? complaint : av_err2str (status));
}

static int
is_interrupted (void *data)
{
  return g_atomic_int_get (((Demuxer *) data)->request->interrupted);
}

static int
read_bytes (void *data, uint8_t *bytes, int size)
{
  const Source *source = ((Demuxer *) data)->source;
  struct pollfd wanted = { source->descriptor, POLLIN, 0 };

  while (source->bytes < 0 && poll (&wanted, 1, POLL_MS) <= 0)
    if (is_interrupted (data))
      return AVERROR_EOF;

  ssize_t count = read (source->descriptor, bytes, size);

  return count > 0 ? (int) count : count == 0 ? AVERROR_EOF : AVERROR (errno);
}

/* A demuxer that skips a chunk and lands beyond the end shows that the file is cut short. But
 * writers that cannot seek declare about 2 or 4 GiB, or more than any disk holds. */
static int64_t
seek_bytes (void *data, int64_t offset, int whence)
{
  Demuxer *self = data;
  gint64 gib = (gint64) 1 << 30;

  if (whence & AVSEEK_SIZE)
    return self->hides_size ? gib << 30 : self->source->bytes;
  if (ABS (offset - 2 * gib) < gib / 32 || ABS (offset - 4 * gib) < gib / 32 || offset > gib << 20)
    self->streamed |= offset > self->source->bytes;
  else
    self->truncated |= offset > self->source->bytes + 1 && demuxer_is (self, "wav,w64,aiff,caf");
  offset = lseek (self->source->descriptor, offset, whence & ~AVSEEK_FORCE);
  return offset < 0 ? AVERROR (errno) : offset;
}

/* Opens `io`, and tells what `kind` of container it holds. */
static int
open_bytes (Demuxer *self)
{
  const Source *source = self->source;
  AVIOInterruptCB interrupt = { is_interrupted, self };
  AVDictionary *options = NULL;
  int status = 0;

  if (source->uri) {
    av_dict_set (&options, "tls_verify", "1", 0);
    status = avio_open2 (&self->io, self->url, AVIO_FLAG_READ, &interrupt, &options);
    av_dict_free (&options);
  } else {
    self->io = io_new (self, read_bytes, source->bytes < 0 ? NULL : seek_bytes);
  }
  if (status == 0)
    status = av_probe_input_buffer2 (self->io, &self->kind, self->url, NULL, 0, 0);
  if (status >= 0 && demuxer_is (self, "ogg"))
    ogg_init (&self->ogg, self->io);
  return status;
}

static int
open_format (Demuxer *self)
{
  AVDictionary *options = NULL;

  self->format = avformat_alloc_context ();
  self->format->interrupt_callback = (AVIOInterruptCB){ is_interrupted, self };
  self->format->pb = self->ogg.part ? self->ogg.part : self->io;
  self->hides_size = demuxer_is (self, "wav");
  if (!self->source->uri) {
    av_dict_set (&options, "protocol_whitelist", "file,crypto,data", 0);
    if (demuxer_is (self, "wav,w64") && self->source->bytes < LONG_FILE_BYTES)
      self->format->max_probe_packets = 1;
  }

  int status = avformat_open_input (&self->format, self->url, self->kind, &options);

  av_dict_free (&options);
  self->hides_size = FALSE;
  return status;
}

/* Sets `stream`, if there is such a track. Returns their number. */
static int
choose_track (Demuxer *self)
{
  int tracks = 0;

  /* If this fails, the decoder may still find out what it needs. */
  avformat_find_stream_info (self->format, NULL);
  for (guint i = 0; i < self->format->nb_streams; i++) {
    AVStream *stream = self->format->streams[i];

    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO && ++tracks == self->request->track)
      self->stream = stream;
    else
      stream->discard = AVDISCARD_ALL;
  }
  return tracks;
}

gboolean
demuxer_open (Demuxer *self, const Source *source, const Request *request, GError **error)
{
  *self = (Demuxer){ .source = source,
    .request = request,
    .url = g_strconcat (source->uri ? source->uri : "file:", source->path, NULL) };
  av_log_set_callback (keep_complaint);
  *complaint = '\0';

  int status = open_bytes (self);

  if (status >= 0)
    status = open_format (self);
  if (status < 0 && status != AVERROR_INVALIDDATA && (source->uri || status == AVERROR (EIO)))
    return fail_to_read (status, error);
  if (status < 0 && self->io && self->io->bytes_read == 0)
    return FAIL (error,
        is_interrupted (self) ? "interrupted before any audio was read" : "it is empty");
  if (status < 0)
    return FAIL_UNKNOWN (error);

  int tracks = choose_track (self);

  if (source->bytes > 0)
    av_opt_set_int (self->format, "max_size", 2 * (gint64) IO_BYTES, AV_OPT_SEARCH_CHILDREN);
  return self->stream || FAIL_TRACK (error, request->track, tracks);
}

gboolean
demuxer_next_part (Demuxer *self)
{
  self->stream = NULL;
  while (!self->stream) {
    avformat_close_input (&self->format);
    if (!ogg_next_part (&self->ogg))
      return FALSE;
    if (open_format (self) >= 0)
      choose_track (self);
    self->truncated |= !self->stream && !is_interrupted (self);
  }
  return TRUE;
}

void
demuxer_close (Demuxer *self)
{
  avformat_close_input (&self->format);
  ogg_clear (&self->ogg);
  if (self->source->uri)
    avio_closep (&self->io);
  else
    io_clear (&self->io);
  g_free (self->url);
}

gboolean
demuxer_is (const Demuxer *self, const char *formats)
{
  return av_match_name (self->kind->name, formats);
}

/* These count time in samples, and their lossless packets stand alone. Demuxers of PCM find the
 * place from the header's bit rate. */
void
demuxer_seek (Demuxer *self)
{
  const AVStream *stream = self->stream;
  const AVCodecParameters *codec = stream->codecpar;
  gint64 pcm_bits = (gint64) av_get_exact_bits_per_sample (codec->codec_id) *
      codec->ch_layout.nb_channels * codec->sample_rate;
  gint64 sample = (gint64) (self->request->start / GST_SECOND - 1) * codec->sample_rate;

  if (self->request->start >= 2 * GST_SECOND && sample < stream->duration && !self->streamed &&
      self->format->pb && (self->format->pb->seekable & AVIO_SEEKABLE_NORMAL) &&
      demuxer_is (self, "wav,w64,aiff,au,flac") && stream->time_base.den == codec->sample_rate &&
      (codec->codec_id == AV_CODEC_ID_FLAC ||
          (codec->codec_id < AV_CODEC_ID_ADPCM_IMA_QT && pcm_bits == codec->bit_rate)) &&
      av_seek_frame (self->format, stream->index, sample, AVSEEK_FLAG_BACKWARD) < 0)
    av_seek_frame (self->format, stream->index, 0, AVSEEK_FLAG_BACKWARD);
}

int
demuxer_read (Demuxer *self, AVPacket *packet)
{
  int status;

  do {
    av_packet_unref (packet);
    status = av_read_frame (self->format, packet);
  } while (status == 0 && (packet->stream_index != self->stream->index || packet->size == 0));

  /* Junk at the very end is no loss, but an error from the disk or the network is. */
  AVIOContext *io = self->format->pb;

  self->truncated |=
      status < 0 && io && (io->error < 0 || (status != AVERROR_EOF && !io->eof_reached));
  self->truncated |= status < 0 && self->ogg.part && !self->ogg.is_whole && !is_interrupted (self);
  return status;
}
