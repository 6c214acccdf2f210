#include "averager.h"

#include "analysis/frames/average.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"

#define NO_FRAME G_MININT64
#define KEPT_FRAMES 4

struct R2Track {
  R2Resolution resolution;
  const R2RowKernels *kernels;
  R2Transform *transform;
  R2Average *average;
  size_t stride;
  /* Bins below this one are of no use. */
  size_t first;
  /* The middle of the span's next frame; NO_FRAME between spans. */
  gint64 next;
  /* Frames that spans share are kept: a row per input for each, and their middles. */
  float *kept;
  gint64 kept_middles[KEPT_FRAMES];
  float *rows;
};

double
r2_track_footprint (const R2Resolution *resolution)
{
  size_t points = resolution->points;

  return (double) r2_transform_footprint (points, points, resolution->config.settings.precision) +
      (1. + KEPT_FRAMES / 2.) * resolution->config.inputs *
      (double) r2_average_footprint (points / 2 + 1);
}

R2Track *
r2_track_new (const R2Resolution *resolution)
{
  const R2Config *config = &resolution->config;
  size_t stride = r2_row_stride (resolution->points / 2 + 1);
  R2Track *track = g_new (R2Track, 1);

  *track = (R2Track){
    .resolution = *resolution,
    .kernels = r2_row_kernels (config->cpu),
    .average = r2_average_new (config->inputs, resolution->points / 2 + 1, config->cpu),
    .stride = stride,
    .first = (size_t) MAX (MIN (config->fade_in.from, config->first_bin) - 4, 0) / R2_ROW_PADDING *
        R2_ROW_PADDING,
    .kept = r2_alloc (KEPT_FRAMES * stride * config->inputs * sizeof (float)),
    .rows = r2_alloc (config->channels * stride * sizeof (float)),
  };
  if (track->average && track->kept && track->rows)
    r2_track_restart (track);
  else
    g_clear_pointer (&track, r2_track_free);
  return track;
}

void
r2_track_free (R2Track *track)
{
  g_clear_pointer (&track->transform, r2_transform_free);
  g_clear_pointer (&track->average, r2_average_free);
  r2_free (track->kept);
  r2_free (track->rows);
  g_free (track);
}

gboolean
r2_track_set_remove_dc (R2Track *track, gboolean remove_dc)
{
  const R2Resolution *resolution = &track->resolution;
  R2Settings settings = { .frame_samples = (guint) resolution->points,
    .fft_samples = (guint) resolution->points,
    .remove_dc = remove_dc,
    .window = R2_WINDOW_HANN,
    .precision = resolution->config.settings.precision };

  if (track->transform && !r2_transform_suits (track->transform, &settings))
    g_clear_pointer (&track->transform, r2_transform_free);
  if (!track->transform)
    track->transform = r2_transform_new (&settings, resolution->config.cpu);
  return track->transform != NULL;
}

void
r2_track_restart (R2Track *track)
{
  track->next = NO_FRAME;
  for (int i = 0; i < KEPT_FRAMES; i++)
    track->kept_middles[i] = NO_FRAME;
  r2_average_close (track->average);
}

static void
transform (R2Track *track, R2Cascade *cascade, R2Combine combine, float *rows)
{
  const R2Resolution *resolution = &track->resolution;
  R2Rows samples = r2_cascade_frame (cascade, resolution->level,
      (track->next >> resolution->level) - (gint64) resolution->points / 2, resolution->points);

  for (guint channel = 0; channel < samples.channels; channel++)
    r2_transform_power (track->transform,
        (R2Frame){ r2_rows_get (&samples, channel), 0, resolution->points, FALSE }, FALSE, combine,
        rows + channel * track->stride);
}

static void
add_frame (R2Track *track, R2Cascade *cascade, double share)
{
  const R2Resolution *resolution = &track->resolution;
  R2Combine combine = r2_average_begin_frame (track->average, R2_AVERAGING_MEAN);
  size_t slot = (size_t) (track->next >> __builtin_ctzll ((guint64) resolution->hop)) % KEPT_FRAMES;
  float *kept = track->kept + slot * resolution->config.inputs * track->stride;

  if (share == (double) resolution->hop) {
    transform (track, cascade, combine, r2_average_row (track->average, 0));
    return;
  }
  if (track->kept_middles[slot] != track->next)
    transform (track, cascade, R2_COMBINE_SET, kept);
  track->kept_middles[slot] = track->next;
  for (guint channel = 0; channel < resolution->config.inputs; channel++)
    track->kernels->combine (kept + channel * track->stride + track->first,
        resolution->config.bins - track->first, (float) (share / (double) resolution->hop), combine,
        r2_average_row (track->average, channel) + track->first);
}

/* The run may end anywhere between two frames, and its fade is folded evenly only if they blend. */
static double
handover (const R2Resolution *resolution, const R2Span *span, gint64 middle)
{
  gboolean near_end = span->run_samples > 0 && middle > span->run_samples - resolution->radius;

  return r2_span_handover (span, middle, resolution->hop, resolution->blended || near_end);
}

void
r2_track_follow (R2Track *track, R2Cascade *cascade, const R2Span *span, gint64 samples)
{
  const R2Resolution *resolution = &track->resolution;
  gint64 hop = resolution->hop;
  gint64 radius = resolution->radius;
  gint64 last = span->to - 1 + hop;

  /* Near an end of the run, frames beyond it fold into the span. A hop is a power of two. */
  if (track->next == NO_FRAME)
    track->next = span->from < radius + hop ? -(radius & -hop) : span->from & -hop;
  if (span->run_samples == 0)
    last = MIN (last, samples - radius);
  else if (span->to > samples - radius - hop)
    last = samples + radius;

  for (double before = handover (resolution, span, track->next - hop); track->next <= last;
       track->next += hop) {
    double after = handover (resolution, span, track->next);

    if (after > before)
      add_frame (track, cascade, after - before);
    before = after;
  }
}

void
r2_track_close (R2Track *track, const R2Span *span, R2Combine combine)
{
  const R2Config *config = &track->resolution.config;
  double frames = (double) r2_average_frames (track->average);
  double factor = frames * r2_average_close (track->average) * (double) track->resolution.hop /
      (double) (span->to - span->from);

  if (config->inputs > config->channels)
    r2_average_mix (track->average);
  for (guint channel = 0; channel < config->channels; channel++)
    track->kernels->combine (r2_average_row (track->average, channel) + track->first,
        config->bins - track->first, (float) factor, combine,
        r2_track_row (track, channel) + track->first);
  track->next = NO_FRAME;
}

float *
r2_track_row (R2Track *track, guint channel)
{
  return track->rows + channel * track->stride;
}
