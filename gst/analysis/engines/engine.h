/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What turns samples into levels for the analyser. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

typedef struct {
  guint64 samples;
  gboolean finished;
  /* A result can be taken. */
  gboolean ready;
} R2Run;

/* The first member of each engine's own structure. */
typedef struct {
  const R2Config *config;
  R2Run run;
  /* R2Notice bits. */
  guint notices;
} R2Engine;

typedef struct {
  size_t size;
  /* Bytes of working memory. */
  double (*footprint) (const R2Config *config);
  /* How many samples beyond its interval a result may have to wait for. */
  guint64 (*reach) (const R2Config *config);
  /* How many samples beyond its interval a result always waits for; negative if the result can come
   * before the interval's end. */
  gint64 (*least_reach) (const R2Config *config);
  /* Once a result is ready, how many more samples make it certain that the run has another. */
  guint64 (*until_next) (const R2Config *config);
  /* Makes whatever is missing, or out of date since the settings were `old`. FALSE for lack of
   * memory. */
  gboolean (*configure) (R2Engine *engine, const R2Settings *old);
  void (*clear) (R2Engine *engine);

  /* Reads up to `count` samples, stopping early when a result is ready. Returns how many. */
  size_t (*feed) (R2Engine *engine, R2Source *source, size_t offset, size_t count);
  /* Does what needs no more samples, until a result is ready. */
  void (*advance) (R2Engine *engine);
  /* Fills in the result that is ready, unsmoothed. `observer` may be NULL. */
  void (*take) (R2Engine *engine, R2Result *result, R2Observer *observer);
  /* Forgets all but `run`, which is the caller's to clear. */
  void (*restart) (R2Engine *engine);
  /* How many samples before its interval a result may depend on. If `reach_back` is NULL, centred
   * frames go as far back as `reach` says ahead. */
  guint64 (*reach_back) (const R2Config *config);
} R2EngineClass;

/* Frames of one length. */
extern const R2EngineClass r2_engine_fixed;
/* Frames of the length that each band needs. */
extern const R2EngineClass r2_engine_multi;
/* No frames: only the results' times, for measures that read the samples themselves. */
extern const R2EngineClass r2_engine_frameless;
