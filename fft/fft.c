/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans: choosing a kernel, and handing it the work. */
#include "grid.h"
#include "simd/instances.h"

#include <stdlib.h>

R2_INSTANCE_TABLE (R2Kernel, kernels, r2_fft);
R2_INSTANCE_TABLE (R2Kernel, mixed_kernels, r2_mixed);
R2_INSTANCE_TABLE (R2Kernel, chirp_kernels, r2_chirp);
R2_INSTANCE_TABLE (R2Kernel, short_kernels, r2_short);
R2_INSTANCE_TABLE (R2Kernel, lane_kernels, r2_lanes);

#define SMALL_SQUARE 16

static bool
is_power_of_two (size_t n)
{
  return (n & (n - 1)) == 0;
}

/* The length of the convolution in chirp_tmpl.c. */
static size_t
chirp_points (size_t size)
{
  return r2_next_power_of_two (size % 2 ? size + size / 2 : size);
}

/* Transforms too short for a kernel's vectors go to a narrower one. */
static const R2Kernel *
choose_kernel (const R2Fft *fft)
{
  R2Precision precision = fft->precision;
  R2Cpu cpu = fft->cpu;
  size_t points = fft->points;

  for (int each = cpu; each >= 0; each--) {
    const R2Kernel *square = short_kernels[each][precision];

    /* On eight lanes, the vector kernel is faster than the square with its untangling. */
    if (square &&
        (square->min_points == fft->size ||
            (square->min_points == points && points == SMALL_SQUARE)))
      return square;
  }
  while (!kernels[cpu][precision] || points < kernels[cpu][precision]->min_points)
    cpu--;
  return kernels[cpu][precision];
}

/* A mixed length gets the widest kernel whose grid it fills. NULL if it has a prime above 7. */
static const R2Kernel *
choose_mixed_kernel (R2Fft *fft)
{
  for (int cpu = fft->cpu; cpu >= 0; cpu--) {
    const R2Kernel *kernel = mixed_kernels[cpu][fft->precision];

    if (kernel && r2_grid_choose (fft, kernel->min_points))
      return kernel;
  }
  return NULL;
}

static R2Fft *
prepared (R2Fft *fft)
{
  if (fft->kernel->prepare (fft))
    return fft;
  r2_fft_free (fft);
  return NULL;
}

static R2Fft *
make_plan (size_t size, bool real_input, R2Precision precision, R2Cpu cpu)
{
  R2Fft *fft = size >= 2 && r2_cpu_runs (cpu) ? malloc (sizeof *fft) : NULL;

  if (!fft)
    return NULL;
  *fft = (R2Fft){ .precision = precision, .cpu = cpu, .real_input = real_input, .size = size };
  if (is_power_of_two (size)) {
    fft->points = real_input ? size / 2 : size;
    fft->kernel = choose_kernel (fft);
  } else {
    fft->kernel = choose_mixed_kernel (fft);
  }
  if (!fft->kernel) {
    fft->points = chirp_points (size);
    fft->kernel = chirp_kernels[cpu][precision];
  }
  return prepared (fft);
}

R2Fft *
r2_fft_new_complex (size_t size, R2Precision precision, R2Cpu cpu)
{
  if (size > 2 * R2_FFT_MAX_SIZE || !is_power_of_two (size))
    return NULL;
  return make_plan (size, false, precision, cpu);
}

R2Fft *
r2_fft_new_real (size_t size, R2Precision precision, R2Cpu cpu)
{
  return size <= R2_FFT_MAX_SIZE ? make_plan (size, true, precision, cpu) : NULL;
}

size_t
r2_fft_lanes (size_t size, R2Cpu cpu)
{
  size_t lanes = r2_cpu_runs (cpu) ? lane_kernels[cpu][R2_SINGLE]->min_points : 0;
  R2Dimension dimension;

  return size >= lanes && size % 2 == 0 && size <= R2_FFT_MAX_SIZE && lanes > 0 &&
          r2_grid_factorise (&dimension, size / 2, lanes)
      ? lanes
      : 0;
}

R2Fft *
r2_fft_new_lanes (size_t size, R2Cpu cpu)
{
  size_t lanes = r2_fft_lanes (size, cpu);
  R2Fft *fft = lanes ? malloc (sizeof *fft) : NULL;

  if (!fft)
    return NULL;
  *fft = (R2Fft){ .kernel = lane_kernels[cpu][R2_SINGLE],
    .cpu = cpu,
    .real_input = true,
    .size = size,
    .points = size / 2 };
  r2_grid_factorise (&fft->down, fft->points, lanes);
  return prepared (fft);
}

void
r2_fft_free (R2Fft *fft)
{
  while (fft) {
    R2Fft *core = fft->core;

    r2_free (fft->twiddles);
    r2_free (fft->down.order);
    r2_free (fft->across.order);
    r2_free (fft->filter);
    free (fft);
    fft = core;
  }
}

size_t
r2_fft_work_bytes (const R2Fft *fft)
{
  return fft->work_bytes;
}

size_t
r2_fft_real_footprint (size_t size, R2Precision precision)
{
  /* Chirp-z has the chirp, and five arrays of pairs: filter, twiddles, and three to work in. A
   * mixed radix needs less. */
  size_t reals = is_power_of_two (size) ? 3 * size : 2 * size + 12 * chirp_points (size);

  return reals * r2_sample_bytes (precision);
}

void
r2_fft_forward (const R2Fft *fft, const void *in, void *out, void *work)
{
  fft->kernel->transform (fft, in, out, false, work);
}

void
r2_fft_inverse (const R2Fft *fft, const void *in, void *out, void *work)
{
  fft->kernel->transform (fft, in, out, true, work);
}

void
r2_fft_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  fft->kernel->real (fft, samples, window, bins, work);
}

void
r2_fft_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  fft->kernel->power (fft, samples, window, combine, power, work);
}

void
r2_fft_power_in_lanes (const R2Fft *fft, const float *frames, size_t stride, const float *window,
    float *power, void *work)
{
  fft->kernel->power_in_lanes (fft, frames, stride, window, power, work);
}
