/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How samples enter the analysis: the interface of a source, and kernels for writing one. */
#pragma once

#include "analysis/settings/notice.h"
#include "fft.h"

#include <glib.h>
#include <string.h>

/* Above this a frame's power could overflow a float, so transform.h takes precautions. */
#define R2_LOUD_SAMPLE 0x1p48

/* A row of samples for each analysed channel. A single row takes the mean of all channels. */
typedef struct {
  void *data;
  size_t stride_bytes;
  guint channels;
  R2Precision precision;
} R2Rows;

typedef struct R2Source R2Source;
struct R2Source {
  /* Fills `count` samples of each row, from sample `offset` on. Returns R2Notice bits. */
  guint (*read) (R2Source *source, size_t offset, size_t count, const R2Rows *rows);
};

/* In native byte order, at any alignment. */
typedef enum {
  R2_SAMPLE_S16,
  R2_SAMPLE_S32,
  R2_SAMPLE_F32,
  R2_SAMPLE_F64
} R2SampleType;

typedef struct {
  const void *data;
  R2SampleType type;
  guint channels;
  size_t count;
} R2Interleaved;

typedef enum {
  /* Each channel to its own row. */
  R2_READ_SPLIT,
  /* The sum of the channels to one row. */
  R2_READ_MIX,
  /* One channel, added to what the row holds. */
  R2_READ_ADD
} R2ReadMode;

typedef struct {
  /* Scales integers to -1..1, and everything by `gain`. Returns R2Notice bits. */
  guint (*read) (const R2Interleaved *in, R2ReadMode mode, double gain, const R2Rows *rows);
} R2SampleKernels;

const R2SampleKernels *r2_sample_kernels (R2Cpu cpu, R2Precision precision);

/* Access to a sample of either precision, for code that is not hot. */
static inline double
r2_sample_get (const void *row, size_t i, R2Precision precision)
{
  return precision == R2_DOUBLE ? ((const double *) row)[i] : ((const float *) row)[i];
}

static inline void
r2_sample_set (void *row, size_t i, R2Precision precision, double value)
{
  if (precision == R2_DOUBLE)
    ((double *) row)[i] = value;
  else
    ((float *) row)[i] = (float) value;
}

static inline void *
r2_rows_get (const R2Rows *rows, guint channel)
{
  return (char *) rows->data + channel * rows->stride_bytes;
}

static inline guint
r2_read_silence (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  for (guint channel = 0; channel < rows->channels; channel++)
    memset (r2_rows_get (rows, channel), 0, count * r2_sample_bytes (rows->precision));
  return 0;
}
