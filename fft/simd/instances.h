/* The instances of a template that the build makes for this architecture. */
#pragma once

#include "fft.h"

#if defined(__x86_64__)
#define R2_EACH_CPU(X, name) \
  X (name, R2_CPU_SCALAR, scalar) X (name, R2_CPU_SSE2, sse2) X (name, R2_CPU_AVX2, avx2) \
  X (name, R2_CPU_AVX512, avx512)
#elif defined(__aarch64__)
#define R2_EACH_CPU(X, name) X (name, R2_CPU_SCALAR, scalar) X (name, R2_CPU_NEON, neon)
#else
#define R2_EACH_CPU(X, name) X (name, R2_CPU_SCALAR, scalar)
#endif

#define R2_INSTANCE_NAMES(name, cpu, isa) name##_##isa##_f32, name##_##isa##_f64,
#define R2_INSTANCE_ROW(name, cpu, isa) [cpu] = { &name##_##isa##_f32, &name##_##isa##_f64 },

/* Defines `table`[cpu][precision], pointing to each INSTANCE (name) of `Type`. */
#define R2_INSTANCE_TABLE(Type, table, name) \
  extern const Type R2_EACH_CPU (R2_INSTANCE_NAMES, name) name##_end_of_list; \
  static const Type *const table[R2_CPU_COUNT][2] = { R2_EACH_CPU (R2_INSTANCE_ROW, name) }
