/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A path is how the fixed engine turns frames into results. The settings choose one.
 *
 * With interval=0 a path holds nothing once its results are taken, so there another may replace it
 * amid a run. */
#pragma once

#include "framing.h"

#include "analysis/bands/levels.h"
#include "analysis/frames/transform.h"

typedef enum {
  R2_PATH_EMPTY,
  /* The path holds some of a result's frames. */
  R2_PATH_PARTIAL,
  /* The path holds a whole result, and has room for more. */
  R2_PATH_READY,
  /* The path takes no further frame until a result is taken. */
  R2_PATH_FULL
} R2PathState;

/* The first member of each path's own structure. The engine owns what it points to. */
typedef struct {
  const R2Config *config;
  R2Framing *framing;
  R2Transform *transform;
  R2Levels *levels;
  /* R2Notice bits. */
  guint *notices;
  R2PathState state;
} R2Path;

typedef struct {
  size_t size;
  /* Bytes of working memory. */
  double (*footprint) (const R2Config *config);
  /* As R2EngineClass's `configure`. The transform and the levels may be new ones. */
  gboolean (*configure) (R2Path *path, const R2Settings *old);
  void (*clear) (R2Path *path);

  /* Takes in each channel's r2_framing_frame() of that length, and advances the framing. */
  void (*add_frame) (R2Path *path, size_t length);
  /* NULL, or a faster way for an empty path: takes frames straight from up to `count` samples,
   * which go into the framer too. Returns how many samples it read, which may be none. */
  size_t (*read) (R2Path *path, R2Source *source, size_t offset, size_t count);
  /* Fills in all of the oldest result but its times. `observer` may be NULL. */
  void (*take) (R2Path *path, R2Result *result, R2Observer *observer);
  /* NULL, or forgets the path's frames. */
  void (*restart) (R2Path *path);
} R2PathClass;

/* The plain path: the power of a result's frames is averaged, and converted to levels. */
extern const R2PathClass r2_path_averaged;
/* The levels of r2_path_averaged, for the settings where r2_batch_is_faster(). */
extern const R2PathClass r2_path_batch;
/* For units=complex. */
extern const R2PathClass r2_path_complex;

/* Whether a result's peak, or an observer, needs r2_path_inspect(). */
static inline gboolean
r2_path_is_inspected (const R2Result *result, const R2Observer *observer)
{
  return result->want_peak || observer;
}

/* Shows the observer a channel's power, which is as levels.h takes it. If the channel's peak beats
 * the `strongest` so far, it becomes that, and the result's. */
void r2_path_inspect (R2Path *path, guint channel, const float *padded_power, double factor,
    R2Peak *strongest, R2Result *result, R2Observer *observer);
