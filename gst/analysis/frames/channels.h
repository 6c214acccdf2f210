/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Work on a stream's channels one by one: picking one or the side, and noticing that their mean
 * cancels, or that one is silent or clipped. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/config.h"

/* How many probes of a few samples have found a fault in a row, and whether any has found none. */
typedef struct {
  gboolean is_watched;
  guint faulty_probes;
  gboolean has_passed;
} R2FaultCount;

typedef struct {
  R2Source selection, *stream;
  const R2Config *config;
  /* Scratch, with a row of `length` doubles for each of the stream's channels. */
  R2Rows rows;
  size_t length;

  /* Samples to skip before the next one that is probed. */
  size_t to_next_probe;
  /* The probe so far, which may span buffers: its samples, the energy of the channels' sum, and
   * the energy of each channel. */
  size_t probed;
  double sum_energy, *energies;
  R2FaultCount cancelled, silent;
} R2Channels;

/* A silent channel is usual in music, and is noticed only if it `warns_of_silent`. FALSE for lack
 * of memory. */
gboolean r2_channels_init (R2Channels *channels, const R2Config *config, gboolean warns_of_silent);
void r2_channels_clear (R2Channels *channels);

/* What is to be analysed of `stream`. It is good until the next call. */
R2Source *r2_channels_select (R2Channels *channels, R2Source *stream);

/* Probes a few samples now and then. Each of these returns R2Notice bits. */
guint r2_channels_watch (R2Channels *channels, R2Source *stream, size_t offset, size_t count);
guint r2_channels_end_run (R2Channels *channels);

/* How many samples come before the first that is at full scale, on any channel that is analysed. */
size_t r2_channels_find_overload (R2Channels *channels, R2Source *stream, size_t offset,
    size_t count);
