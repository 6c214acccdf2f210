/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reader.h"

#include <string.h>

#define UNPACK_SAMPLES 2048
#define PREFETCH_BYTES 8192

struct GstRadix2Reader {
  R2Source source;
  GstAudioInfo info;
  R2Cpu cpu;
  /* What the kernels are given: the stream's own format, or the one it unpacks to. */
  R2SampleType type;
  /* NULL if the format needs no unpacking. */
  void *unpacked;
  /* The bytes of one instant: those left over from the last buffer, and scratch for one that
   * straddles two memories. */
  guint8 *leftover, *joined;
  gsize leftover_bytes;

  /* The open buffer, seen as the leftover bytes followed by each memory's. */
  GstMapInfo *maps;
  guint n_maps;
  gsize bytes;
  const GstAudioMeta *meta;
  gboolean silent, reversed;
  size_t all_samples, first, samples;
};

static gboolean
is_planar (const GstRadix2Reader *reader)
{
  return reader->info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED;
}

/* The bytes from `offset` to the end of the memory that holds it. */
static const guint8 *
bytes_at (const GstRadix2Reader *reader, gsize offset, gsize *available)
{
  const GstMapInfo *map = reader->maps;

  if (offset < reader->leftover_bytes) {
    *available = reader->leftover_bytes - offset;
    return reader->leftover + offset;
  }
  for (offset -= reader->leftover_bytes; offset >= map->size; map++)
    offset -= map->size;
  *available = map->size - offset;
  return map->data + offset;
}

static const guint8 *
join (GstRadix2Reader *reader, gsize offset, gsize bytes)
{
  for (gsize done = 0, available; done < bytes; done += available) {
    const guint8 *from = bytes_at (reader, offset + done, &available);

    memcpy (reader->joined + done, from, MIN (available, bytes - done));
  }
  return reader->joined;
}

/* Reads come in bursts, a hop at a time, which is too brief for the hardware's prefetcher. Asking
 * for the next burst now lets it arrive during the transform. */
static void
prefetch_after (const R2Interleaved *in, gsize bytes, gsize available)
{
  gsize end = MIN (available, bytes + MIN (bytes, PREFETCH_BYTES));

  for (gsize at = bytes; at < end; at += R2_CACHE_LINE)
    __builtin_prefetch ((const char *) in->data + at, 0, 2);
}

/* GStreamer 1.28 unpacks 20 bits in 32 as if they lay three bytes apart. So every integer that is
 * 32 bits wide is unpacked as a whole word, and then moved up. */
static void
unpack (const GstAudioFormatInfo *format, const void *in, size_t count, guint32 *out)
{
  gboolean words = GST_AUDIO_FORMAT_INFO_IS_INTEGER (format) && format->width == 32;
  guint32 sign = GST_AUDIO_FORMAT_INFO_IS_SIGNED (format) ? 0 : 1U << 31;
  const GstAudioFormatInfo *whole = words
      ? gst_audio_format_get_info (format->endianness == G_BIG_ENDIAN ? GST_AUDIO_FORMAT_S32BE
                                                                      : GST_AUDIO_FORMAT_S32LE)
      : format;

  whole->unpack_func (whole, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, out, (void *) in, (int) count);
  for (size_t i = 0; words && i < count; i++)
    out[i] = (out[i] << (32 - format->depth)) ^ sign;
}

/* Reads `count` instants of `channels` interleaved samples, from byte `offset` on. */
static guint
read_interleaved (GstRadix2Reader *reader, gsize offset, guint channels, size_t count,
    R2ReadMode mode, double gain, const R2Rows *whole)
{
  R2Rows rows = { whole->data, whole->stride_bytes, whole->channels, whole->precision };
  const GstAudioFormatInfo *format = reader->info.finfo;
  const R2SampleKernels *kernels = r2_sample_kernels (reader->cpu, rows.precision);
  gsize instant_bytes = (gsize) channels * format->width / 8;
  guint notices = 0;

  while (count > 0) {
    gsize available;
    R2Interleaved in = { bytes_at (reader, offset, &available), reader->type, channels, count };

    if (available < instant_bytes) {
      in.data = join (reader, offset, instant_bytes);
      in.count = 1;
    } else if (available < count * instant_bytes) {
      in.count = available / instant_bytes;
    }
    prefetch_after (&in, in.count * instant_bytes, available);
    if (reader->unpacked) {
      in.count = MIN (in.count, MAX (1, UNPACK_SAMPLES / channels));
      /* Unpackers want aligned samples, which `joined` gives them. */
      if (format->width != 24 && (guintptr) in.data % (format->width / 8) != 0)
        in.data = memmove (reader->joined, in.data, in.count * instant_bytes);
      unpack (format, in.data, in.count * channels, reader->unpacked);
      in.data = reader->unpacked;
    }
    notices |= kernels->read (&in, mode, gain, &rows);
    rows.data = (char *) rows.data + in.count * r2_sample_bytes (rows.precision);
    offset += in.count * instant_bytes;
    count -= in.count;
  }
  return notices;
}

static guint
read_planes (GstRadix2Reader *reader, size_t first, size_t count, double gain, const R2Rows *rows)
{
  gsize sample_bytes = reader->info.finfo->width / 8;
  guint notices = 0;

  for (guint channel = 0; channel < (guint) reader->info.channels; channel++) {
    gsize plane = reader->meta ? reader->meta->offsets[channel]
                               : channel * reader->all_samples * sample_bytes;
    gboolean has_own_row = channel < rows->channels;
    R2Rows row = { r2_rows_get (rows, has_own_row ? channel : 0), 0, 1, rows->precision };

    notices |= read_interleaved (reader, plane + first * sample_bytes, 1, count,
        has_own_row ? R2_READ_SPLIT : R2_READ_ADD, gain, &row);
  }
  return notices;
}

static void
reverse_row (void *row, size_t count, R2Precision precision)
{
  for (size_t i = 0; i < count / 2; i++) {
    double held = r2_sample_get (row, i, precision);

    r2_sample_set (row, i, precision, r2_sample_get (row, count - 1 - i, precision));
    r2_sample_set (row, count - 1 - i, precision, held);
  }
}

static guint
read_source (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  GstRadix2Reader *reader = (GstRadix2Reader *) source;
  size_t first = reader->first + (reader->reversed ? reader->samples - offset - count : offset);
  guint channels = reader->info.channels;
  gboolean mix = rows->channels < channels;
  double gain = mix ? 1. / channels : 1;
  guint notices;

  if (reader->silent)
    return r2_read_silence (source, offset, count, rows);
  if (is_planar (reader))
    notices = read_planes (reader, first, count, gain, rows);
  else
    notices = read_interleaved (reader, first * reader->info.bpf, channels, count,
        mix ? R2_READ_MIX : R2_READ_SPLIT, gain, rows);
  for (guint channel = 0; reader->reversed && channel < rows->channels; channel++)
    reverse_row (r2_rows_get (rows, channel), count, rows->precision);
  return notices;
}

GstRadix2Reader *
gst_radix2_reader_new (const GstAudioInfo *info)
{
  static const GstAudioFormat native[] = { [R2_SAMPLE_S16] = GST_AUDIO_FORMAT_S16,
    [R2_SAMPLE_S32] = GST_AUDIO_FORMAT_S32,
    [R2_SAMPLE_F32] = GST_AUDIO_FORMAT_F32,
    [R2_SAMPLE_F64] = GST_AUDIO_FORMAT_F64 };
  gsize scratch_bytes = MAX (UNPACK_SAMPLES, info->channels) * sizeof (double);
  GstRadix2Reader *reader = g_new0 (GstRadix2Reader, 1);

  reader->source.read = read_source;
  reader->info = *info;
  reader->cpu = r2_cpu_best ();
  reader->leftover = g_malloc (info->bpf);
  reader->joined = g_malloc (scratch_bytes);
  reader->maps = g_new0 (GstMapInfo, gst_buffer_get_max_memory ());
  while (reader->type <= R2_SAMPLE_F64 && native[reader->type] != GST_AUDIO_INFO_FORMAT (info))
    reader->type++;
  if (reader->type > R2_SAMPLE_F64) {
    reader->type =
        info->finfo->unpack_format == GST_AUDIO_FORMAT_F64 ? R2_SAMPLE_F64 : R2_SAMPLE_S32;
    reader->unpacked = g_malloc (scratch_bytes);
  }
  return reader;
}

void
gst_radix2_reader_free (GstRadix2Reader *reader)
{
  g_free (reader->unpacked);
  g_free (reader->leftover);
  g_free (reader->joined);
  g_free (reader->maps);
  g_free (reader);
}

static void
unmap (GstRadix2Reader *reader)
{
  while (reader->n_maps > 0) {
    GstMapInfo *map = &reader->maps[--reader->n_maps];

    gst_memory_unmap (map->memory, map);
  }
}

static gboolean
meta_fits (const GstRadix2Reader *reader)
{
  const GstAudioMeta *meta = reader->meta;

  if (meta->info.layout != reader->info.layout || meta->info.channels != reader->info.channels ||
      meta->info.finfo != reader->info.finfo || meta->samples > reader->all_samples)
    return FALSE;
  for (int channel = 0; channel < meta->info.channels; channel++)
    if (meta->offsets[channel] > reader->bytes - meta->samples * (reader->info.finfo->width / 8))
      return FALSE;
  return TRUE;
}

/* Rounds as gst_audio_buffer_clip() does, but leaves the buffer alone. */
static void
clip (GstRadix2Reader *reader, const GstSegment *segment, GstClockTime *pts)
{
  int rate = reader->info.rate;

  if (GST_CLOCK_TIME_IS_VALID (segment->stop)) {
    GstClockTime end = *pts + gst_util_uint64_scale_int (reader->samples, GST_SECOND, rate);
    guint64 after =
        end > segment->stop ? gst_util_uint64_scale_int (end - segment->stop, rate, GST_SECOND) : 0;

    reader->samples -= *pts >= segment->stop ? reader->samples : MIN (after, reader->samples);
  }
  if (*pts < segment->start) {
    guint64 before = gst_util_uint64_scale_int (segment->start - *pts, rate, GST_SECOND);

    reader->first = MIN (before, reader->samples);
    reader->samples -= reader->first;
    *pts = segment->start;
  }
}

gboolean
gst_radix2_reader_open (GstRadix2Reader *reader, GstBuffer *buffer, const GstSegment *segment,
    GstRadix2Audio *audio)
{
  *audio = (GstRadix2Audio){ &reader->source, 0, GST_BUFFER_PTS (buffer),
    GST_BUFFER_IS_DISCONT (buffer) };
  if (audio->discont || is_planar (reader))
    gst_radix2_reader_flush (reader);

  reader->bytes = reader->leftover_bytes;
  for (guint count = gst_buffer_n_memory (buffer); reader->n_maps < count; reader->n_maps++) {
    GstMapInfo *map = &reader->maps[reader->n_maps];

    if (!gst_memory_map (gst_buffer_peek_memory (buffer, reader->n_maps), map, GST_MAP_READ)) {
      unmap (reader);
      return FALSE;
    }
    reader->bytes += map->size;
  }

  reader->all_samples = reader->bytes / reader->info.bpf;
  reader->meta = is_planar (reader) ? gst_buffer_get_audio_meta (buffer) : NULL;
  if (reader->meta && !meta_fits (reader)) {
    unmap (reader);
    return FALSE;
  }
  reader->silent = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP);
  reader->reversed = FALSE;
  reader->first = 0;
  reader->samples = reader->meta ? reader->meta->samples : reader->all_samples;
  if (GST_CLOCK_TIME_IS_VALID (audio->pts))
    clip (reader, segment, &audio->pts);
  audio->samples = reader->samples;
  return TRUE;
}

void
gst_radix2_reader_close (GstRadix2Reader *reader)
{
  gsize whole_bytes = reader->all_samples * reader->info.bpf;
  gsize rest = reader->bytes - whole_bytes;

  if (rest > 0)
    memcpy (reader->leftover, join (reader, whole_bytes, rest), rest);
  reader->leftover_bytes = rest;
  unmap (reader);
}

void
gst_radix2_reader_reverse (GstRadix2Reader *reader)
{
  reader->reversed = TRUE;
}

void
gst_radix2_reader_flush (GstRadix2Reader *reader)
{
  reader->leftover_bytes = 0;
}
