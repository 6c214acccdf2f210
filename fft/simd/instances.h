/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The instances of a template that the build makes for this architecture. */
#pragma once

#include "fft.h"

#if defined(__x86_64__)
#define R2_EACH_CPU(X, ...) \
  X (__VA_ARGS__, R2_CPU_SCALAR, scalar) \
  X (__VA_ARGS__, R2_CPU_SSE2, sse2) \
  X (__VA_ARGS__, R2_CPU_AVX2, avx2) X (__VA_ARGS__, R2_CPU_AVX512, avx512)
#elif defined(__aarch64__)
#define R2_EACH_CPU(X, ...) \
  X (__VA_ARGS__, R2_CPU_SCALAR, scalar) X (__VA_ARGS__, R2_CPU_NEON, neon)
#else
#define R2_EACH_CPU(X, ...) X (__VA_ARGS__, R2_CPU_SCALAR, scalar)
#endif

#define R2_DECLARE_ONE(Type, name, bits, cpu, isa) extern const Type name##_##isa##_f##bits;
#define R2_DECLARE_BOTH(Type, name, cpu, isa) \
  extern const Type name##_##isa##_f32, name##_##isa##_f64;
#define R2_ROW_ONE(name, bits, cpu, isa) [cpu] = &name##_##isa##_f##bits,
#define R2_ROW_BOTH(Type, name, cpu, isa) [cpu] = { &name##_##isa##_f32, &name##_##isa##_f64 },

/* Defines `table`[cpu][precision], pointing to each INSTANCE (name) of `Type`. */
#define R2_INSTANCE_TABLE(Type, table, name) \
  R2_EACH_CPU (R2_DECLARE_BOTH, Type, name) \
  static const Type *const table[R2_CPU_COUNT][2] = { R2_EACH_CPU (R2_ROW_BOTH, Type, name) }

/* Defines `table`[cpu], for a template that is compiled in one precision only. */
#define R2_ONE_PRECISION_TABLE(Type, table, name, bits) \
  R2_EACH_CPU (R2_DECLARE_ONE, Type, name, bits) \
  static const Type *const table[R2_CPU_COUNT] = { R2_EACH_CPU (R2_ROW_ONE, name, bits) }
