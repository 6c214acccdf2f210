/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channels.h"

#include "analysis/kernels/waveform.h"

#define SCRATCH_SAMPLES 4096
#define PROBE_SAMPLES 32
/* While a fault is undecided; otherwise there is one probe a second. */
#define PROBES_PER_SECOND 8
#define FAULTY_PROBES_TO_WARN (2 * PROBES_PER_SECOND)
/* The power of the channels' sum, as a share of what unrelated channels would give. */
#define CANCELLED_SHARE 0.03
/* A channel with less than this share of the strongest one's power has only noise or crosstalk. */
#define SILENT_SHARE 1e-3
/* The largest sample of 16 bits. */
#define FULL_SCALE (32767. / 32768)
#define SILENT_POWER 1e-8

static gboolean
is_selected (const R2Config *config)
{
  return config->stream_channels > config->inputs &&
      (config->settings.channel >= 0 || config->is_side);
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
r2_channels_init (R2Channels *channels, const R2Config *config, gboolean warns_of_silent)
{
  gboolean mixes = config->stream_channels > config->channels && !is_selected (config);
  size_t length = MAX (SCRATCH_SAMPLES / config->stream_channels, 1);

  *channels = (R2Channels){ .selection = { read_selection },
    .config = config,
    .length = length,
    .cancelled.is_watched = mixes && config->inputs == 1,
    .silent.is_watched = mixes && warns_of_silent };
  channels->rows = (R2Rows){ r2_alloc (config->stream_channels * length * sizeof (double)),
    length * sizeof (double), config->stream_channels, R2_DOUBLE };
  channels->energies = g_new0 (double, config->stream_channels);
  return channels->rows.data != NULL;
}

void
r2_channels_clear (R2Channels *channels)
{
  g_clear_pointer (&channels->rows.data, r2_free);
  g_clear_pointer (&channels->energies, g_free);
}

/* Returns whether it is time to warn. */
static gboolean
count_probe (R2FaultCount *fault, gboolean is_faulty)
{
  fault->faulty_probes = is_faulty ? fault->faulty_probes + 1 : 0;
  fault->has_passed |= !is_faulty;
  return fault->is_watched && fault->faulty_probes == FAULTY_PROBES_TO_WARN;
}

static gboolean
is_undecided (const R2FaultCount *fault)
{
  return fault->is_watched && fault->faulty_probes < FAULTY_PROBES_TO_WARN &&
      (fault->faulty_probes > 0 || !fault->has_passed);
}

static void
add_to_probe (R2Channels *channels, R2Source *stream, size_t offset, size_t count)
{
  double sums[PROBE_SAMPLES] = { 0 };

  stream->read (stream, offset, count, &channels->rows);
  for (guint channel = 0; channel < channels->rows.channels; channel++) {
    const double *samples = r2_rows_get (&channels->rows, channel);

    for (size_t i = 0; i < count; i++) {
      sums[i] += samples[i];
      channels->energies[channel] += samples[i] * samples[i];
    }
  }
  for (size_t i = 0; i < count; i++)
    channels->sum_energy += sums[i] * sums[i];
  channels->probed += count;
}

/* Judges the samples that were probed, if there are any, and empties the probe. */
static guint
end_probe (R2Channels *channels)
{
  double together = channels->sum_energy, apart = 0, least = G_MAXDOUBLE, greatest = 0;
  double silent_energy = SILENT_POWER * (double) channels->probed;

  for (guint channel = 0; channel < channels->rows.channels; channel++) {
    apart += channels->energies[channel];
    least = MIN (least, channels->energies[channel]);
    greatest = MAX (greatest, channels->energies[channel]);
    channels->energies[channel] = 0;
  }
  channels->sum_energy = 0;
  channels->probed = 0;
  if (apart <= silent_energy)
    return 0;
  return (count_probe (&channels->cancelled, together < CANCELLED_SHARE * apart)
                 ? R2_NOTICE_CANCELLED
                 : 0) |
      (count_probe (&channels->silent, least < SILENT_SHARE * greatest) ? R2_NOTICE_SILENT_CHANNEL
                                                                        : 0);
}

guint
r2_channels_watch (R2Channels *channels, R2Source *stream, size_t offset, size_t count)
{
  guint rate = channels->config->rate, notices = 0;

  while ((channels->cancelled.is_watched || channels->silent.is_watched) &&
      channels->to_next_probe < count) {
    size_t at = channels->to_next_probe;
    size_t step = MIN (count - at, MIN (PROBE_SAMPLES - channels->probed, channels->length));

    add_to_probe (channels, stream, offset + at, step);
    channels->to_next_probe += step;
    if (channels->probed < PROBE_SAMPLES)
      continue;
    notices |= end_probe (channels);
    channels->to_next_probe +=
        (is_undecided (&channels->cancelled) || is_undecided (&channels->silent)
                ? rate / PROBES_PER_SECOND
                : rate);
  }
  channels->to_next_probe -= MIN (count, channels->to_next_probe);
  return notices;
}

/* Returns whether the fault was there throughout. */
static gboolean
reset_count (R2FaultCount *fault)
{
  gboolean throughout = fault->is_watched && fault->faulty_probes > 0 && !fault->has_passed;

  *fault = (R2FaultCount){ .is_watched = fault->is_watched };
  return throughout;
}

guint
r2_channels_end_run (R2Channels *channels)
{
  guint notices = end_probe (channels);

  channels->to_next_probe = 0;
  return notices | (reset_count (&channels->cancelled) ? R2_NOTICE_CANCELLED : 0) |
      (reset_count (&channels->silent) ? R2_NOTICE_SILENT_CHANNEL : 0);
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
