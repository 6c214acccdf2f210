#include "pitch.h"
#include "autocorrelation.h"

#include "analysis/frames/history.h"
#include "analysis/settings/clock.h"

#include <math.h>

/* For a range that starts at 0; and the least that any range counts as starting at. */
#define USUAL_LOWEST_HZ 30
#define LOWEST_HZ 10
/* A pitch this close to the range is in it. */
#define RANGE_SLACK 1.02
#define PERIODS 3
/* A shorter stretch of noise can seem to repeat. */
#define SHORTEST_SECONDS 0.04
#define LONGEST_STRETCH (1 << 17)
#define LEAST_MATCH 0.7
/* Lags are tried at least this many to a second. */
#define LAGS_PER_SECOND 176400
#define MOST_STEPS 16

struct R2Pitch {
  const R2Config *config;
  R2History history;
  R2Period *period;
  gint64 length, reach;
  /* The samples that it has had. */
  gint64 first, end;
  /* A result longer than a stretch takes one every half. This is where the next begins. */
  gboolean repeats;
  gint64 next;
};

static double
lowest_hz (const R2Config *config)
{
  return (config->low_hz > 0 ? fmax (config->low_hz, LOWEST_HZ) : USUAL_LOWEST_HZ) / RANGE_SLACK;
}

static size_t
length_for (const R2Config *config)
{
  return (size_t) CLAMP (config->rate * fmax (PERIODS / lowest_hz (config), SHORTEST_SECONDS), 16,
      LONGEST_STRETCH);
}

static size_t
steps_for (const R2Config *config)
{
  return CLAMP (r2_next_power_of_two ((LAGS_PER_SECOND - 1) / config->rate + 1), 2, MOST_STEPS);
}

static size_t
held_for (const R2Config *config, guint64 reach)
{
  return 3 * length_for (config) + MIN (reach, 2 * (guint64) R2_MAX_FRAME_SIZE);
}

double
r2_pitch_footprint (const R2Config *config, guint64 reach)
{
  return r2_period_footprint (length_for (config), steps_for (config)) +
      config->inputs *
      (double) r2_history_footprint (held_for (config, reach), length_for (config), R2_SINGLE);
}

R2Pitch *
r2_pitch_new (const R2Config *config, guint64 reach)
{
  size_t length = length_for (config);
  size_t longest = (size_t) fmin (config->rate / lowest_hz (config) + 2, (double) length / 2);
  R2Pitch *pitch = g_new (R2Pitch, 1);

  *pitch = (R2Pitch){
    .config = config,
    .period = r2_period_new (length, longest, steps_for (config), config->cpu),
    .length = (gint64) length,
    .reach = (gint64) (held_for (config, reach) - 3 * length),
    .repeats = r2_ns_to_samples (config->settings.interval_ns, config->rate) > length,
  };
  if (!r2_history_init (&pitch->history, config->inputs, held_for (config, reach), length,
          R2_SINGLE) ||
      !pitch->period)
    g_clear_pointer (&pitch, r2_pitch_free);
  return pitch;
}

void
r2_pitch_free (R2Pitch *pitch)
{
  r2_history_clear (&pitch->history);
  g_clear_pointer (&pitch->period, r2_period_free);
  g_free (pitch);
}

void
r2_pitch_restart (R2Pitch *pitch, guint64 position)
{
  pitch->first = pitch->end = pitch->next = (gint64) position;
  r2_period_forget (pitch->period);
}

static void
add_stretch (R2Pitch *pitch, gint64 from, gint64 length)
{
  R2Rows rows = r2_history_at (&pitch->history, from);

  for (guint channel = 0; length > 0 && channel < rows.channels; channel++)
    r2_period_add (pitch->period, r2_rows_get (&rows, channel), (size_t) length);
}

static void
add_stretches_up_to (R2Pitch *pitch, gint64 end)
{
  for (; pitch->repeats && pitch->next + pitch->length <= end; pitch->next += pitch->length / 2)
    add_stretch (pitch, pitch->next, pitch->length);
}

void
r2_pitch_feed (R2Pitch *pitch, R2Source *source, size_t offset, size_t count)
{
  for (size_t done = 0, step; done < count; done += step) {
    step = MIN (count - done, (size_t) pitch->length);
    r2_history_read (&pitch->history, pitch->end, source, offset + done, step);
    pitch->end += (gint64) step;
    /* Later samples may belong to the next result. */
    add_stretches_up_to (pitch, pitch->end - pitch->reach);
  }
}

void
r2_pitch_take (R2Pitch *pitch, R2Result *result)
{
  const R2Config *config = pitch->config;
  const R2Settings *s = &config->settings;
  gint64 start = (gint64) r2_sample_at (result->start_ns, config->rate);
  gint64 end = (gint64) r2_sample_at (result->start_ns + result->duration_ns, config->rate);
  gint64 length = MIN (pitch->length, pitch->end - pitch->first);
  gint64 middle = (start + end) / 2;

  if (s->interval_ns == 0 && s->frame_samples > 0)
    middle = start + r2_frame_middle (s->edges, s->frame_samples, s->hop_samples);
  add_stretches_up_to (pitch, MIN (end, pitch->end));
  if (r2_period_is_empty (pitch->period))
    add_stretch (pitch,
        CLAMP (middle - length / 2, MAX (pitch->first, pitch->end - pitch->reach - 2 * length),
            pitch->end - length),
        length);
  pitch->next = MAX (pitch->next, end);

  R2Repeat repeat = r2_period_find (pitch->period);
  double hz = repeat.samples > 0 ? config->rate / repeat.samples : 0;
  gboolean in_range = hz >= lowest_hz (config) && hz <= config->high_hz * RANGE_SLACK;

  result->pitch_hz = in_range && repeat.match >= LEAST_MATCH ? hz : 0;
  result->pitch_confidence = in_range ? repeat.match : 0;
  r2_period_forget (pitch->period);
}
