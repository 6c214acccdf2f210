/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SSE2, AVX2 and AVX-512 under vec.h. Their intrinsics differ only in prefix and suffix. */
#pragma once

/* To parse all of the intrinsics takes longer than to compile most kernels. */
#if R2_VECTOR_BYTES > 16 || defined(__FMA__)
#include <immintrin.h>
#else
#include <emmintrin.h>
#endif

#if R2_VECTOR_BYTES == 64
#define X86_WIDTH(name) _mm512_##name
#elif R2_VECTOR_BYTES == 32
#define X86_WIDTH(name) _mm256_##name
#else
#define X86_WIDTH(name) _mm_##name
#endif

#if R2_BITS == 64
#define X86(name) X86_WIDTH (name##_pd)
#else
#define X86(name) X86_WIDTH (name##_ps)
#endif

#ifdef __FMA__
#define v_fma X86 (fmadd)
#define v_fnma X86 (fnmadd)
#define v_fms X86 (fmsub)
#else
#define v_fma(a, b, c) ((c) + (a) * (b))
#define v_fnma(a, b, c) ((c) - (a) * (b))
#define v_fms(a, b, c) ((a) * (b) - (c))
#endif
#define v_max X86 (max)
#define v_sqrt(a) ((vec) X86 (sqrt) (a))
#if R2_VECTOR_BYTES < 64
#define v_any_above(a, x) (X86 (movemask) ((vec) ((a) > (x))) != 0)
#elif R2_BITS == 64
#define v_any_above(a, x) (_mm512_cmp_pd_mask (a, v_splat (x), _CMP_GT_OQ) != 0)
#else
#define v_any_above(a, x) (_mm512_cmp_ps_mask (a, v_splat (x), _CMP_GT_OQ) != 0)
#endif

/* From the formula alone, gcc makes three instructions for AVX2 where two will do. */
#if R2_VECTOR_BYTES == 32
#define UNZIP(a, b, which) \
  ((vec) _mm256_permute4x64_pd ((__m256d) SHUFFLE (a, b, which##_IN_BLOCK), 0xd8))
#endif

INLINE vec
v_load_s16 (const void *from)
{
#if LANES == 16
  return _mm512_cvtepi32_ps (_mm512_cvtepi16_epi32 (_mm256_loadu_si256 (from)));
#elif LANES == 8
  return __builtin_convertvector((vint32) _mm256_cvtepi16_epi32 (_mm_loadu_si128 (from)), vec);
#else
  __m128i packed = _mm_setzero_si128 ();
  vint32 wide;

  memcpy (&packed, from, LANES * sizeof (int16_t));
  packed = _mm_srai_epi32 (_mm_unpacklo_epi16 (packed, packed), 16);
  memcpy (&wide, &packed, sizeof wide);
  return __builtin_convertvector(wide, vec);
#endif
}
