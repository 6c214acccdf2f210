#include "meters.h"

#include "analysis/settings/clock.h"

#include <math.h>

#define MOST_FAMILIES 16

/* A family's meters, one for each channel. */
typedef struct {
  const R2Family *family;
  guint wanted, first_column;
  char *meters;
} Bank;

struct R2Meters {
  R2Observer observer;
  const R2Config *config;
  guint channels, columns, count;
  Bank banks[MOST_FAMILIES];
  R2Needs needs;
  gint64 lag;
  R2Audio audio;
  double *values;
};

static guint
list_banks (guint measures, Bank *banks)
{
  guint count = 0, column = 0;

  for (guint row = 1, end; r2_measures[row].name; row = end) {
    for (end = row; r2_measures[end].family == r2_measures[row].family;)
      end++;

    guint wanted = (measures & ((1U << end) - 1)) >> row;

    if (wanted)
      banks[count++] = (Bank){ r2_measures[row].family, wanted, column, NULL };
    column += __builtin_popcount (wanted);
  }
  return count;
}

R2Needs
r2_meters_needs (const R2Config *config, guint measures)
{
  Bank banks[MOST_FAMILIES];
  R2Needs all = { 0 };

  for (guint i = 0, count = list_banks (measures, banks); i < count; i++) {
    R2Needs own = banks[i].family->needs (config);

    all = (R2Needs){ MAX (all.behind, own.behind), MAX (all.ahead, own.ahead),
      MAX (all.span, own.span), all.bytes + own.bytes + (double) banks[i].family->size,
      all.input_bytes + own.input_bytes };
  }
  return all;
}

static guint64
held_for (const R2Needs *needs, guint64 lag)
{
  return needs->span
      ? (guint64) (needs->behind + needs->ahead + needs->span) + lag + R2_METERS_BATCH
      : 0;
}

double
r2_meters_footprint (const R2Config *config, guint measures, gboolean immediate, guint64 lag)
{
  R2Needs needs = r2_meters_needs (config, measures);
  double held = (double) held_for (&needs, lag);
  /* A length that is absurd may not fit a size_t. */
  double history = !needs.span || held > G_MAXINT32 / 16.
      ? held * sizeof (float)
      : (double) r2_history_footprint ((size_t) held, needs.span, R2_SINGLE);

  return (immediate ? 1 : config->channels) * needs.bytes +
      config->inputs * (needs.input_bytes + history);
}

static R2Meter *
meter_of (const Bank *bank, guint channel)
{
  return (R2Meter *) (bank->meters + channel * bank->family->size);
}

static void
store (R2Meters *self, const Bank *bank, guint channel, const double *values)
{
  double *column = self->values + (size_t) channel * self->columns + bank->first_column;

  for (guint rest = bank->wanted; rest; rest &= rest - 1)
    *column++ = values[__builtin_ctz (rest)];
}

static void
observe (R2Observer *observer, const R2Bins *bins)
{
  R2Meters *self = (R2Meters *) observer;
  double values[R2_MOST_VALUES];

  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++) {
    if (bank->family->observe) {
      bank->family->observe (meter_of (bank, bins->channel), bins, values);
      store (self, bank, bins->channel, values);
    }
  }
}

static gboolean
make_meters (R2Meters *self, Bank *bank, gboolean immediate)
{
  guint inputs = self->config->inputs / self->channels;

  bank->meters = g_try_malloc0_n (self->channels, bank->family->size);
  for (guint channel = 0; bank->meters && channel < self->channels; channel++) {
    R2Meter *meter = meter_of (bank, channel);

    *meter =
        (R2Meter){ self->config, bank->wanted, immediate, &self->audio, channel * inputs, inputs };
    if (bank->family->init && !bank->family->init (meter))
      return FALSE;
  }
  if (bank->family->observe)
    self->observer.observe = observe;
  return bank->meters != NULL;
}

R2Meters *
r2_meters_new (const R2Config *config, guint measures, gboolean immediate, guint64 lag)
{
  R2Meters *self = g_new (R2Meters, 1);

  *self = (R2Meters){ .observer.wants_peak =
                          (measures & r2_measures_parse ("peak-frequency+peak-magnitude")) != 0,
    .config = config,
    .channels = immediate ? 1 : config->channels,
    .columns = __builtin_popcount (measures & ~R2_SPECTRUM),
    .needs = r2_meters_needs (config, measures),
    .lag = (gint64) lag };
  self->count = list_banks (measures, self->banks);
  self->values = g_new0 (double, (size_t) self->channels * self->columns);

  gboolean made = !self->needs.span ||
      r2_history_init (&self->audio.history, config->inputs, held_for (&self->needs, lag),
          self->needs.span, R2_SINGLE);

  for (guint i = 0; made && i < self->count; i++)
    made = make_meters (self, &self->banks[i], immediate);
  if (!made)
    g_clear_pointer (&self, r2_meters_free);
  return self;
}

void
r2_meters_free (R2Meters *self)
{
  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++) {
    for (guint channel = 0; bank->meters && bank->family->clear && channel < self->channels;
         channel++)
      bank->family->clear (meter_of (bank, channel));
    g_free (bank->meters);
  }
  r2_history_clear (&self->audio.history);
  g_free (self->values);
  g_free (self);
}

R2Observer *
r2_meters_observer (R2Meters *self)
{
  return self->observer.observe ? &self->observer : NULL;
}

/* Runs */

static void
add_silence (R2Meters *self, gint64 position, gint64 count)
{
  if (self->needs.span)
    r2_history_read (&self->audio.history, position, &(R2Source){ r2_read_silence }, 0,
        (size_t) count);
}

void
r2_meters_restart (R2Meters *self, guint64 position)
{
  self->audio.first = self->audio.end = (gint64) position;
  self->audio.finished = FALSE;
  add_silence (self, self->audio.first - self->needs.behind, self->needs.behind);
  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++)
    for (guint channel = 0; bank->family->restart && channel < self->channels; channel++)
      bank->family->restart (meter_of (bank, channel));
}

void
r2_meters_set_start (R2Meters *self, R2Start start)
{
  self->audio.start = start;
}

guint
r2_meters_feed (R2Meters *self, R2Source *source, size_t offset, size_t count)
{
  R2Audio *audio = &self->audio;

  if (!self->needs.span)
    return 0;

  guint notices = r2_history_read (&audio->history, audio->end, source, offset, count);

  audio->end += (gint64) count;
  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++)
    for (guint channel = 0; bank->family->follow && channel < self->channels; channel++)
      bank->family->follow (meter_of (bank, channel), audio->end - self->lag);
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

void
r2_meters_finish (R2Meters *self)
{
  self->audio.finished = TRUE;
  add_silence (self, self->audio.end, self->needs.ahead);
}

const double *
r2_meters_take (R2Meters *self, const R2Result *result)
{
  gint64 end = (gint64) r2_sample_at (result->start_ns + result->duration_ns, self->config->rate);
  double values[R2_MOST_VALUES];

  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++) {
    for (guint channel = 0; bank->family->take && channel < self->channels; channel++) {
      bank->family->take (meter_of (bank, channel), MIN (end, self->audio.end), values);
      store (self, bank, channel, values);
    }
  }
  return self->values;
}
