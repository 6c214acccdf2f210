/* A meter takes one family of measures, of one channel of output. It either looks at each result's
 * bins, or follows the samples. */
#pragma once

#include "analysis/frames/history.h"
#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

#define R2_MOST_SLOTS 8

/* The run's recent samples, as floats. Beyond its ends they are 0. */
typedef struct {
  R2History history;
  gint64 first, end;
  R2Start start;
  gboolean finished;
} R2Audio;

/* A family's own structure begins with this. */
typedef struct {
  const R2Config *config;
  /* A bit for each of the family's slots that is read. */
  guint wanted;
  /* Nothing waits for it, so the samples ahead of a result may not have come. */
  gboolean is_immediate;
  const R2Audio *audio;
  /* The audio's rows that make up its channel. Their powers are mixed. */
  guint first_input, inputs;
} R2Meter;

/* In samples: how far it reads before the place it has followed to, and after it; and the most that
 * it reads in a row. Bytes are for the meter, and for each of its inputs. */
typedef struct {
  gint64 behind, ahead, span;
  double bytes, input_bytes;
} R2Needs;

typedef enum {
  /* What the spectrum is of. */
  R2_HEARS_THE_MIX,
  /* The stream's own channels, or the one that `channel` picks: those of its channel of output, or
   * all of them in one meter that stands for every channel of output. */
  R2_HEARS_EACH_CHANNEL,
  R2_HEARS_ALL_CHANNELS
} R2Hearing;

/* Any but `needs` may be NULL. A family has either `observe`, or `follow` and `take`. */
typedef struct {
  size_t size;
  R2Needs (*needs) (const R2Config *config);
  /* FALSE for lack of memory. */
  gboolean (*init) (R2Meter *meter);
  void (*clear) (R2Meter *meter);
  void (*restart) (R2Meter *meter);

  void (*observe) (R2Meter *meter, const R2Bins *bins, double *values);

  /* Everything before `to` belongs to the result under way. What comes of it must not depend on the
   * steps by which `to` grows. */
  void (*follow) (R2Meter *meter, gint64 to);
  /* Ends that result, at `end`. */
  void (*take) (R2Meter *meter, gint64 end, double *values);
  /* Its values are too low if the audio was clipped, or is mixed with a silent channel. */
  gboolean is_of_microphone;
  R2Hearing hearing;
} R2Family;

static inline const float *
r2_meter_samples (const R2Meter *meter, guint input, gint64 position)
{
  R2Rows rows = r2_history_at (&meter->audio->history, position);

  return r2_rows_get (&rows, meter->first_input + input);
}
