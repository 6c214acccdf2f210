/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stock.h"

#include "analysis/frames/average.h"
#include "analysis/frames/framer.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"
#include "analysis/settings/budget.h"
#include "analysis/settings/clock.h"
#include "analysis/settings/error.h"

#include <math.h>
#include <string.h>

#define MAX_BANDS (R2_FFT_MAX_SIZE / 2 + 1)

struct R2Compat {
  R2CompatShape shape;
  const R2RowKernels *kernels;
  size_t frame_samples;
  double offset_db;
  int threshold_db;
  gboolean wants_phase;

  R2Framer *framer;
  R2Transform *transform;
  R2Average *levels, *phases;
  float *power, *bins, *magnitude, *phase;

  /* The interval under way: its length, and what it has had so far. */
  guint64 length, samples, frames, phase_frames;
  /* Fractions of a sample that earlier intervals fell short by, in billionths. */
  guint64 owed;
};

static gboolean
check_shape (const R2CompatShape *shape, size_t frame_samples, GError **error)
{
  double per_channel = (double) r2_framer_footprint (frame_samples, R2_SINGLE) +
      2 * (double) r2_average_footprint (shape->bands) +
      (double) (shape->bytes_per_value + 2 * sizeof (float)) * shape->bands;

  if (!r2_check_memory (shape->channels * per_channel +
              (double) r2_transform_footprint (frame_samples, frame_samples, R2_SINGLE),
          error, "bands %u on %u channel(s)", shape->bands, shape->channels))
    return FALSE;
  if (shape->bands > MAX_BANDS)
    g_set_error (error, R2_ERROR, R2_ERROR_SETTINGS, "bands (%u) is over the limit of %u",
        shape->bands, (guint) MAX_BANDS);
  return shape->bands <= MAX_BANDS;
}

R2Compat *
r2_compat_new (const R2CompatShape *shape, GError **error)
{
  size_t frame_samples = 2 * (size_t) shape->bands - 2;

  if (!check_shape (shape, frame_samples, error))
    return NULL;

  R2Cpu cpu = r2_cpu_best ();
  R2Settings settings = { .frame_samples = (guint) frame_samples,
    .fft_samples = (guint) frame_samples,
    .window = R2_WINDOW_STOCK_HAMMING,
    .precision = R2_SINGLE };
  R2Compat *compat = g_new (R2Compat, 1);

  *compat = (R2Compat){
    .shape = *shape,
    .kernels = r2_row_kernels (cpu),
    .frame_samples = frame_samples,
    .length = r2_ns_to_samples (shape->interval_ns, shape->rate),
    .framer = r2_framer_new (shape->channels, frame_samples, R2_SINGLE),
    .transform = r2_transform_new (&settings, cpu),
    .levels = r2_average_new (shape->channels, shape->bands, cpu),
    .phases = r2_average_new (shape->channels, shape->bands, cpu),
    .power = r2_alloc (sizeof (float) * r2_row_stride (shape->bands)),
    .bins = r2_alloc (sizeof (float) * 2 * shape->bands),
    .magnitude = r2_alloc (sizeof (float) * shape->channels * shape->bands),
    .phase = r2_alloc (sizeof (float) * shape->channels * shape->bands),
  };
  if (!compat->framer || !compat->transform || !compat->levels || !compat->phases ||
      !compat->power || !compat->bins || !compat->magnitude || !compat->phase) {
    r2_compat_free (compat);
    r2_out_of_memory (error);
    return NULL;
  }

  /* The stock element divides by the frame's length, and integers by their largest value. */
  compat->offset_db =
      20 * log10 (r2_transform_taper (compat->transform)->sum / (double) frame_samples);
  if (shape->depth >= 16)
    compat->offset_db -= 20 * log10 (1 - ldexp (1, 1 - (int) shape->depth));
  return compat;
}

void
r2_compat_free (R2Compat *compat)
{
  g_clear_pointer (&compat->framer, r2_framer_free);
  g_clear_pointer (&compat->transform, r2_transform_free);
  g_clear_pointer (&compat->levels, r2_average_free);
  g_clear_pointer (&compat->phases, r2_average_free);
  r2_free (compat->power);
  r2_free (compat->bins);
  r2_free (compat->magnitude);
  r2_free (compat->phase);
  g_free (compat);
}

void
r2_compat_set_options (R2Compat *compat, int threshold_db, gboolean phase)
{
  compat->threshold_db = threshold_db;
  compat->wants_phase = phase;
}

/* As in the stock element, the frames summed so far stay in the sums but are no longer counted. */
void
r2_compat_restart (R2Compat *compat)
{
  compat->samples = compat->frames = compat->phase_frames = compat->owed = 0;
}

gboolean
r2_compat_at_interval_start (const R2Compat *compat)
{
  return compat->samples == 0;
}

static void
add_phases (R2Compat *compat, guint channel, gboolean loud, gboolean add)
{
  float *sums = r2_average_row (compat->phases, channel);

  r2_transform_bins (compat->transform, r2_framer_frame (compat->framer, channel), loud,
      compat->bins);
  for (guint band = 0; band < compat->shape.bands; band++)
    sums[band] =
        (add ? sums[band] : 0) + r2_transform_phase (compat->transform, compat->bins, band);
}

static void
analyse_frame (R2Compat *compat)
{
  gboolean add = r2_average_begin_frame (compat->levels, R2_AVERAGING_MEAN) == R2_COMBINE_ADD;
  gboolean add_phase = compat->wants_phase &&
      r2_average_begin_frame (compat->phases, R2_AVERAGING_MEAN) == R2_COMBINE_ADD;

  for (guint channel = 0; channel < compat->shape.channels; channel++) {
    R2Frame frame = r2_framer_frame (compat->framer, channel);
    gboolean loud = r2_transform_is_loud (compat->transform, frame);

    r2_transform_power (compat->transform, frame, loud, R2_COMBINE_SET, compat->power);
    compat->kernels->decibels (compat->power, compat->shape.bands,
        (float) (compat->offset_db - (loud ? 20 * log10 (R2_ATTENUATION) : 0)),
        (float) compat->threshold_db, add, r2_average_row (compat->levels, channel));
    if (compat->wants_phase)
      add_phases (compat, channel, loud, add_phase);
  }
  compat->frames++;
  compat->phase_frames += compat->wants_phase ? 1 : 0;
}

size_t
r2_compat_feed (R2Compat *compat, R2Source *source, size_t offset, size_t count, guint *notices)
{
  unsigned long mode = r2_denormals_off ();
  size_t done = 0;

  while (done < count && !r2_compat_ready (compat)) {
    size_t to_frame_end = compat->frame_samples - compat->samples % compat->frame_samples;
    size_t step = MIN (MIN (to_frame_end, count - done), compat->length - compat->samples);

    if (step == compat->frame_samples)
      r2_framer_rewind (compat->framer);
    *notices |= r2_framer_append (compat->framer, source, offset + done, step);
    compat->samples += step;
    done += step;
    if (step == to_frame_end || (compat->samples == compat->length && compat->frames == 0))
      analyse_frame (compat);
  }
  r2_denormals_restore (mode);
  return done;
}

gboolean
r2_compat_ready (const R2Compat *compat)
{
  return compat->samples == compat->length && compat->frames > 0;
}

/* Writes the sums in `average` divided by `frames`, or zeros if there were none. */
static const float *
divide (const R2Compat *compat, R2Average *average, guint64 frames, float *out)
{
  double summed = (double) r2_average_frames (average);
  double divisor = (double) frames / (summed * r2_average_close (average));
  size_t bands = compat->shape.bands;

  if (frames == 0)
    return memset (out, 0, sizeof (float) * compat->shape.channels * bands);
  for (guint channel = 0; channel < compat->shape.channels; channel++)
    compat->kernels->divide (r2_average_row (average, channel), bands, (float) divisor,
        out + channel * bands);
  return out;
}

R2CompatResult
r2_compat_take (R2Compat *compat)
{
  const R2CompatShape *shape = &compat->shape;
  R2CompatResult result = { compat->samples,
    divide (compat, compat->levels, compat->frames, compat->magnitude),
    divide (compat, compat->phases, compat->phase_frames, compat->phase) };

  /* A whole sample owed is repaid one interval late. */
  compat->length =
      MAX (1, r2_ns_to_samples (shape->interval_ns, shape->rate)) + compat->owed / R2_NS_PER_SECOND;
  compat->owed = compat->owed % R2_NS_PER_SECOND +
      shape->interval_ns % R2_NS_PER_SECOND * shape->rate % R2_NS_PER_SECOND;
  compat->samples = compat->frames = compat->phase_frames = 0;
  return result;
}
