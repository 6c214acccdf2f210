/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "averager.h"

#include "analysis/frames/average.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"

#define NO_FRAME G_MININT64
#define KEPT_FRAMES 4

struct R2Averager {
  R2Resolution resolution;
  const R2RowKernels *kernels;
  R2Transform *transform;
  R2Average *average;
  size_t stride;
  /* Bins below this one are of no use. */
  size_t first;
  /* The middle of the span's next frame; NO_FRAME between spans. */
  gint64 next;
  /* Frames that spans share are kept: a row per channel for each, and their middles. */
  float *kept;
  gint64 kept_middles[KEPT_FRAMES];
  float *rows;
  double span_factor;
};

double
r2_averager_footprint (const R2Resolution *resolution)
{
  size_t points = resolution->points;

  return (double) r2_transform_footprint (points, points, resolution->config.settings.precision) +
      (1. + KEPT_FRAMES / 2.) * resolution->config.channels *
      (double) r2_average_footprint (points / 2 + 1);
}

R2Averager *
r2_averager_new (const R2Resolution *resolution)
{
  const R2Config *config = &resolution->config;
  size_t stride = r2_row_stride (resolution->points / 2 + 1);
  R2Averager *averager = g_new (R2Averager, 1);

  *averager = (R2Averager){
    .resolution = *resolution,
    .kernels = r2_row_kernels (config->cpu),
    .average = r2_average_new (config->channels, resolution->points / 2 + 1, config->cpu),
    .stride = stride,
    .first = (size_t) MAX (MIN (config->fade_in.from, config->first_bin) - 4, 0) / R2_ROW_PADDING *
        R2_ROW_PADDING,
    .kept = r2_alloc (KEPT_FRAMES * stride * config->channels * sizeof (float)),
    .rows = r2_alloc (config->channels * stride * sizeof (float)),
  };
  if (averager->average && averager->kept && averager->rows)
    r2_averager_restart (averager);
  else
    g_clear_pointer (&averager, r2_averager_free);
  return averager;
}

void
r2_averager_free (R2Averager *averager)
{
  g_clear_pointer (&averager->transform, r2_transform_free);
  g_clear_pointer (&averager->average, r2_average_free);
  r2_free (averager->kept);
  r2_free (averager->rows);
  g_free (averager);
}

gboolean
r2_averager_set_remove_dc (R2Averager *averager, gboolean remove_dc)
{
  const R2Resolution *resolution = &averager->resolution;
  R2Settings settings = { .frame_samples = (guint) resolution->points,
    .fft_samples = (guint) resolution->points,
    .remove_dc = remove_dc,
    .null_dc = remove_dc && resolution->config.settings.null_dc,
    .window = R2_WINDOW_HANN,
    .precision = resolution->config.settings.precision };

  if (averager->transform && !r2_transform_matches (averager->transform, &settings))
    g_clear_pointer (&averager->transform, r2_transform_free);
  if (!averager->transform)
    averager->transform = r2_transform_new (&settings, resolution->config.cpu);
  return averager->transform != NULL;
}

void
r2_averager_restart (R2Averager *averager)
{
  averager->next = NO_FRAME;
  for (int i = 0; i < KEPT_FRAMES; i++)
    averager->kept_middles[i] = NO_FRAME;
  r2_average_close (averager->average);
}

/* With channel-mix=power there is one row, and the inputs' powers add up in it. */
static void
transform (R2Averager *averager, R2Cascade *cascade, R2Combine combine, float *rows)
{
  const R2Resolution *resolution = &averager->resolution;
  R2Rows samples = r2_cascade_frame (cascade, resolution->level,
      (averager->next >> resolution->level) - (gint64) resolution->points / 2, resolution->points);
  gboolean mixes = resolution->config.channels < samples.channels;

  for (guint input = 0; input < samples.channels; input++)
    r2_transform_power (averager->transform,
        (R2Frame){ r2_rows_get (&samples, input), 0, resolution->points, FALSE }, FALSE,
        mixes && input > 0 ? R2_COMBINE_ADD : combine,
        mixes ? rows : rows + input * averager->stride);
}

static void
add_frame (R2Averager *averager, R2Cascade *cascade, double share)
{
  const R2Resolution *resolution = &averager->resolution;
  R2Combine combine = r2_average_begin_frame (averager->average, R2_AVERAGING_MEAN);
  float *sums = r2_average_row (averager->average, 0);

  if (share == (double) resolution->hop) {
    transform (averager, cascade, combine, sums);
    return;
  }

  size_t slot =
      (size_t) (averager->next >> __builtin_ctzll ((guint64) resolution->hop)) % KEPT_FRAMES;
  size_t floats = resolution->config.channels * averager->stride;
  float *kept = averager->kept + slot * floats;

  if (averager->kept_middles[slot] != averager->next)
    transform (averager, cascade, R2_COMBINE_SET, kept);
  averager->kept_middles[slot] = averager->next;
  for (size_t at = averager->first; at < floats; at += averager->stride)
    averager->kernels->combine (kept + at, resolution->config.bins - averager->first,
        (float) (share / (double) resolution->hop), combine, sums + at);
}

/* The run may end anywhere between two frames, and its fade is folded evenly only if they blend. */
static double
handover (const R2Resolution *resolution, const R2Span *span, gint64 middle)
{
  gboolean near_end = span->run_samples > 0 && middle > span->run_samples - resolution->radius;

  return r2_span_handover (span, middle, resolution->hop, resolution->blended || near_end);
}

void
r2_averager_follow (R2Averager *averager, R2Cascade *cascade, const R2Span *span, gint64 samples)
{
  const R2Resolution *resolution = &averager->resolution;
  gint64 hop = resolution->hop;
  gint64 radius = resolution->radius;
  gint64 last = span->to - 1 + hop;

  /* Near an end of the run, frames beyond it fold into the span. A hop is a power of two. */
  if (averager->next == NO_FRAME)
    averager->next = span->from < radius + hop ? -(radius & -hop) : span->from & -hop;
  if (span->run_samples == 0)
    last = MIN (last, samples - radius);
  else if (span->to > samples - radius - hop)
    last = samples + radius;
  if (averager->next > last)
    return;

  for (double before = handover (resolution, span, averager->next - hop); averager->next <= last;
       averager->next += hop) {
    double after = handover (resolution, span, averager->next);

    if (after > before)
      add_frame (averager, cascade, after - before);
    before = after;
  }
}

void
r2_averager_close (R2Averager *averager, const R2Span *span, gint64 start, R2Combine combine)
{
  const R2Config *config = &averager->resolution.config;
  double frames = (double) r2_average_frames (averager->average);
  double factor = frames * r2_average_close (averager->average) *
      (double) (averager->resolution.hop * config->channels) /
      ((double) (span->to - span->from) * config->inputs);
  double share = combine == R2_COMBINE_ADD
      ? (double) (span->to - span->from) / (double) (span->to - start)
      : 1;
  size_t count = config->bins - averager->first;

  for (guint channel = 0; channel < config->channels; channel++) {
    float *row = r2_averager_row (averager, channel) + averager->first;

    if (share < 1)
      averager->kernels->combine (row, count, (float) (1 - share), R2_COMBINE_SET, row);
    averager->kernels->combine (r2_average_row (averager->average, channel) + averager->first,
        count, (float) (factor * share), combine, row);
  }
  averager->span_factor = factor;
  averager->next = NO_FRAME;
}

void
r2_averager_silence (R2Averager *averager)
{
  memset (averager->rows, 0,
      averager->resolution.config.channels * averager->stride * sizeof (float));
}

float *
r2_averager_span_row (R2Averager *averager, guint channel, double *factor)
{
  *factor = averager->span_factor;
  return r2_average_row (averager->average, channel);
}

float *
r2_averager_row (R2Averager *averager, guint channel)
{
  return averager->rows + channel * averager->stride;
}
