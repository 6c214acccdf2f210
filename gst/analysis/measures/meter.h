/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A meter takes one family of measures, of one channel of output. It either looks at each result's
 * bins, or follows the samples. */
#pragma once

#include "analysis/frames/history.h"
#include "analysis/settings/changes.h"
#include "analysis/settings/result.h"

/* How far the audio has got, in samples since the meters were made. */
typedef struct {
  gint64 run_start, end;
  /* While meters restart for a run: the gap before it. Otherwise it is all zeros. */
  R2Gap gap;
  /* No more samples will follow on from these. */
  gboolean finished;
  /* R2Notice bits that meters have raised. */
  guint notices;
} R2Audio;

/* The most samples that a family's `step` is given. */
#define R2_STEP 1024

typedef struct R2Family R2Family;

/* A family's own structure begins with this. */
typedef struct {
  const R2Family *family;
  const R2Config *config;
  R2Audio *audio;
  /* The family's measures that are asked for. */
  R2MeasureSet wanted;
  /* The recent samples as floats, and the rows that make up its channel. Their powers are mixed. */
  const R2History *history;
  guint first_input, inputs;
  /* A meter's own positions count from its last restart. That was at `origin` of the audio, and
   * `age` samples after its first sample, counting those that were lost. */
  gint64 origin, age;
  R2Start start;
  /* For a family with `step`: where the result under way began, and how far it has got. */
  gint64 result_start, stepped_to;
} R2Meter;

/* In samples: how far a meter reads before the place that it has followed to, and after it; and the
 * most that it reads in a row. Bytes are for the meter, and for each of its inputs. */
typedef struct {
  gint64 behind, ahead, span;
  double bytes, input_bytes;
} R2Needs;

typedef enum {
  /* The samples that the spectrum is of. */
  R2_READS_THE_MIX,
  /* The stream's own channels, or the one that `channel` picks: those of its channel of output, or
   * all of them in one meter that stands for every channel of output. */
  R2_READS_EACH_CHANNEL,
  R2_READS_ALL_CHANNELS
} R2ChannelUse;

/* Any function may be NULL. A family has either `observe`, or `needs`, `take` and one of `follow`
 * and `step`. Both `observe` and `take` write each wanted measure to `values`, by its constant. */
struct R2Family {
  size_t size;
  R2Needs (*needs) (const R2Config *config);
  /* FALSE for lack of memory. */
  gboolean (*init) (R2Meter *meter);
  void (*clear) (R2Meter *meter);
  /* After `init`, and after each break in the audio: starts to gather samples again. */
  void (*restart) (R2Meter *meter);
  /* Forgets what the meter has learned of the programme, which `restart` keeps. The two together
   * make a fresh meter. */
  void (*forget) (R2Meter *meter);

  void (*observe) (R2Meter *meter, const R2Bins *bins, double *values);

  /* Everything before `to` belongs to the result under way. What comes of it must not depend on the
   * steps by which `to` grows. */
  void (*follow) (R2Meter *meter, gint64 to);
  /* Takes the next `count` samples of the result under way, which lie at `from`. The steps are the
   * same however the stream is cut. */
  void (*step) (R2Meter *meter, gint64 from, size_t count);
  /* Ends the result under way, at `end`. */
  void (*take) (R2Meter *meter, gint64 end, double *values);
  /* The family reads the peak in R2Bins, which costs a search. */
  gboolean observes_peak;
  /* No result waits for the family, so the samples ahead of a result may not have come. It has one
   * meter, which reads the mix. */
  gboolean is_immediate;
  /* The values are too low if the audio was clipped, or is mixed with a silent channel. */
  gboolean is_sound_level;
  R2ChannelUse channel_use;
  /* The R2Change bits after which a meter is made anew, besides a change in the channels that it
   * reads. R2_CHANGE_MEASURES stands for a change in `wanted`. */
  guint depends_on;
};

/* Each family that the table names. */
#define R2_MEASURE(constant, name, family, ...) extern const R2Family r2_family_##family;
#include "analysis/settings/measure_rows.h"
/* For the setting `immediate_pitch`. */
extern const R2Family r2_family_immediate_pitch;

/* The `needs` of a family that reads only the samples of each step. */
static inline R2Needs
r2_step_needs (const R2Config *config)
{
  return (R2Needs){ .behind = R2_STEP, .span = R2_STEP };
}

static inline gboolean
r2_meter_wants (const R2Meter *meter, R2MeasureId id)
{
  return r2_measures_have (meter->wanted, id);
}

/* A meter's samples lie from 0 up to here. */
static inline gint64
r2_meter_end (const R2Meter *meter)
{
  return meter->audio->end - meter->origin;
}

static inline const float *
r2_meter_samples (const R2Meter *meter, guint input, gint64 position)
{
  R2Rows rows = r2_history_at (meter->history, meter->origin + position);

  return r2_rows_get (&rows, meter->first_input + input);
}
