#include "channels.h"

#define SCRATCH_SAMPLES 4096
#define LOOK_SAMPLES 32
/* While there is doubt; otherwise there is one look a second. */
#define LOOKS_PER_SECOND 8
#define LOOKS_TO_CONVICT (2 * LOOKS_PER_SECOND)
/* The power of the channels' sum, as a share of what unrelated channels would give. */
#define CANCELLED_SHARE 0.03
#define SILENT_POWER 1e-8

static gboolean
is_watched (const R2Config *config)
{
  return config->stream_channels > config->inputs;
}

gboolean
r2_channels_init (R2Channels *channels, const R2Config *config)
{
  size_t length = MAX (SCRATCH_SAMPLES / config->stream_channels, 1);

  *channels = (R2Channels){ .config = config, .length = length };
  if (!is_watched (config))
    return TRUE;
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
