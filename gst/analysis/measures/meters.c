#include "meters.h"

#include "analysis/settings/clock.h"

#include <math.h>

/* The samples that the spectrum is of; and where that is a mix, the channels apart. */
enum {
  ANALYSED,
  APART,
  FEEDS
};

typedef struct {
  R2Audio audio;
  R2Needs needs;
} Feed;

/* A family's meters: one for each channel, or one for all. */
typedef struct {
  const R2Family *family;
  guint wanted, count;
  /* Of each slot that is wanted. */
  guint8 columns[R2_MOST_SLOTS];
  char *meters;
} Bank;

struct R2Meters {
  R2Observer observer;
  const R2Config *config;
  guint channels, columns, count;
  Bank banks[R2_MOST_MEASURES];
  Feed feeds[FEEDS];
  gint64 lag, end;
  double *values;
};

static guint
list_banks (guint measures, Bank *banks)
{
  guint count = 0, column = 0;

  for (const R2Measure *measure; (measure = r2_measures_column (measures, column)); column++) {
    Bank *bank = banks;

    while (bank < banks + count && bank->family != measure->family)
      bank++;
    if (bank == banks + count)
      banks[count++] = (Bank){ .family = measure->family };
    bank->wanted |= 1U << measure->slot;
    bank->columns[measure->slot] = (guint8) column;
  }
  return count;
}

static guint
rows_of (const R2Config *config, int feed)
{
  return feed == APART ? config->stream_channels : config->inputs;
}

static int
feed_for (const R2Config *config, const R2Family *family)
{
  return family->hearing != R2_HEARS_THE_MIX && config->settings.channel < 0 &&
          config->inputs < config->stream_channels
      ? APART
      : ANALYSED;
}

/* Of one feed, or with FEEDS of both. */
static R2Needs
needs_of (const R2Config *config, guint measures, int feed)
{
  Bank banks[R2_MOST_MEASURES];
  R2Needs all = { 0 };

  for (guint i = 0, count = list_banks (measures, banks); i < count; i++) {
    R2Needs own = banks[i].family->needs (config);

    if (feed == FEEDS || feed == feed_for (config, banks[i].family))
      all = (R2Needs){ MAX (all.behind, own.behind), MAX (all.ahead, own.ahead),
        MAX (all.span, own.span), all.bytes + own.bytes + (double) banks[i].family->size,
        all.input_bytes + own.input_bytes };
  }
  return all;
}

R2Needs
r2_meters_needs (const R2Config *config, guint measures)
{
  return needs_of (config, measures, FEEDS);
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
  double bytes = 0;

  for (int feed = 0; feed < FEEDS; feed++) {
    R2Needs needs = needs_of (config, measures, feed);
    double held = (double) held_for (&needs, lag);
    /* A length that is absurd may not fit a size_t. */
    double history = !needs.span || held > G_MAXINT32 / 16.
        ? held * sizeof (float)
        : (double) r2_history_footprint ((size_t) held, needs.span, R2_SINGLE);

    bytes += (immediate ? 1 : config->channels) * needs.bytes +
        rows_of (config, feed) * (needs.input_bytes + history);
  }
  return bytes;
}

static R2Meter *
meter_of (const Bank *bank, guint channel)
{
  return (R2Meter *) (bank->meters + channel * bank->family->size);
}

static void
store (R2Meters *self, const Bank *bank, guint channel, const double *values)
{
  double *row = self->values + (size_t) channel * self->columns;

  for (guint rest = bank->wanted; rest; rest &= rest - 1)
    row[bank->columns[__builtin_ctz (rest)]] = values[__builtin_ctz (rest)];
}

static void
observe (R2Observer *observer, const R2Bins *bins)
{
  R2Meters *self = (R2Meters *) observer;
  double values[R2_MOST_SLOTS];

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
  int feed = feed_for (self->config, bank->family);
  guint count = bank->family->hearing == R2_HEARS_ALL_CHANNELS ? 1 : self->channels;
  guint inputs = rows_of (self->config, feed) / count;

  bank->meters = g_try_malloc0_n (count, bank->family->size);
  while (bank->meters && bank->count < count) {
    guint channel = bank->count++;
    R2Meter *meter = meter_of (bank, channel);

    *meter = (R2Meter){ self->config, bank->wanted, immediate, &self->feeds[feed].audio,
      channel * inputs, inputs };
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
    .lag = (gint64) lag };
  self->count = list_banks (measures, self->banks);
  self->values = g_new0 (double, (size_t) self->channels * self->columns);

  gboolean made = TRUE;

  for (int i = 0; i < FEEDS; i++) {
    R2Needs *needs = &self->feeds[i].needs;

    *needs = needs_of (config, measures, i);
    made = made &&
        (!needs->span ||
            r2_history_init (&self->feeds[i].audio.history, rows_of (config, i),
                held_for (needs, lag), needs->span, R2_SINGLE));
  }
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
    for (guint channel = 0; bank->family->clear && channel < bank->count; channel++)
      bank->family->clear (meter_of (bank, channel));
    g_free (bank->meters);
  }
  for (int i = 0; i < FEEDS; i++)
    r2_history_clear (&self->feeds[i].audio.history);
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
add_silence (Feed *feed, gint64 position, gint64 count)
{
  if (feed->needs.span)
    r2_history_read (&feed->audio.history, position, &(R2Source){ r2_read_silence }, 0,
        (size_t) count, TRUE);
}

void
r2_meters_restart (R2Meters *self, guint64 position)
{
  self->end = (gint64) position;
  for (Feed *feed = self->feeds; feed < self->feeds + FEEDS; feed++) {
    feed->audio.first = feed->audio.end = self->end;
    feed->audio.finished = FALSE;
    add_silence (feed, self->end - feed->needs.behind, feed->needs.behind);
  }
  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++)
    for (guint channel = 0; bank->family->restart && channel < bank->count; channel++)
      bank->family->restart (meter_of (bank, channel));
}

void
r2_meters_set_start (R2Meters *self, R2Start start)
{
  for (int i = 0; i < FEEDS; i++)
    self->feeds[i].audio.start = start;
}

guint
r2_meters_feed (R2Meters *self, R2Source *analysed, R2Source *stream, size_t offset, size_t count)
{
  guint notices = 0;

  for (int i = 0; i < FEEDS; i++) {
    R2Audio *audio = &self->feeds[i].audio;

    if (self->feeds[i].needs.span)
      notices |= r2_history_read (&audio->history, audio->end, i == APART ? stream : analysed,
          offset, count, TRUE);
    audio->end += (gint64) count;
  }
  self->end += (gint64) count;
  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++)
    for (guint channel = 0; bank->family->follow && channel < bank->count; channel++)
      bank->family->follow (meter_of (bank, channel), self->end - self->lag);
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

void
r2_meters_finish (R2Meters *self)
{
  for (Feed *feed = self->feeds; feed < self->feeds + FEEDS; feed++) {
    feed->audio.finished = TRUE;
    add_silence (feed, self->end, feed->needs.ahead);
  }
}

const double *
r2_meters_take (R2Meters *self, const R2Result *result, gboolean is_last)
{
  gint64 end = is_last
      ? self->end
      : (gint64) r2_sample_at (result->start_ns + result->duration_ns, self->config->rate);
  double values[R2_MOST_SLOTS] = { 0 };

  for (const Bank *bank = self->banks; bank < self->banks + self->count; bank++) {
    for (guint channel = 0; bank->family->take && channel < self->channels; channel++) {
      if (channel < bank->count)
        bank->family->take (meter_of (bank, channel), MIN (end, self->end), values);
      store (self, bank, channel, values);
    }
  }
  return self->values;
}
