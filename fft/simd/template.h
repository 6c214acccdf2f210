/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A *_tmpl.c file is compiled once per instruction set and precision. The build defines
 * R2_ISA (a name), R2_VECTOR_BYTES (0 for scalar) and R2_BITS (32 or 64) for each instance. */
#pragma once

#include <stdint.h>

#if R2_BITS == 64
typedef double real;
typedef int64_t real_bits;
#else
typedef float real;
typedef int32_t real_bits;
#endif

/* How many of `real` a vector holds. */
#if R2_VECTOR_BYTES == 0
#define LANES 1
#else
#define LANES (R2_VECTOR_BYTES * 8 / R2_BITS)
#endif

#define INSTANCE_PASTE(name, isa, bits) name##_##isa##_f##bits
#define INSTANCE_EXPAND(name, isa, bits) INSTANCE_PASTE (name, isa, bits)
/* name_avx2_f32, and so on */
#define INSTANCE(name) INSTANCE_EXPAND (name, R2_ISA, R2_BITS)

/* With these two, loops over small arrays of vectors become straight code on registers. */
#define INLINE static inline __attribute__ ((always_inline))
#ifdef __clang__
#define UNROLL _Pragma ("clang loop unroll(full)")
#else
#define UNROLL _Pragma ("GCC unroll 16")
#endif
