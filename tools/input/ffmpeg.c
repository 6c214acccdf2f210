/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder on FFmpeg's libraries. */
#include "demuxer.h"
#include "layout.h"
#include "log.h"
#include "cli/error.h"

#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <string.h>

#define NANOSECONDS ((AVRational){ 1, GST_SECOND })
/* libavcodec takes no more channels. */
#define MOST_CHANNELS 512
/* The size of libswresample's matrix, which swr_set_matrix() does not check. */
#define MOST_MIXED_CHANNELS 64
/* A damaged file that begins by this time has lost its first pages. Later, it is a broadcast's
 * part. */
#define LONGEST_LOST_START ((gint64) 10 * AV_TIME_BASE)

typedef struct {
  Decoder decoder;
  Demuxer demuxer;
  AVCodecContext *codec;
  AVPacket *packet;
  /* What was decoded; and the format of `resampler`'s input and of all output. */
  AVFrame *frame, *from, *to;
  SwrContext *resampler;
  Layout layout;
  /* `frame` is still to be handed on; and the codec's failures since the frame before it. */
  gboolean pending;
  int failed_packets;
  /* The codec made `frame` in spite of an error. That counts once another frame follows, as a last
   * frame is often cut short. */
  gboolean has_concealed;
  /* Why the codec first failed, unless that was for a missing feature and something else
   * followed. */
  int failure;
  char cause[100];
  /* PCM of too many channels is decoded as one, and this is their number. Otherwise 1. */
  int interleaved;
  /* The container's time for our 0, or AV_NOPTS_VALUE if its next is to follow on from `end_ns`,
   * which is where our latest buffer ends. */
  gint64 origin_ns, end_ns;
  /* The stream has no times of its own, so after the first the demuxer's are only guesses. */
  gboolean is_untimed;
  /* Ogg FLAC's first page is timed from 0 wherever it lies, so a jump counts only after damage. */
  gboolean ignores_jumps;
} Ffmpeg;

static gboolean
is_encrypted (const Ffmpeg *self)
{
  guint32 tag = self->demuxer.stream->codecpar->codec_tag;

  return tag == GST_STR_FOURCC ("drms") || tag == GST_STR_FOURCC ("aavd") ||
      av_dict_get (self->demuxer.format->metadata, "encryption", NULL, 0) ||
      av_packet_get_side_data (self->packet, AV_PKT_DATA_ENCRYPTION_INFO, NULL);
}

/* FFmpeg's own Speex decoder runs away on a steady tone, up to full scale. And its WAV demuxer
 * calls the big-endian samples of RIFX little-endian. */
static const AVCodec *
find_decoder (const Demuxer *demuxer)
{
  enum AVCodecID id = demuxer->stream->codecpar->codec_id;
  g_autofree char *name = g_strdup (avcodec_get_name (id));

  if (memcmp (demuxer->head, "RIFX", 4) == 0 && g_str_has_suffix (name, "le")) {
    name[strlen (name) - 2] = 'b';
    return avcodec_find_decoder_by_name (name);
  }
  return id == AV_CODEC_ID_SPEEX ? avcodec_find_decoder_by_name ("libspeex")
                                 : avcodec_find_decoder (id);
}

static gboolean
open_codec (Ffmpeg *self, GError **error)
{
  const AVCodecParameters *parameters = self->demuxer.stream->codecpar;
  const AVCodec *codec = find_decoder (&self->demuxer);
  const char *name = avcodec_get_name (parameters->codec_id);

  if (is_encrypted (self))
    return FAIL (error, "it is encrypted");
  if (!codec)
    return FAIL_AS (error, ERROR_UNSUPPORTED, "there is no decoder for its codec (%s)", name);
  self->codec = avcodec_alloc_context3 (codec);
  self->codec->pkt_timebase = self->demuxer.stream->time_base;
  if (parameters->ch_layout.nb_channels > MOST_CHANNELS && g_str_has_prefix (name, "pcm_")) {
    self->interleaved = parameters->ch_layout.nb_channels;
    self->is_untimed = TRUE;
    av_channel_layout_default (&self->codec->ch_layout, 1);
    self->codec->sample_rate = parameters->sample_rate;
  } else {
    avcodec_parameters_to_context (self->codec, parameters);
  }
  self->codec->codec_id = codec->id;
  self->ignores_jumps = codec->id == AV_CODEC_ID_FLAC && demuxer_is (&self->demuxer, "ogg");
  /* A frame that fails its checksum would be a burst of noise. Encoders of MP3 write wrong ones. */
  if (av_match_name (name, "flac,wavpack,tta,tak,ape,ac3,eac3"))
    self->codec->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
  if (!self->demuxer.request->compresses)
    av_opt_set_double (self->codec, "drc_scale", 0, AV_OPT_SEARCH_CHILDREN);
  log_watch (self->codec);

  int status = avcodec_open2 (self->codec, codec, NULL);

  return status == 0 ||
      demuxer_fail_without_audio (&self->demuxer, status, log_cause (status), error);
}

/* A later part's times begin anew, or anywhere. */
static gboolean
open_next_part (Ffmpeg *self)
{
  avcodec_free_context (&self->codec);
  self->origin_ns = AV_NOPTS_VALUE;
  if (demuxer_next_part (&self->demuxer) && !open_codec (self, NULL)) {
    avcodec_free_context (&self->codec);
    self->demuxer.truncated = TRUE;
  }
  return self->codec != NULL;
}

/* From a packet that is cut short, AC-3's decoder makes up a frame, whose rate may be 0. MP2's
 * makes noise, and tells each frame's bit rate only if the last one's is cleared. */
static int
receive_frame (Ffmpeg *self)
{
  const AVFrame *frame = self->frame;
  int status = avcodec_receive_frame (self->codec, self->frame);
  gboolean is_short = status == 0 && self->codec->codec_id == AV_CODEC_ID_MP2 &&
      (gint64) (self->packet->size + 4) * 8 * frame->sample_rate <
          self->codec->bit_rate * frame->nb_samples;

  return status == 0 && (is_short || frame->decode_error_flags || frame->sample_rate <= 0)
      ? AVERROR_INVALIDDATA
      : status;
}

/* Returns whether there is a frame. As the ffmpeg command does, it skips what it cannot decode. */
static gboolean
decode (Ffmpeg *self, GError **error)
{
  if (!self->codec)
    return FALSE;
  log_watch (self->codec);
  timeout_restart (&self->demuxer.timeout);
  for (int status; (status = receive_frame (self)) < 0;) {
    if (timeout_has_expired (&self->demuxer.timeout) ||
        (status == AVERROR_EOF && !open_next_part (self)))
      return FALSE;
    if (status == AVERROR_EOF)
      continue;
    if (status == AVERROR (EAGAIN)) {
      status = demuxer_read (&self->demuxer, self->packet);
      if (!self->to->nb_samples && is_encrypted (self))
        return FAIL (error, "it is encrypted");
      log_watch (self->codec);
      if (self->codec->codec_id == AV_CODEC_ID_MP2)
        self->codec->bit_rate = 0;
      status = avcodec_send_packet (self->codec, status < 0 ? NULL : self->packet);
    }
    self->failed_packets += status < 0;
    if (status < 0 && (!self->failure || self->failure == AVERROR_PATCHWELCOME)) {
      self->failure = status;
      g_strlcpy (self->cause, log_cause (status), sizeof self->cause);
    }
  }
  self->has_concealed = *log_error () != '\0';
  self->layout.is_guess = self->frame->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC;
  if (self->layout.is_guess)
    av_channel_layout_default (&self->frame->ch_layout, self->frame->ch_layout.nb_channels);
  return TRUE;
}

/* Formats */

static gboolean
same_format (const AVFrame *a, const AVFrame *b)
{
  return a->format == b->format && a->sample_rate == b->sample_rate &&
      av_channel_layout_compare (&a->ch_layout, &b->ch_layout) == 0;
}

static void
copy_format (AVFrame *to, const AVFrame *from)
{
  to->format = from->format;
  to->sample_rate = from->sample_rate;
  to->nb_samples = 1;
  av_channel_layout_copy (&to->ch_layout, &from->ch_layout);
}

/* A lossy codec has no depth to speak of, but a bit rate. */
static void
describe (Ffmpeg *self)
{
  const AVCodecContext *codec = self->codec;
  const AVCodecDescriptor *kind = avcodec_descriptor_get (codec->codec_id);
  g_autofree char *name = g_ascii_strup (kind->name,
      g_str_has_prefix (kind->name, "pcm_") && kind->props & AV_CODEC_PROP_LOSSLESS ? 3 : -1);
  int bits = codec->bits_per_raw_sample ? codec->bits_per_raw_sample
                                        : av_get_exact_bits_per_sample (codec->codec_id);
  gint64 bit_rate = codec->bit_rate           ? codec->bit_rate
      : self->demuxer.format->nb_streams == 1 ? self->demuxer.format->bit_rate
                                              : 0;
  Coding *coding = &self->decoder.coding;

  *coding = (Coding){ .rate = self->frame->sample_rate,
    .channels = self->frame->ch_layout.nb_channels * self->interleaved,
    .is_lossy = !(kind->props & AV_CODEC_PROP_LOSSLESS) };
  g_strlcpy (coding->codec, name, sizeof coding->codec);
  if (!coding->is_lossy)
    coding->bits = bits ? bits : 8 * av_get_bytes_per_sample (self->frame->format);

  g_autofree char *depth = coding->bits ? g_strdup_printf (", %d bits", coding->bits)
      : bit_rate > 0                    ? g_strdup_printf (", %.0f kb/s", (double) bit_rate / 1000)
                                        : g_strdup ("");

  g_snprintf (self->decoder.description, sizeof self->decoder.description, "%s, %d Hz%s", name,
      self->frame->sample_rate, depth);
}

/* Mixing is scaled so that it cannot clip, as it is when ffmpeg writes integers. A mono stretch
 * keeps its level in every channel, where libswresample would lower it, or fill only the centre. */
static gboolean
make_resampler (Ffmpeg *self, GError **error)
{
  AVFrame *from = self->from, *to = self->to;

  copy_format (from, self->frame);

  int channels = to->ch_layout.nb_channels;
  gboolean spreads =
      from->ch_layout.nb_channels == 1 && channels > 1 && channels <= MOST_MIXED_CHANNELS;

  return (swr_alloc_set_opts2 (&self->resampler, &to->ch_layout, to->format, to->sample_rate,
              &from->ch_layout, from->format, from->sample_rate, 0, NULL) == 0 &&
             av_opt_set_double (self->resampler, "rematrix_maxval", 1, 0) == 0 &&
             (!spreads || swr_set_matrix (self->resampler, &(double){ 1 }, 0) == 0) &&
             swr_init (self->resampler) == 0) ||
      FAIL (error, "its %d-channel audio at %d Hz cannot be converted to %d-channel at %d Hz",
          from->ch_layout.nb_channels * self->interleaved, from->sample_rate,
          self->decoder.info.channels, to->sample_rate);
}

static void
choose_format (Ffmpeg *self)
{
  static const GstAudioFormat formats[] = { GST_AUDIO_FORMAT_U8, GST_AUDIO_FORMAT_S16,
    GST_AUDIO_FORMAT_S32, GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64 };
  const Request *request = self->demuxer.request;
  AVFrame *to = self->to;
  GstAudioInfo *info = &self->decoder.info;
  const AVChannelLayout mono = AV_CHANNEL_LAYOUT_MONO, stereo = AV_CHANNEL_LAYOUT_STEREO;

  describe (self);
  self->decoder.is_guess = self->demuxer.is_guess;
  copy_format (to, self->frame);
  to->sample_rate = request->rate ? request->rate : to->sample_rate;
  /* The analyser's own mean is the same for plain stereo, and serves where FFmpeg has no mix. */
  if (request->mixes && to->ch_layout.nb_channels > 1 &&
      av_channel_layout_compare (&to->ch_layout, &stereo) != 0) {
    av_channel_layout_copy (&to->ch_layout, &mono);
    if (!make_resampler (self, NULL))
      av_channel_layout_copy (&to->ch_layout, &self->frame->ch_layout);
    swr_free (&self->resampler);
  }
  /* A later part of an Ogg file may be finer or louder than the first one's integers. */
  if (!same_format (to, self->frame) || demuxer_is (&self->demuxer, "ogg"))
    to->format = AV_SAMPLE_FMT_FLTP;
  /* FLAC's 8 bits are decoded to 16, where their top value is not full scale. */
  else if (self->codec->codec_id == AV_CODEC_ID_FLAC && self->codec->bits_per_raw_sample == 8)
    to->format = AV_SAMPLE_FMT_U8;
  if (av_get_packed_sample_fmt (to->format) == AV_SAMPLE_FMT_S64)
    to->format = AV_SAMPLE_FMT_DBL;
  gst_audio_info_set_format (info, formats[av_get_packed_sample_fmt (to->format)], to->sample_rate,
      to->ch_layout.nb_channels * self->interleaved, NULL);
  if (av_sample_fmt_is_planar (to->format) && info->channels > 1)
    info->layout = GST_AUDIO_LAYOUT_NON_INTERLEAVED;
  self->layout.lacks_order = LIBAVFORMAT_VERSION_MAJOR < 61 &&
      demuxer_is (&self->demuxer, "mov,caf,aiff") &&
      g_str_has_prefix (self->codec->codec->name, "pcm_");
  layout_apply (&self->layout, &self->frame->ch_layout, request, &self->decoder);
}

/* Buffers */

/* With no frame, drains the resampler. */
static GstBuffer *
convert (Ffmpeg *self, const AVFrame *frame)
{
  const GstAudioInfo *info = &self->decoder.info;
  int channels = self->to->ch_layout.nb_channels, given = frame ? frame->nb_samples : 0;
  int room = self->resampler ? swr_get_out_samples (self->resampler, given) : given;
  gsize bytes = (gsize) MAX (room, 1) * info->bpf;
  guint8 *data = g_malloc (bytes);
  g_autofree guint8 **planes = g_new (guint8 *, channels);
  int count = given;

  av_samples_fill_arrays (planes, NULL, data, channels, MAX (room, 1), self->to->format, 1);
  if (self->resampler)
    count = swr_convert (self->resampler, planes, room,
        frame ? (const guint8 **) frame->extended_data : NULL, given);
  else if (frame)
    av_samples_copy (planes, frame->extended_data, 0, 0, given, channels, frame->format);
  count = MAX (count, 0) / self->interleaved;

  gboolean planar = info->layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED && count > 0;
  GstBuffer *buffer = gst_buffer_new_wrapped_full (0, data, bytes, 0,
      planar ? bytes : (gsize) count * info->bpf, data, g_free);

  if (planar)
    gst_buffer_add_audio_meta (buffer, info, room, NULL)->samples = count;
  if (self->layout.reorders && count > 0)
    gst_audio_buffer_reorder_channels (buffer, info->finfo->format, channels,
        self->layout.positions, info->position);
  return buffer;
}

static void
stamp (Ffmpeg *self, GstBuffer *buffer)
{
  const AVFrame *frame = self->frame;
  gint64 ns = av_rescale_q (frame->pts, self->demuxer.stream->time_base, NANOSECONDS);
  gint64 duration = av_rescale (frame->nb_samples, GST_SECOND, frame->sample_rate);

  if (frame->pts != AV_NOPTS_VALUE && !self->is_untimed) {
    self->is_untimed = demuxer_is (&self->demuxer, "wav,w64,aiff,au");
    self->ignores_jumps &= !self->demuxer.has_met_damage;
    if (self->origin_ns == AV_NOPTS_VALUE || self->ignores_jumps)
      self->origin_ns = ns - self->end_ns;
    ns = MAX (ns - self->origin_ns, 0);
    /* The formats named here drop whole frames with no word of it, and their times are exact. */
    self->demuxer.has_met_damage |=
        ns - self->end_ns > duration / 10 * 9 && demuxer_is (&self->demuxer, "flac,mpegts");
    GST_BUFFER_PTS (buffer) = self->end_ns = ns;
  }
  /* Ogg's pages have checksums, but the times on its last one do not show a loss before it. */
  self->failed_packets += self->demuxer.has_met_damage && demuxer_is (&self->demuxer, "ogg");
  GST_BUFFER_DURATION (buffer) = duration;
  GST_BUFFER_FLAGS (buffer) |= (self->failed_packets ? GST_BUFFER_FLAG_CORRUPTED : 0) |
      (self->demuxer.has_met_damage ? GST_BUFFER_FLAG_DISCONT : 0);
  self->end_ns += duration;
  self->failed_packets = self->has_concealed;
  self->demuxer.has_met_damage = FALSE;
}

static gboolean
check_end (Ffmpeg *self, GError **error)
{
  Decoder *decoder = &self->decoder;
  gboolean ends_badly =
      !decoder->counts_packets && (self->failed_packets || self->demuxer.has_met_damage);

  /* AC-3 states no length. A tag at its end can pass for a frame or two. */
  decoder->damaged |=
      self->to->nb_samples && self->failed_packets > 2 && demuxer_is (&self->demuxer, "ac3,eac3");
  decoder->may_lack_end = self->demuxer.has_trailing_bytes ||
      (decoder->duration_is_stated && (ends_badly || demuxer_is (&self->demuxer, "flac")));
  /* Even a guess at the duration then shows whether much was lost. */
  decoder->duration_is_stated |= ends_badly && GST_CLOCK_TIME_IS_VALID (decoder->duration);
  return demuxer_check_source (&self->demuxer, error) &&
      (self->to->nb_samples || !self->failed_packets || decoder->damaged ||
          demuxer_fail_without_audio (&self->demuxer, self->failure, self->cause, error));
}

static GstBuffer *
ffmpeg_read (Decoder *decoder, GError **error)
{
  Ffmpeg *self = (Ffmpeg *) decoder;
  GstBuffer *buffer;

  self->pending = self->pending || decode (self, error);
  decoder->damaged |= self->demuxer.truncated;
  if (self->resampler && !(self->pending && same_format (self->frame, self->from))) {
    buffer = convert (self, NULL);
    swr_free (&self->resampler);
    return buffer;
  }
  if (!self->pending) {
    if (!*error)
      check_end (self, error);
    return NULL;
  }
  if (!self->to->nb_samples)
    choose_format (self);
  if (!self->resampler && !same_format (self->frame, self->to) && !make_resampler (self, error))
    return NULL;
  self->pending = FALSE;
  stamp (self, buffer = convert (self, self->frame));
  return buffer;
}

/* Life cycle */

static void
ffmpeg_free (Decoder *decoder)
{
  Ffmpeg *self = (Ffmpeg *) decoder;

  swr_free (&self->resampler);
  av_frame_free (&self->frame);
  av_frame_free (&self->from);
  av_frame_free (&self->to);
  av_packet_free (&self->packet);
  avcodec_free_context (&self->codec);
  demuxer_close (&self->demuxer);
  g_free (self);
}

/* Audio that begins after its video keeps that time. A broadcast's times begin anywhere. */
static void
read_times (Ffmpeg *self)
{
  const AVFormatContext *format = self->demuxer.format;
  const AVStream *stream = self->demuxer.stream;
  gboolean has_own = stream->duration > 0;
  gint64 ns = has_own ? av_rescale_q (stream->duration, stream->time_base, NANOSECONDS)
                      : av_rescale_q (format->duration, AV_TIME_BASE_Q, NANOSECONDS);
  /* Writers of AIFF count GSM in samples, which the demuxer takes for packets. */
  gboolean is_known = ns > 0 && !self->demuxer.streamed &&
      !(demuxer_is (&self->demuxer, "aiff") && stream->codecpar->codec_id == AV_CODEC_ID_GSM);

  self->decoder.counts_packets =
      demuxer_is (&self->demuxer, "mp3,aac,loas,ac3,eac3,dts,truehd,mlp,amr");
  self->decoder.may_pause = demuxer_is (&self->demuxer, "matroska,mov,flv");
  self->decoder.duration = is_known ? (guint64) ns : GST_CLOCK_TIME_NONE;
  self->decoder.duration_is_stated = is_known &&
      format->duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
      (format->nb_streams == 1 || (has_own && !demuxer_is (&self->demuxer, "matroska,asf,flv"))) &&
      !demuxer_is (&self->demuxer, "ogg,hls,aa");
  /* Where the times do not show that Ogg's first pages were lost, no gap can tell of it. */
  self->decoder.damaged = self->demuxer.has_met_damage && !self->demuxer.ogg.start_had_no_error &&
      (format->start_time <= (gint64) (GAP_THRESHOLD / GST_USECOND) ||
          format->start_time >= LONGEST_LOST_START);
  if (self->demuxer.has_met_damage && format->start_time < LONGEST_LOST_START)
    self->origin_ns = 0;
  else if (format->iformat->flags & AVFMT_TS_DISCONT)
    self->origin_ns = AV_NOPTS_VALUE;
  else if (format->start_time > 0)
    self->origin_ns = av_rescale_q (format->start_time, AV_TIME_BASE_Q, NANOSECONDS);
}

Decoder *
ffmpeg_decoder_new (const Source *source, const Request *request, GError **error)
{
  Ffmpeg *self = g_new (Ffmpeg, 1);

  *self = (Ffmpeg){ .decoder = { .read = ffmpeg_read, .free = ffmpeg_free },
    .packet = av_packet_alloc (),
    .frame = av_frame_alloc (),
    .from = av_frame_alloc (),
    .to = av_frame_alloc (),
    .interleaved = 1 };
  if (!demuxer_open (&self->demuxer, source, request, error) || !open_codec (self, error)) {
    ffmpeg_free (&self->decoder);
    return NULL;
  }
  read_times (self);
  /* A resampler's phase depends on where it began. */
  if (self->interleaved == 1 && (!request->rate || request->rate == self->codec->sample_rate))
    demuxer_seek (&self->demuxer);
  return &self->decoder;
}
