/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spectral flux, a hundred times a second: how far log-spaced bands have risen.
 *
 * It has two parts. One is SuperFlux (Böck and Widmer, 2013): the rise above a band's neighbours of
 * a moment ago, which a vibrato does not have. The other is the rise above the band's own greatest
 * of the last 180 ms. That finds a legato note, whose partials move to new places at the same
 * level, while a vibrato only comes back to old ones. */
#pragma once

#include "envelope.h"
#include "periodogram.h"

#include "analysis/bands/filters.h"

#define R2_HOPS_PER_SECOND 100
/* Hops can be read from this far before the present one to this far after it. */
#define R2_HOPS_BEHIND 12
#define R2_HOPS_AHEAD 3
/* Derived: one cycle of a singer's vibrato, at 5.5 Hz. */
#define R2_FLUX_FRAMES 18
#define R2_FLUX_MOST_BANDS 256
/* Derived: what is left of a peak power a hop later, if it falls to 1/e in a slow beat of 1 s. */
#define R2_PEAK_POWER_DECAY 0.99F

typedef struct {
  /* Roots of the mean rise: of the bands in the range, of its second part alone, and of the bands
   * in the bass. */
  float flux, novelty, bass;
  /* Mean squares: of the range, its greatest of late, of the bass, and of the whole frame. */
  float power, loudest, bass_power, whole_power;
  /* The hop's flux is of the run's edge, or cannot be known there. */
  gboolean is_at_edge;
  R2GlitchState glitch;
} R2Hop;

typedef struct {
  const R2Meter *meter;
  const R2RowKernels *kernels;
  R2Periodogram periodogram;
  R2Filters filters;
  /* Band i is a triangle over the bins from corner i to corner i + 2. */
  guint32 corners[R2_FLUX_MOST_BANDS + 2];
  guint bands, bass_bands;
  /* The bands in the range. */
  guint first, count;

  /* How many hops have been made, and the first that has frames before it to compare with. */
  gint64 made, first_known;
  /* The envelopes of the loudest band's power, and of the range's. */
  R2Envelope band_peak, range_peak;
  R2Glitch glitch;
  /* The power of the last whole frame, even one in the run before. */
  float last_power;
  /* Rings. A frame's bands begin at its second place. */
  float frames[R2_FLUX_FRAMES][R2_FLUX_MOST_BANDS + 2 * R2_ROW_PADDING];
  R2Hop hops[R2_HOPS_BEHIND + R2_HOPS_AHEAD + 1];
} R2Flux;

R2Needs r2_flux_needs (const R2Config *config);
/* `self` must be all zeros. FALSE for lack of memory. */
gboolean r2_flux_init (R2Flux *self, const R2Meter *meter);
/* The range is all bands until this is called. FALSE if the range holds no band, in which case the
 * nearest is used. */
gboolean r2_flux_set_range (R2Flux *self, double low_hz, double high_hz);
void r2_flux_clear (R2Flux *self);
void r2_flux_restart (R2Flux *self);

/* Makes the next hop the present one, if it stands for a time before sample `to`, and the samples
 * that it looks ahead to have come or never will. */
gboolean r2_flux_step (R2Flux *self, gint64 to);

static inline const R2Hop *
r2_flux_hop (const R2Flux *self, int from_present)
{
  return &self->hops[(guint64) (self->made - 1 - R2_HOPS_AHEAD + from_present) %
      G_N_ELEMENTS (self->hops)];
}
