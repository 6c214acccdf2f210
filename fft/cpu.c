/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the CPU can run, and its floating-point mode. */
#include "fft.h"

#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#define MXCSR_FLUSH_RESULTS 0x8000
#define MXCSR_FLUSH_INPUTS 0x0040
#elif defined(__aarch64__)
#define FPCR_FLUSH (1UL << 24)
#endif

static const char *const names[R2_CPU_COUNT] = { "scalar", "sse2", "avx2", "avx512", "neon" };

const char *
r2_cpu_name (R2Cpu cpu)
{
  return names[cpu];
}

R2Cpu
r2_cpu_from_name (const char *name)
{
  R2Cpu cpu = R2_CPU_SCALAR;

  while (cpu < R2_CPU_COUNT && strcmp (name, names[cpu]) != 0)
    cpu++;
  return cpu;
}

bool
r2_cpu_runs (R2Cpu cpu)
{
#if defined(__x86_64__)
  bool avx2 = __builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma");

  if (cpu == R2_CPU_AVX512)
    return avx2 && __builtin_cpu_supports ("avx512f") && __builtin_cpu_supports ("avx512dq");
  return cpu == R2_CPU_AVX2 ? avx2 : cpu <= R2_CPU_SSE2;
#elif defined(__aarch64__)
  return cpu == R2_CPU_SCALAR || cpu == R2_CPU_NEON;
#else
  return cpu == R2_CPU_SCALAR;
#endif
}

R2Cpu
r2_cpu_best (void)
{
  const char *cap = getenv ("RADIX2_CPU");
  R2Cpu cpu = cap ? r2_cpu_from_name (cap) : R2_CPU_COUNT;

  while (!r2_cpu_runs (cpu))
    cpu--;
  return cpu;
}

unsigned long
r2_denormals_off (void)
{
  unsigned long saved = 0;

#if defined(__x86_64__)
  saved = _mm_getcsr ();
  r2_denormals_restore (saved | MXCSR_FLUSH_RESULTS | MXCSR_FLUSH_INPUTS);
#elif defined(__aarch64__)
  __asm__ volatile("mrs %0, fpcr" : "=r"(saved));
  r2_denormals_restore (saved | FPCR_FLUSH);
#endif
  return saved;
}

void
r2_denormals_restore (unsigned long saved)
{
#if defined(__x86_64__)
  _mm_setcsr ((unsigned) saved);
#elif defined(__aarch64__)
  __asm__ volatile("msr fpcr, %0" : : "r"(saved));
#endif
}
