/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demuxer.h"
#include "bytes.h"
#include "log.h"
#include "cli/error.h"

#include <libavutil/avstring.h>
#include <libavutil/opt.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define POLL_MS 100
/* To look for DTS inside a WAV file takes milliseconds, which only a long file can spare. */
#define LONG_FILE_BYTES (4 << 20)
#define SMALL_TAG_BYTES 4096
#define OGG_HEADER_BYTES 282
#define MAX_FILE_BYTES ((gint64) 1 << 50)

static int
read_bytes (void *data, uint8_t *bytes, int size)
{
  const Source *source = ((Demuxer *) data)->source;
  struct pollfd wanted = { source->descriptor, POLLIN, 0 };

  if (source->uri)
    return avio_read_partial (((Demuxer *) data)->network.io, bytes, size);
  while (source->bytes < 0 && poll (&wanted, 1, POLL_MS) <= 0)
    if (g_atomic_int_get (((Demuxer *) data)->request->interrupted))
      return AVERROR_EOF;

  ssize_t count = read (source->descriptor, bytes, size);

  return count > 0 ? (int) count : count == 0 ? AVERROR_EOF : AVERROR (errno);
}

/* A demuxer that skips a chunk and lands beyond the end shows that the file is cut short, unless
 * the chunk's length is a placeholder. */
static int64_t
seek_bytes (void *data, int64_t offset, int whence)
{
  Demuxer *self = data;

  /* Told the true size, the WAV demuxer would quietly put it in place of the header's. Told none,
   * the MP3 demuxer would take its header for that of a first part, and drop its length. */
  if ((whence & AVSEEK_SIZE) && self->reads_header && demuxer_is (self, "wav"))
    return MAX_FILE_BYTES << 10;
  if ((whence & AVSEEK_SIZE) && self->size < 0)
    return self->reads_header && demuxer_is (self, "mp3") ? 0 : AVERROR (ESPIPE);
  if (whence & AVSEEK_SIZE)
    return self->size;
  if (!self->io->seekable)
    return AVERROR (ESPIPE);
  if (pcm_is_placeholder (offset) || offset > MAX_FILE_BYTES)
    self->streamed |= offset > self->size;
  else if (self->reads_header)
    self->truncated |= offset > self->size + 1 && demuxer_is (self, "wav,w64,aiff,caf");
  if (self->source->uri)
    return avio_seek (self->network.io, offset, whence);
  offset = lseek (self->source->descriptor, offset, whence & ~AVSEEK_FORCE);
  return offset < 0 ? AVERROR (errno) : offset;
}

/* Opens the source, and tells what `kind` of container it holds. */
static int
open_bytes (Demuxer *self)
{
  const Source *source = self->source;
  int status = source->uri ? network_open (&self->network, self->url, &self->timeout) : 0;

  if (status < 0)
    return status;
  self->size = source->uri ? MAX (avio_size (self->network.io), -1) : source->bytes;
  self->io = io_new (self, read_bytes, seek_bytes);
  self->io->seekable = self->size < 0 ? 0
      : source->uri                   ? self->network.io->seekable
                                      : AVIO_SEEKABLE_NORMAL;

  AVIOContext *io = self->bytes = source->uri ? self->network.io : self->io;

  self->timeout.bytes_read = &io->bytes_read;
  status = av_probe_input_buffer2 (io, &self->kind, self->url, NULL, 0, 0);
  memcpy (self->head, io->buf_ptr, MIN (io->buf_end - io->buf_ptr, (gssize) sizeof self->head));
  if (status < 0)
    return status;

  /* The probe of AC-3 counts only frames that pass their checksums, so its name has to do. A tag in
   * front can hide a format from the probe, and shifts MP4's offsets; but raw PCM has no tag. */
  gboolean is_tagged = memcmp (self->head, "ID3", 3) == 0 || memcmp (self->head, "APET", 4) == 0;
  gboolean is_named = is_tagged || av_match_ext (self->url, self->kind->extensions);

  self->is_recognised = demuxer_is (self, "ac3,eac3") ||
      (status > (is_named ? AVPROBE_SCORE_EXTENSION : AVPROBE_SCORE_RETRY) &&
          !demuxer_is (self, is_tagged ? "mov" : "amrnb,amrwb"));
  self->is_guess = !self->is_recognised && !demuxer_is (self, status > 1 ? "mp3,mpegts" : "") &&
      (!is_named || demuxer_is (self, "s8,u8,s16le,u16le,alaw,mulaw"));
  if (demuxer_is (self, "wav,w64,aiff,caf,mp3"))
    self->bytes = self->io;
  if (demuxer_is (self, "ogg"))
    ogg_init (&self->ogg, io);
  return 0;
}

static int
open_format (Demuxer *self)
{
  self->format = avformat_alloc_context ();
  self->format->interrupt_callback = (AVIOInterruptCB){ timeout_should_abort, &self->timeout };
  self->format->pb = self->ogg.part ? self->ogg.part : self->bytes;
  if (self->source->uri && !network_attach (&self->network, self->format, self->kind))
    return AVERROR_PROTOCOL_NOT_FOUND;
  if (!self->source->uri) {
    self->format->protocol_whitelist = av_strdup ("file,crypto,data");
    if (demuxer_is (self, "wav,w64") && self->size < LONG_FILE_BYTES)
      self->format->max_probe_packets = 1;
  }
  self->reads_header = TRUE;

  int status = avformat_open_input (&self->format, self->url, self->kind, NULL);

  self->reads_header = FALSE;
  if (status >= 0 && demuxer_is (self, "wav,aiff"))
    pcm_init (&self->pcm, self->format);
  self->streamed |= self->pcm.is_placeholder && ABS (self->size - self->pcm.end) > LONG_FILE_BYTES;
  /* What lies beyond the samples may be more of them, which make no sense as chunks. */
  if (self->pcm.end > 0 && self->pcm.end <= self->size)
    self->truncated = FALSE;
  return status;
}

/* Sets `stream`, if there is such a track. Returns their number. If the search for the streams'
 * details fails, the decoder may still find out what it needs. */
static int
choose_track (Demuxer *self)
{
  AVFormatContext *format = self->format;
  AVChannelLayout *layout =
      format->nb_streams > 0 ? &format->streams[0]->codecpar->ch_layout : NULL;
  int channels = layout ? layout->nb_channels : 0, tracks = 0;

  /* There is nothing to learn of PCM beyond its first packet. */
  if (self->pcm.end > 0)
    format->probesize = 32;
  avformat_find_stream_info (format, NULL);
  /* Where libavcodec refuses so many channels, FFmpeg 7 forgets their number. */
  if (channels > 0 && layout->nb_channels == 0)
    *layout = (AVChannelLayout){ .order = AV_CHANNEL_ORDER_UNSPEC, .nb_channels = channels };
  for (guint i = 0; i < format->nb_streams; i++) {
    AVStream *stream = format->streams[i];

    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO && ++tracks == self->request->track)
      self->stream = stream;
    else
      stream->discard = AVDISCARD_ALL;
  }
  return tracks;
}

gboolean
demuxer_fail_without_audio (const Demuxer *self, int status, const char *cause, GError **error)
{
  if (!self->is_recognised)
    return FAIL_UNKNOWN (error);
  if (status == AVERROR_PATCHWELCOME || status == AVERROR (ENOSYS))
    return FAIL_AS (error, ERROR_UNSUPPORTED, "FFmpeg cannot decode it: %s", cause);
  return FAIL (error, "FFmpeg cannot decode it: %s; it is probably truncated or damaged", cause);
}

/* A writer of AIFF or Wave64 that cannot seek, or is killed, leaves lengths that FFmpeg refuses. */
static gboolean
fail_to_open (const Demuxer *self, int status, GError **error)
{
  if (!self->bytes || self->bytes->error < 0 || self->network.lost_a_segment)
    return FAIL (error, "it cannot be read: %s", log_cause (status));
  if (self->bytes->bytes_read == 0)
    return FAIL (error, "it is empty");
  if (demuxer_is (self, "aiff,w64"))
    return demuxer_fail_without_audio (self, AVERROR_PATCHWELCOME,
        "its header is damaged or unfinished", error);
  return demuxer_fail_without_audio (self, status, log_cause (status), error);
}

gboolean
demuxer_open (Demuxer *self, const Source *source, const Request *request, GError **error)
{
  *self = (Demuxer){ .source = source,
    .request = request,
    .timeout = { .interrupted = request->interrupted },
    .url = g_strconcat (source->uri ? source->uri : "file:", source->path, NULL) };
  log_watch (NULL);

  int status = open_bytes (self);

  if (status >= 0)
    status = open_format (self);
  if (status < 0)
    return demuxer_check_source (self, error) && fail_to_open (self, status, error);

  int tracks = choose_track (self);

  /* The demuxer's look at the end of a chained file brings other errors. */
  self->has_met_damage = self->ogg.part && strstr (log_error (), "CRC");
  if (source->bytes > 0)
    av_opt_set_int (self->format, "max_size", 2 * (gint64) IO_BYTES, AV_OPT_SEARCH_CHILDREN);
  /* A name that ends in .raw is an image's to FFmpeg. */
  return self->stream ||
      (tracks || self->is_recognised ? FAIL_TRACK (error, request->track, tracks)
                                     : FAIL_UNKNOWN (error));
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
    self->truncated |= !self->stream;
  }
  return TRUE;
}

void
demuxer_close (Demuxer *self)
{
  avformat_close_input (&self->format);
  ogg_clear (&self->ogg);
  /* TLS asks whether to abort after the count has been freed. */
  self->timeout.bytes_read = NULL;
  io_clear (&self->io);
  avio_closep (&self->network.io);
  g_free (self->url);
}

gboolean
demuxer_is (const Demuxer *self, const char *formats)
{
  return self->kind && av_match_list (self->kind->name, formats, ',');
}

/* The formats named here count time in samples, and their lossless packets stand alone. Demuxers of
 * PCM find the place from the header's bit rate. */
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

static void
check_end (Demuxer *self, int status)
{
  AVIOContext *io = self->format->pb;
  const AVIndexEntry *first = avformat_index_get_entry (self->stream, 0);
  /* A reply that states no length ends with its connection, which libavformat calls an error. */
  gboolean has_failed =
      io && io->error < 0 && !(self->source->uri && self->size < 0 && io->error == AVERROR (EIO));
  guint8 junk[SMALL_TAG_BYTES];

  self->needs_seeking = !self->has_read && demuxer_is (self, "mov") && io && !io->seekable &&
      first && first->pos < avio_tell (io) - IO_BYTES / 2;
  self->truncated |= self->network.lost_a_segment || has_failed;
  /* Ogg's demuxer drops a last page that is cut short in silence. An empty page is all header. */
  if (self->ogg.part)
    self->truncated |= !self->ogg.is_whole || self->has_met_damage ||
        (self->ogg.packet_page < self->ogg.page && self->format->nb_streams == 1 &&
            self->ogg.part->pos - self->ogg.page > OGG_HEADER_BYTES);
  self->has_trailing_bytes |= io && status != AVERROR_EOF && !io->eof_reached &&
      avio_read (io, junk, sizeof junk) == sizeof junk;
}

/* After a stretch that it cannot make out, a demuxer may ask to be called again. Ogg's gives up,
 * but finds the next page if it is. */
static gboolean
may_retry (Demuxer *self, int status, gint64 began_at)
{
  return !timeout_should_abort (&self->timeout) &&
      (status == AVERROR (EAGAIN) ||
          (status == AVERROR_INVALIDDATA && self->ogg.part && !self->ogg.part->eof_reached &&
              avio_tell (self->ogg.part) > began_at));
}

int
demuxer_read (Demuxer *self, AVPacket *packet)
{
  gint64 began_at;
  int status;

  self->network.has_begun = TRUE;
  log_watch (self->format);
  do {
    av_packet_unref (packet);
    began_at = self->ogg.part ? avio_tell (self->ogg.part) : 0;
    status = pcm_read (&self->pcm, self->format, self->size, packet);
  } while (status == 0 ? (packet->stream_index != self->stream->index || packet->size == 0) &&
              !timeout_has_expired (&self->timeout)
                       : may_retry (self, status, began_at));
  /* A parser drops a bad packet too, but at the end Opus's complains of there being none. */
  self->has_met_damage |=
      (status == 0 ? log_has_any_error () : *log_error ()) || (packet->flags & AV_PKT_FLAG_CORRUPT);
  if (status < 0)
    check_end (self, status);
  self->has_read |= status == 0;
  self->ogg.packet_page = status == 0 ? packet->pos : self->ogg.packet_page;
  return status;
}

gboolean
demuxer_check_source (const Demuxer *self, GError **error)
{
  if (self->network.lacks_tls && !self->has_read)
    return FAIL_UNKNOWN (error);
  if (self->timeout.stalled)
    return FAIL_STALLED (error);
  return !self->needs_seeking ||
      FAIL (error, "its index comes after its audio, so it needs seeking; save it as a file first");
}
