/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "meters.h"
#include "families.h"

#include "analysis/settings/clock.h"

/* No meter tells a longer gap from this one. */
#define LONGEST_GAP_NS (3600 * R2_NS_PER_SECOND)

/* The samples that the spectrum is of; and where that is a mix, the channels apart. */
enum {
  ANALYSED,
  APART,
  FEEDS
};

/* A family's meters: one for each channel, or one for all. */
typedef struct {
  const R2Family *family;
  gboolean is_immediate;
  guint wanted, count;
  /* Of each slot that is wanted. */
  guint8 columns[R2_MOST_SLOTS];
  char *meters;
} Bank;

typedef struct {
  Bank each[R2_MOST_MEASURES];
  guint count;
} Banks;

struct R2Meters {
  R2Observer observer;
  const R2Config *config;
  Banks banks;
  /* Positions count every sample that has been fed. */
  R2Audio audio;
  R2History feeds[FEEDS];
  R2Needs needs[FEEDS];
  gint64 lag;
  /* The time of the run's first sample. */
  guint64 run_start_ns;
  /* channels x measures, and channels x R2_LAST_HARMONIC. */
  double *values, *harmonics;
};

static Bank *
find_bank (Banks *banks, const R2Family *family, gboolean is_immediate)
{
  for (Bank *bank = banks->each; bank < banks->each + banks->count; bank++)
    if (bank->family == family && bank->is_immediate == is_immediate)
      return bank;
  return NULL;
}

/* They have no meters yet. */
static Banks
banks_for (const R2Config *config)
{
  Banks banks = { .count = 0 };

  for (guint column = 0; column < config->measures; column++) {
    const R2Measure *measure = r2_measures_column (config->settings.measures, column);
    Bank *bank = find_bank (&banks, measure->family, FALSE);

    bank = bank ? bank : &banks.each[banks.count++];
    bank->family = measure->family;
    bank->wanted |= 1U << measure->slot;
    bank->columns[measure->slot] = (guint8) column;
  }
  if (config->settings.immediate_pitch)
    banks.each[banks.count++] = (Bank){ .family = &r2_family_pitch, .is_immediate = TRUE };
  return banks;
}

static guint
meters_in (const R2Config *config, const Bank *bank)
{
  return bank->family->hearing == R2_HEARS_ALL_CHANNELS || bank->is_immediate ? 1
                                                                              : config->channels;
}

static R2Meter *
meter_of (const Bank *bank, guint channel)
{
  return (R2Meter *) (bank->meters + channel * bank->family->size);
}

static guint
rows_of (const R2Config *config, int feed)
{
  return feed == APART ? config->stream_channels : config->inputs;
}

static int
feed_for (const R2Config *config, const Bank *bank)
{
  return bank->family->hearing != R2_HEARS_THE_MIX && config->settings.channel < 0 &&
          config->inputs < config->stream_channels
      ? APART
      : ANALYSED;
}

/* What they need */

/* Of the banks on one feed; or with FEEDS, of all that a result waits for. Its `bytes` are for all
 * channels. */
static R2Needs
needs_of (const R2Config *config, int feed)
{
  Banks banks = banks_for (config);
  R2Needs all = { 0 };

  for (const Bank *bank = banks.each; bank < banks.each + banks.count; bank++) {
    R2Needs own = bank->family->needs (config);

    if (feed == FEEDS ? !bank->is_immediate : feed == feed_for (config, bank))
      all = (R2Needs){ MAX (all.behind, own.behind), MAX (all.ahead, own.ahead),
        MAX (all.span, own.span),
        all.bytes + meters_in (config, bank) * (own.bytes + (double) bank->family->size),
        all.input_bytes + own.input_bytes };
  }
  return all;
}

R2Needs
r2_meters_needs (const R2Config *config)
{
  return needs_of (config, FEEDS);
}

static guint
dependence_of (const R2Family *family)
{
  return family->depends_on | R2_CHANGE_AUDIO |
      (family->hearing == R2_HEARS_ALL_CHANNELS ? 0 : R2_CHANGE_MIX);
}

guint
r2_meters_depend_on (const R2Config *config)
{
  Banks banks = banks_for (config);
  guint changes = 0;

  for (guint i = 0; i < banks.count; i++)
    changes |= dependence_of (banks.each[i].family);
  return changes;
}

static guint64
held_for (const R2Needs *needs, guint64 lag)
{
  return needs->span
      ? (guint64) (needs->behind + needs->ahead + needs->span) + lag + R2_METERS_BATCH
      : 0;
}

double
r2_meters_footprint (const R2Config *config, guint64 lag)
{
  double bytes = 0;

  for (int feed = 0; feed < FEEDS; feed++) {
    R2Needs needs = needs_of (config, feed);
    double held = (double) held_for (&needs, lag);
    /* A length that is absurd may not fit a size_t. */
    double history = !needs.span || held > G_MAXINT32 / 16.
        ? held * sizeof (float)
        : (double) r2_history_footprint ((size_t) held, needs.span, R2_SINGLE);

    bytes += needs.bytes + rows_of (config, feed) * (needs.input_bytes + history);
  }
  return bytes;
}

/* Configuring */

static void
store (R2Meters *self, const Bank *bank, guint channel, const double *values)
{
  double *row = self->values + (size_t) channel * self->config->measures;

  for (guint rest = bank->wanted; rest; rest &= rest - 1)
    row[bank->columns[__builtin_ctz (rest)]] = values[__builtin_ctz (rest)];
}

static void
observe (R2Observer *observer, const R2Bins *bins)
{
  R2Meters *self = (R2Meters *) observer;
  double values[R2_MOST_SLOTS];

  for (const Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++) {
    if (bank->family->observe) {
      bank->family->observe (meter_of (bank, bins->channel), bins, values);
      store (self, bank, bins->channel, values);
    }
  }
}

R2Meters *
r2_meters_new (const R2Config *config, guint64 run_samples)
{
  R2Meters *self = g_new0 (R2Meters, 1);

  self->config = config;
  self->audio.end = (gint64) run_samples;
  return self;
}

static void
clear_banks (Banks *banks)
{
  for (const Bank *bank = banks->each; bank < banks->each + banks->count; bank++) {
    for (guint channel = 0; bank->family->clear && channel < bank->count; channel++)
      bank->family->clear (meter_of (bank, channel));
    g_free (bank->meters);
  }
}

void
r2_meters_free (R2Meters *self)
{
  clear_banks (&self->banks);
  for (int i = 0; i < FEEDS; i++)
    r2_history_clear (&self->feeds[i]);
  g_free (self->values);
  g_free (self->harmonics);
  g_free (self);
}

/* The meters that go on have yet to read some of the samples in the old history. */
static gboolean
configure_feed (R2Meters *self, int feed, gboolean has_same_samples, guint64 lag)
{
  R2History *history = &self->feeds[feed], old = *history;
  R2Needs needs = needs_of (self->config, feed);
  guint64 held = held_for (&needs, lag), old_held = held_for (&self->needs[feed], self->lag);
  gint64 kept = has_same_samples ? (gint64) MIN (held, old_held) : 0;
  gboolean fits = has_same_samples && held == old_held && needs.span == self->needs[feed].span;

  self->needs[feed] = needs;
  if (fits)
    return TRUE;
  *history = (R2History){ 0 };

  gboolean made =
      !held || r2_history_init (history, rows_of (self->config, feed), held, needs.span, R2_SINGLE);

  for (gint64 at = self->audio.end - kept, step; made && at < self->audio.end; at += step) {
    R2Rows rows = r2_history_at (history, at);

    step = MIN (self->audio.end - at, needs.span);
    r2_history_get (&old, at, step, &rows);
    r2_history_commit (history, at, step);
  }
  r2_history_clear (&old);
  return made;
}

/* Takes over the meters of the same family from before, unless they depend on what has changed. */
static void
inherit (Bank *bank, Bank *old, guint changes)
{
  if (old && old->wanted == bank->wanted)
    changes &= ~R2_CHANGE_MEASURES;
  if (!old || (changes & dependence_of (bank->family)))
    return;
  bank->meters = g_steal_pointer (&old->meters);
  bank->count = old->count;
  old->count = 0;
}

static gboolean
configure_bank (R2Meters *self, Bank *bank)
{
  const R2Family *family = bank->family;
  int feed = feed_for (self->config, bank);
  guint count = meters_in (self->config, bank), inputs = rows_of (self->config, feed) / count;

  bank->meters = bank->meters ? bank->meters : g_try_malloc0_n (count, family->size);
  for (guint channel = 0; bank->meters && channel < count; channel++) {
    R2Meter *meter = meter_of (bank, channel);
    gboolean is_new = channel == bank->count;

    if (is_new)
      *meter = (R2Meter){ self->config, &self->audio, .is_immediate = bank->is_immediate,
        .origin = self->audio.end, .start = R2_START_JOINED };
    meter->wanted = bank->wanted;
    meter->history = &self->feeds[feed];
    meter->first_input = channel * inputs;
    meter->inputs = inputs;
    bank->count += is_new;
    if (is_new && family->init && !family->init (meter))
      return FALSE;
    if (is_new && family->restart)
      family->restart (meter);
  }
  if (family->observe)
    self->observer.observe = observe;
  self->observer.wants_peak |= family == &r2_family_peak;
  return bank->meters != NULL;
}

gboolean
r2_meters_configure (R2Meters *self, guint changes, guint64 lag)
{
  Banks old = self->banks;
  gboolean made = TRUE;

  self->banks = banks_for (self->config);
  for (Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++)
    inherit (bank, find_bank (&old, bank->family, bank->is_immediate), changes);
  clear_banks (&old);

  for (int feed = 0; made && feed < FEEDS; feed++)
    made = configure_feed (self, feed, !(changes & R2_CHANGE_MIX), lag);
  self->lag = (gint64) lag;
  self->observer = (R2Observer){ NULL, FALSE };
  for (guint i = 0; made && i < self->banks.count; i++)
    made = configure_bank (self, &self->banks.each[i]);
  self->values =
      g_renew (double, self->values, (size_t) self->config->channels * self->config->measures);
  self->harmonics =
      g_renew (double, self->harmonics, (size_t) self->config->channels *R2_LAST_HARMONIC);
  return made;
}

R2Observer *
r2_meters_observer (R2Meters *self)
{
  return self->observer.observe ? &self->observer : NULL;
}

/* Runs */

static void
add_silence (R2Meters *self, int feed, gint64 position, gint64 count)
{
  if (self->needs[feed].span)
    r2_history_read (&self->feeds[feed], position, &(R2Source){ r2_read_silence }, 0,
        (size_t) count, FALSE);
}

/* Each meter's positions count from `origin`, before which it hears silence. */
static void
restart_at (R2Meters *self, gint64 origin, R2Start start, gint64 lost)
{
  for (int feed = 0; feed < FEEDS; feed++)
    add_silence (self, feed, origin - self->needs[feed].behind, self->needs[feed].behind);
  for (const Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++) {
    for (guint channel = 0; bank->family->restart && channel < bank->count; channel++) {
      R2Meter *meter = meter_of (bank, channel);

      meter->age += origin > meter->origin || meter->age > 0 ? origin - meter->origin + lost : 0;
      meter->origin = origin;
      meter->start = start;
      bank->family->restart (meter);
    }
  }
}

void
r2_meters_forget (R2Meters *self, guint64 samples_ago)
{
  gint64 origin = self->audio.end - (gint64) samples_ago;

  for (const Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++) {
    for (guint channel = 0; channel < bank->count; channel++) {
      R2Meter *meter = meter_of (bank, channel);

      meter->origin = origin;
      meter->age = 0;
      if (bank->family->forget)
        bank->family->forget (meter);
    }
  }
  restart_at (self, origin, R2_START_MIDWAY, 0);
}

static void
follow_to (R2Meters *self, gint64 to)
{
  for (const Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++)
    for (guint channel = 0; bank->family->follow && channel < bank->count; channel++)
      if (to > meter_of (bank, channel)->origin)
        bank->family->follow (meter_of (bank, channel), to - meter_of (bank, channel)->origin);
}

void
r2_meters_begin (R2Meters *self, R2Start start, guint64 time_ns)
{
  R2Audio *audio = &self->audio;
  gint64 elapsed_ns = MAX ((gint64) (time_ns - self->run_start_ns), 0);
  gint64 lost_ns =
      elapsed_ns - (gint64) r2_samples_to_ns (audio->end - audio->run_start, self->config->rate);
  gint64 lost =
      (gint64) r2_ns_to_samples (CLAMP (lost_ns, 0, (gint64) LONGEST_GAP_NS), self->config->rate);

  /* Samples that no result took are still part of the programme. */
  if (start != R2_START_SEAMLESS) {
    r2_meters_finish (self, FALSE);
    follow_to (self, audio->end);
  }
  self->run_start_ns = time_ns;
  audio->run_start = audio->end;
  audio->finished = FALSE;
  if (start != R2_START_SEAMLESS)
    restart_at (self, audio->end, start, lost);
}

guint
r2_meters_feed (R2Meters *self, R2Source *analysed, R2Source *stream, size_t offset, size_t count)
{
  guint notices = 0;

  for (int feed = 0; feed < FEEDS; feed++)
    if (self->needs[feed].span)
      notices |= r2_history_read (&self->feeds[feed], self->audio.end,
          feed == APART ? stream : analysed, offset, count, TRUE);
  self->audio.end += (gint64) count;
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

guint
r2_meters_follow (R2Meters *self)
{
  follow_to (self, self->audio.end - self->lag);

  guint notices = self->audio.notices;

  self->audio.notices = 0;
  return notices;
}

void
r2_meters_finish (R2Meters *self, gboolean audio_goes_on)
{
  self->audio.finished = !audio_goes_on;
  for (int feed = 0; feed < FEEDS; feed++)
    add_silence (self, feed, self->audio.end, self->needs[feed].ahead);
}

void
r2_meters_take (R2Meters *self, R2Result *result, gboolean is_last)
{
  const R2Audio *audio = &self->audio;
  guint64 samples = r2_sample_at (result->start_ns + result->duration_ns, self->config->rate);
  gint64 own_end = MIN (audio->run_start + (gint64) samples, audio->end);
  double values[R2_MOST_SLOTS] = { 0 };

  for (const Bank *bank = self->banks.each; bank < self->banks.each + self->banks.count; bank++) {
    gint64 end = is_last && !bank->is_immediate ? audio->end : own_end;

    for (guint channel = 0; bank->family->take && channel < self->config->channels; channel++) {
      if (channel < bank->count)
        bank->family->take (meter_of (bank, channel), end - meter_of (bank, channel)->origin,
            values);
      store (self, bank, channel, values);
      if (bank->family == &r2_family_distortion) {
        memcpy (self->harmonics + (size_t) channel * R2_LAST_HARMONIC, values + R2_FUNDAMENTAL,
            R2_LAST_HARMONIC * sizeof (double));
        result->harmonics = self->harmonics;
      }
    }
    if (bank->is_immediate) {
      result->pitch_hz = values[R2_PITCH];
      result->pitch_confidence = values[R2_PITCH_CONFIDENCE];
    }
  }
  result->measures = self->values;
}
