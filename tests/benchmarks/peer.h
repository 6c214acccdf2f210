/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFTW's real transform, as a contender. */
#pragma once

#include "fft.h"
#include "timing.h"

/* Planning overwrites `in` and `out`, so fill them afterwards. */
Contender peer_fftw_start (size_t size, R2Precision precision, void *in, void *out);
void peer_fftw_finish (const Contender *contender);
