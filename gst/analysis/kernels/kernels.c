/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the kernels for a CPU. */
#include "biquads.h"
#include "lags.h"
#include "rows.h"
#include "samples.h"
#include "waveform.h"

#include "simd/instances.h"

R2_INSTANCE_TABLE (R2SampleKernels, sample_kernels, r2_samples);
R2_INSTANCE_TABLE (R2WaveformKernels, waveform_kernels, r2_waveform);
R2_ONE_PRECISION_TABLE (R2RowKernels, row_kernels, r2_rows, 32);
R2_ONE_PRECISION_TABLE (R2BiquadKernels, biquad_kernels, r2_biquads, 64);
R2_ONE_PRECISION_TABLE (R2LagKernels, lag_kernels, r2_lags, 64);

const R2SampleKernels *
r2_sample_kernels (R2Cpu cpu, R2Precision precision)
{
  return sample_kernels[cpu][precision];
}

const R2WaveformKernels *
r2_waveform_kernels (R2Cpu cpu, R2Precision precision)
{
  return waveform_kernels[cpu][precision];
}

const R2RowKernels *
r2_row_kernels (R2Cpu cpu)
{
  return row_kernels[cpu];
}

const R2BiquadKernels *
r2_biquad_kernels (R2Cpu cpu)
{
  return biquad_kernels[cpu];
}

const R2LagKernels *
r2_lag_kernels (R2Cpu cpu)
{
  return lag_kernels[cpu];
}
