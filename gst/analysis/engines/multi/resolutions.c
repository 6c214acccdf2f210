/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "resolutions.h"
#include "cascade.h"

#include "analysis/settings/clock.h"

#include <math.h>

/* A frame begins to take over from the next longer one where a band spans this many of its bins.
 * IEC 61260-1 asks for steeper sides than the eye does. */
#define BINS_PER_BAND 3
#define BINS_PER_OCTAVE_BAND 4
/* No frame takes over below this bin, so that a Hann window's leakage is 70 dB down by 0 Hz. */
#define LOWEST_BIN 17.5
/* A fade over d bins changes a tone's level by up to 2.7 / d^2 dB. */
#define NARROWEST_FADE_BINS 8
/* A gliding tone's lobe is wider in a long frame, so where there are more bins it takes this share.
 */
#define FADE_SHARE 0.45
/* Room above the highest bin for a peak's lobe. */
#define SPARE_BINS 4
/* Frames much shorter than a result show nothing more, and cost more. So they need not be shorter
 * than this share of one, or than this many seconds. */
#define SHARE_OF_RESULT 0.75
#define BRIEF_SECONDS 0.0125
/* Squared Hann windows sum to a constant from an overlap of 3. More is cheap for long frames, and
 * places their energy better. */
#define LEAST_OVERLAP 4
#define MOST_OVERLAP 8

static size_t
power_of_two_up_to (double samples)
{
  return r2_next_power_of_two ((size_t) CLAMP (samples, 1, R2_MAX_FRAME_SIZE) + 1) / 2;
}

static double
result_samples (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return s->interval_ns ? (double) r2_ns_to_samples (s->interval_ns, config->rate) : s->hop_samples;
}

static double
lowest_hz (const R2Config *config)
{
  return r2_scale_hz (&config->scale, -0.5);
}

static double
highest_hz (const R2Config *config)
{
  return fmin (r2_scale_hz (&config->scale, config->scale.bands - 0.5), config->rate / 2.);
}

static R2Fade
crossover (const R2Config *config)
{
  double relative_width = r2_scale_hz (&config->scale, 0.5) / lowest_hz (config) - 1;
  double bins = config->scale.type == R2_SCALE_OCTAVE ? BINS_PER_OCTAVE_BAND : BINS_PER_BAND;
  double from = fmax (bins / relative_width, LOWEST_BIN);

  return (R2Fade){ from, from + fmax (NARROWEST_FADE_BINS, FADE_SHARE * from) };
}

static R2Resolution
describe (const R2Config *whole, size_t frame, gboolean shortest, gboolean longest)
{
  R2Resolution resolution = { .config = *whole,
    .points = frame,
    .blended = !whole->settings.low_latency && (double) frame > 2 * BRIEF_SECONDS * whole->rate };
  R2Config *config = &resolution.config;
  R2Fade fade = crossover (whole);
  double bin_hz = whole->rate / (double) frame;
  double top = highest_hz (whole) / bin_hz;

  config->settings.fft_samples = (guint) frame;
  config->fade_in = longest ? (R2Fade){ 0 } : fade;
  config->fade_out = shortest ? (R2Fade){ 0 } : (R2Fade){ 2 * fade.from, 2 * fade.to };
  top = shortest ? top + 1 : fmin (top + 1, config->fade_out.to);
  while (resolution.points > R2_SHORTEST_FRAME &&
      top <= R2_CASCADE_PASSBAND * (double) resolution.points / 2) {
    resolution.level++;
    resolution.points /= 2;
  }
  resolution.top_bin = top;
  config->bins = MIN ((size_t) top + SPARE_BINS, resolution.points / 2) + 1;

  /* Peaks are sought to the middle of each fade, and a bin beyond. */
  double first =
      fmax (whole->settings.min_hz / bin_hz, (config->fade_in.from + config->fade_in.to) / 2 - 1);
  double last = fmin (whole->settings.max_hz / bin_hz, shortest ? top : fade.from + fade.to + 2);

  config->last_bin = MIN ((size_t) ceil (last), config->bins - 1);
  config->first_bin = MIN ((size_t) first, config->last_bin);

  /* With low-latency, a result should not have to do without a new frame. */
  gboolean closely = frame > whole->rate / 8 ||
      (double) frame > (whole->settings.low_latency ? LEAST_OVERLAP : 6) * result_samples (whole);

  resolution.hop = (gint64) frame / (closely ? MOST_OVERLAP : LEAST_OVERLAP);
  resolution.radius =
      (gint64) frame / 2 + (resolution.level ? (gint64) R2_CASCADE_SPREAD << resolution.level : 0);
  resolution.reach = resolution.radius + (resolution.blended ? resolution.hop : resolution.hop / 2);
  return resolution;
}

guint
r2_resolutions_choose (const R2Config *config, R2Resolution *resolutions)
{
  R2Fade fade = crossover (config);
  size_t needed = 2 * power_of_two_up_to (fade.from * config->rate / lowest_hz (config));
  size_t longest = CLAMP (needed, R2_SHORTEST_FRAME, r2_config_frame_limit (config));
  double brief = fmin (SHARE_OF_RESULT * result_samples (config), BRIEF_SECONDS * config->rate);
  size_t shortest =
      power_of_two_up_to (fmax (brief, (fade.from + fade.to) * config->rate / highest_hz (config)));
  guint count = 0;

  shortest = CLAMP (shortest, R2_SHORTEST_FRAME, longest);
  for (size_t frame = shortest; frame <= longest; frame *= 2)
    resolutions[count++] = describe (config, frame, frame == shortest, frame == longest);
  return count;
}
