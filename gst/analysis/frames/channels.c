#include "channels.h"

#include "analysis/kernels/waveform.h"

#define SCRATCH_SAMPLES 4096
#define LOOK_SAMPLES 32
/* While there is doubt; otherwise there is one look a second. */
#define LOOKS_PER_SECOND 8
#define LOOKS_TO_CONVICT (2 * LOOKS_PER_SECOND)
/* The power of the channels' sum, as a share of what unrelated channels would give. */
#define CANCELLED_SHARE 0.03
/* The largest sample of 16 bits. */
#define FULL_SCALE (32767. / 32768)
#define SILENT_POWER 1e-8

static gboolean
is_selected (const R2Config *config)
{
  return config->stream_channels > config->inputs &&
      (config->settings.channel >= 0 || config->settings.channel_mix == R2_MIX_SIDE);
}

static gboolean
is_watched (const R2Config *config)
{
  return config->stream_channels > config->inputs && !is_selected (config);
}

static guint
read_selection (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  R2Channels *channels = (R2Channels *) source;
  int channel = channels->config->settings.channel;
  const double *first = r2_rows_get (&channels->rows, MAX (channel, 0));
  const double *second = r2_rows_get (&channels->rows, 1);
  guint notices = 0;

  for (size_t done = 0, step; done < count; done += step) {
    step = MIN (count - done, channels->length);
    notices |= channels->stream->read (channels->stream, offset + done, step, &channels->rows);
    for (size_t i = 0; i < step; i++)
      r2_sample_set (rows->data, done + i, rows->precision,
          channel < 0 ? (first[i] - second[i]) / 2 : first[i]);
  }
  return notices;
}

R2Source *
r2_channels_select (R2Channels *channels, R2Source *stream)
{
  channels->stream = stream;
  return is_selected (channels->config) ? &channels->selection : stream;
}

gboolean
r2_channels_init (R2Channels *channels, const R2Config *config)
{
  size_t length = MAX (SCRATCH_SAMPLES / config->stream_channels, 1);

  *channels = (R2Channels){ .selection = { read_selection }, .config = config, .length = length };
  channels->rows = (R2Rows){ r2_alloc (config->stream_channels * length * sizeof (double)),
    length * sizeof (double), config->stream_channels, R2_DOUBLE };
  return channels->rows.data != NULL;
}

void
r2_channels_clear (R2Channels *channels)
{
  g_clear_pointer (&channels->rows.data, r2_free);
}

static void
look (R2Channels *channels, R2Source *stream, size_t offset, size_t count)
{
  double together = 0, apart = 0;

  stream->read (stream, offset, count, &channels->rows);
  for (size_t i = 0; i < count; i++) {
    double sum = 0;

    for (guint channel = 0; channel < channels->rows.channels; channel++) {
      double sample = ((const double *) r2_rows_get (&channels->rows, channel))[i];

      sum += sample;
      apart += sample * sample;
    }
    together += sum * sum;
  }
  if (apart < SILENT_POWER * (double) count)
    return;
  channels->cancelled = together < CANCELLED_SHARE * apart ? channels->cancelled + 1 : 0;
  channels->was_sound |= channels->cancelled == 0;
}

guint
r2_channels_watch (R2Channels *channels, R2Source *stream, size_t offset, size_t count)
{
  guint rate = channels->config->rate;

  while (is_watched (channels->config) && channels->to_next_look < count) {
    size_t at = channels->to_next_look;

    look (channels, stream, offset + at, MIN (count - at, MIN (LOOK_SAMPLES, channels->length)));
    if (channels->cancelled == LOOKS_TO_CONVICT)
      return R2_NOTICE_CANCELLED;
    channels->to_next_look += LOOK_SAMPLES +
        (channels->was_sound && !channels->cancelled ? rate : rate / LOOKS_PER_SECOND);
  }
  channels->to_next_look -= MIN (count, channels->to_next_look);
  return 0;
}

guint
r2_channels_end_run (R2Channels *channels)
{
  gboolean throughout = channels->cancelled > 0 && !channels->was_sound;

  channels->to_next_look = channels->cancelled = 0;
  channels->was_sound = FALSE;
  return throughout ? R2_NOTICE_CANCELLED : 0;
}

size_t
r2_channels_find_overload (R2Channels *channels, R2Source *stream, size_t offset, size_t count)
{
  const R2WaveformKernels *kernels = r2_waveform_kernels (channels->config->cpu, R2_SINGLE);
  int only = channels->config->settings.channel;
  R2Rows rows = channels->rows;
  size_t first = count;

  rows.precision = R2_SINGLE;
  for (size_t done = 0, step; done < first; done += step) {
    step = MIN (count - done, channels->length);
    stream->read (stream, offset + done, step, &rows);
    for (guint channel = MAX (only, 0); channel < (only < 0 ? rows.channels : only + 1U);
         channel++) {
      const float *row = r2_rows_get (&rows, channel);
      size_t clear = kernels->largest (row, step) < FULL_SCALE ? step : 0;

      while (clear < step && ABS (row[clear]) < FULL_SCALE)
        clear++;
      first = clear < step ? MIN (first, done + clear) : first;
    }
  }
  return first;
}
