/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fourier transforms on a power-of-two, bit-reversal core.
 *
 * Make a plan, run it, free it. A plan never changes once made, so threads may share it; each
 * brings its own work area of r2_fft_work_bytes() from r2_alloc(). Running allocates nothing.
 *
 * Data is float or double, as the plan's precision says, and needs only that type's alignment.
 * Complex values are (re, im) pairs in natural order. Nothing is scaled: forward then inverse
 * multiplies by the size. Input, output and work area must not overlap. */
#pragma once

#include "alloc.h"

#include <stdbool.h>
#include <stddef.h>

#define R2_FFT_MAX_SIZE ((size_t) 1 << 22)

/* Instruction sets. Within one architecture, each can run the ones before it. */
typedef enum {
  R2_CPU_SCALAR,
  R2_CPU_SSE2,
  R2_CPU_AVX2,
  R2_CPU_AVX512,
  R2_CPU_NEON,
  R2_CPU_COUNT
} R2Cpu;

typedef enum {
  R2_SINGLE,
  R2_DOUBLE
} R2Precision;

/* How a frame's power joins what the output already holds. */
typedef enum {
  R2_COMBINE_SET,
  R2_COMBINE_ADD,
  R2_COMBINE_MAX
} R2Combine;

typedef struct R2Fft R2Fft;

/* A new plan is NULL for a size out of range, a CPU level that cannot run here, or lack of memory.
 * Complex sizes are powers of two up to twice R2_FFT_MAX_SIZE, which the longest chirp-z needs.
 * Real sizes are anything from 2 to R2_FFT_MAX_SIZE. */
R2Fft *r2_fft_new_complex (size_t size, R2Precision precision, R2Cpu cpu);
R2Fft *r2_fft_new_real (size_t size, R2Precision precision, R2Cpu cpu);
void r2_fft_free (R2Fft *fft);

size_t r2_fft_work_bytes (const R2Fft *fft);

/* An upper bound on the bytes of a real plan and its work area, without making them. */
size_t r2_fft_real_footprint (size_t size, R2Precision precision);

/* For complex plans: out[k] = sum of in[n] exp (-+ 2 pi i k n / size). */
void r2_fft_forward (const R2Fft *fft, const void *in, void *out, void *work);
void r2_fft_inverse (const R2Fft *fft, const void *in, void *out, void *work);

/* For real plans: bins 0 to size / 2 of samples x window. The window may be NULL. */
void r2_fft_real (const R2Fft *fft, const void *samples, const void *window, void *bins,
    void *work);

/* For real plans: the squared magnitude of each of r2_fft_real()'s bins. Power is a float in both
 * precisions: what double buys is a lower noise floor, which survives the rounding. */
void r2_fft_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work);

/* Short frames are faster several at a time, one in each lane of a vector. This says how many: 0 if
 * the CPU has no vectors, or the size is odd, below that number, or has a prime factor above 7. */
size_t r2_fft_lanes (size_t size, R2Cpu cpu);
/* In single precision. NULL for no lanes, or for lack of memory. */
R2Fft *r2_fft_new_lanes (size_t size, R2Cpu cpu);
/* The frames start `stride` samples apart, and may overlap. Bin k of frame i is power[k x lanes +
 * i], and does not depend on i or on the other frames. */
void r2_fft_power_in_lanes (const R2Fft *fft, const float *frames, size_t stride,
    const float *window, float *power, void *work);

/* The best level that this CPU runs, capped by the environment variable RADIX2_CPU. */
R2Cpu r2_cpu_best (void);
bool r2_cpu_runs (R2Cpu cpu);
const char *r2_cpu_name (R2Cpu cpu);
/* R2_CPU_COUNT for an unknown name. */
R2Cpu r2_cpu_from_name (const char *name);

/* Denormals can cost a hundred cycles each. Between these two calls they count as zero. */
unsigned long r2_denormals_off (void);
void r2_denormals_restore (unsigned long saved);

static inline size_t
r2_sample_bytes (R2Precision precision)
{
  return precision == R2_DOUBLE ? sizeof (double) : sizeof (float);
}

static inline size_t
r2_next_power_of_two (size_t n)
{
  size_t power = 1;

  while (power < n)
    power *= 2;
  return power;
}
