/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real transform of Intel's MKL, as a contender. MKL is used only if the dynamic loader finds
 * libmkl_rt, or MKLROOT names its folder. It is not linked, since it defines FFTW's functions too.
 */
#pragma once

#include "fft.h"
#include "timing.h"

/* Returns MKL's name and version, or NULL if it is not found. */
const char *peer_mkl_load (void);
/* On one thread, with the bins as (re, im) pairs. */
Contender peer_mkl_start (size_t size, R2Precision precision, void *in, void *out);
void peer_mkl_finish (const Contender *contender);
