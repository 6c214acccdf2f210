/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts interleaved samples to rows of `real`.
 *
 * Vector loops take the bulk and trust it. The scalar loop takes the remainder, and anything in
 * which they saw a suspect value. Both do the same arithmetic in the same order, so a sample's
 * value never depends on where a buffer was cut. */
#include "samples.h"

#include "simd/vec.h"

#include <float.h>
#include <math.h>

typedef struct {
  const char *in;
  size_t channels;
  size_t count;
  real gain;
  real *out;
  size_t stride;
} Job;

INLINE size_t
width_of (R2SampleType type)
{
  return type == R2_SAMPLE_S16 ? 2 : type == R2_SAMPLE_F64 ? 8 : 4;
}

INLINE double
load_one (const char *in, size_t i, R2SampleType type)
{
  union {
    int16_t s16;
    int32_t s32;
    float f32;
    double f64;
  } sample;

  memcpy (&sample, in + i * width_of (type), width_of (type));
  if (type == R2_SAMPLE_S16)
    return sample.s16;
  if (type == R2_SAMPLE_S32)
    return sample.s32;
  return type == R2_SAMPLE_F32 ? sample.f32 : sample.f64;
}

/* Samples i to i + LANES. */
INLINE vec
load_raw (const Job *job, size_t i, R2SampleType type)
{
  const char *from = job->in + i * width_of (type);
  vint32 s32;
  vdouble f64;

  if (type == R2_SAMPLE_S16)
    return v_load_s16 (from);
  if (type == R2_SAMPLE_F32)
    return v_load_float (from);
  if (type == R2_SAMPLE_S32) {
    memcpy (&s32, from, sizeof s32);
    return __builtin_convertvector(s32, vec);
  }
  memcpy (&f64, from, sizeof f64);
  return __builtin_convertvector(f64, vec);
}

/* Floats add their squares to `energy`, where one that is huge or not finite shows. */
INLINE vec
scale (const Job *job, vec raw, R2SampleType type, vec *energy)
{
  if (type >= R2_SAMPLE_F32)
    *energy += raw * raw;
  return raw * job->gain;
}

INLINE vec
load (const Job *job, size_t i, R2SampleType type, vec *energy)
{
  return scale (job, load_raw (job, i, type), type, energy);
}

/* Each of the vector loops returns how many samples per channel it did. */

INLINE size_t
read_mono (Job job, R2SampleType type, R2ReadMode mode, vec *energy)
{
  size_t i = 0;

  for (; i + LANES <= job.count; i += LANES) {
    vec v = load (&job, i, type, energy);

    v_store (job.out + i, mode == R2_READ_ADD ? v_load (job.out + i) + v : v);
  }
  return i;
}

/* The commonest case: a pair is one 32-bit word, and its halves add exactly. Out of line, its loop
 * does not compete with the others for registers. */
__attribute__ ((noinline)) static size_t
read_s16_pairs (const char *in, size_t count, real gain, bool mixes, real *out, size_t stride)
{
  size_t i = 0;

  for (; i + LANES <= count; i += LANES) {
    vuint32 pairs;

    memcpy (&pairs, in + 4 * i, sizeof pairs);

    vint32 low = (vint32) (pairs << 16) >> 16, high = (vint32) pairs >> 16;
    vint32 first = G_BYTE_ORDER == G_LITTLE_ENDIAN ? low : high;
    vint32 second = G_BYTE_ORDER == G_LITTLE_ENDIAN ? high : low;

    v_store (out + i, __builtin_convertvector(mixes ? first + second : first, vec) * gain);
    if (!mixes)
      v_store (out + stride + i, __builtin_convertvector(second, vec) * gain);
  }
  return i;
}

INLINE size_t
read_stereo (Job job, R2SampleType type, R2ReadMode mode, vec *energy)
{
  size_t i = 0;

  if (type == R2_SAMPLE_S16)
    return read_s16_pairs (job.in, job.count, job.gain, mode == R2_READ_MIX, job.out, job.stride);
  for (; i + LANES <= job.count; i += LANES) {
    vec low = load (&job, 2 * i, type, energy);
    vec high = load (&job, 2 * i + LANES, type, energy);
    vec left = UNZIP (low, high, EVEN);
    vec right = UNZIP (low, high, ODD);

    v_store (job.out + i, mode == R2_READ_MIX ? left + right : left);
    if (mode == R2_READ_SPLIT)
      v_store (job.out + job.stride + i, right);
  }
  return i;
}

/* Transposes tiles of LANES samples by `width` channels. Each load is a whole vector, and reads on
 * past the tile; so the last samples of all are first copied to where there is room after them. */
INLINE size_t
read_many (Job job, R2SampleType type, R2ReadMode mode, int width, vec *energy)
{
  size_t overhang = (LANES - job.channels % LANES) % LANES;
  double last[LANES * LANES + LANES];
  size_t i = 0;

  for (; i + LANES <= job.count; i += LANES) {
    Job strip = job;
    vec sum = { 0 };

    strip.in += i * job.channels * width_of (type);
    if ((job.count - i - LANES) * job.channels < overhang) {
      if (job.channels > LANES)
        break;
      strip.in = memcpy (last, strip.in, LANES * job.channels * width_of (type));
      memset ((char *) last + LANES * job.channels * width_of (type), 0, LANES * width_of (type));
    }
    for (size_t first = 0; first < job.channels; first += LANES) {
      vec tile[LANES];

      UNROLL
      for (int row = 0; row < LANES; row++)
        tile[row] = load_raw (&strip, row * job.channels + first, type);
      v_transpose (tile);
      UNROLL
      for (int row = 0; row < width; row++) {
        if (first + row < job.channels && mode == R2_READ_MIX)
          sum += scale (&job, tile[row], type, energy);
        else if (first + row < job.channels)
          v_store (job.out + (first + row) * job.stride + i, scale (&job, tile[row], type, energy));
      }
    }
    if (mode == R2_READ_MIX)
      v_store (job.out + i, sum);
  }
  return i;
}

INLINE guint
read_scalar (Job job, size_t start, R2SampleType type, R2ReadMode mode)
{
  guint notices = 0;

  for (size_t i = start; i < job.count; i++) {
    real sum = mode == R2_READ_ADD ? job.out[i] : 0;

    for (size_t channel = 0; channel < job.channels; channel++) {
      double sample = load_one (job.in, i * job.channels + channel, type);

      if (type >= R2_SAMPLE_F32 && !(fabs (sample) <= R2_LOUD_SAMPLE)) {
        notices |= fabs (sample) <= FLT_MAX ? R2_NOTICE_LOUD : R2_NOTICE_NOT_FINITE;
        sample = fabs (sample) <= FLT_MAX ? sample : 0;
      }
      if (mode == R2_READ_SPLIT)
        job.out[channel * job.stride + i] = (real) sample * job.gain;
      else
        sum += (real) sample * job.gain;
    }
    /* Rounding can carry a mean of the largest floats over the edge. */
    if (mode != R2_READ_SPLIT)
      job.out[i] = CLAMP (sum, -FLT_MAX, FLT_MAX);
  }
  return notices;
}

INLINE bool
is_ordinary (vec energy)
{
  return v_sum (energy) < (real) (R2_LOUD_SAMPLE * R2_LOUD_SAMPLE / 2);
}

INLINE guint
read_type (Job job, R2SampleType type, R2ReadMode mode)
{
  vec energy = { 0 };
  size_t done;

  /* Adding cannot be done over, so look first. */
  for (size_t i = 0; mode == R2_READ_ADD && i + LANES <= job.count; i += LANES)
    load (&job, i, type, &energy);

  if (!is_ordinary (energy))
    done = 0;
  else if (job.channels == 1)
    done = read_mono (job, type, mode, &energy);
  else if (job.channels == 2)
    done = read_stereo (job, type, mode, &energy);
  else if (LANES > 4 && job.channels <= 4)
    done = read_many (job, type, mode, 4, &energy);
  else if (LANES > 8 && job.channels <= 8)
    done = read_many (job, type, mode, 8, &energy);
  else
    done = read_many (job, type, mode, LANES, &energy);
  return read_scalar (job, is_ordinary (energy) ? done : 0, type, mode);
}

static guint
read_samples (const R2Interleaved *in, R2ReadMode mode, double gain, const R2Rows *rows)
{
  Job job = { in->data, in->channels, in->count, (real) gain, rows->data,
    rows->stride_bytes / sizeof (real) };

  switch (in->type) {
    case R2_SAMPLE_S16:
      job.gain *= (real) 0x1p-15;
      return read_type (job, R2_SAMPLE_S16, mode);
    case R2_SAMPLE_S32:
      job.gain *= (real) 0x1p-31;
      return read_type (job, R2_SAMPLE_S32, mode);
    case R2_SAMPLE_F32:
      return read_type (job, R2_SAMPLE_F32, mode);
    default:
      return read_type (job, R2_SAMPLE_F64, mode);
  }
}

const R2SampleKernels INSTANCE (r2_samples) = { .read = read_samples };
