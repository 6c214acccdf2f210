#include "panel.h"

#include "analysis/settings/clock.h"

#include <math.h>

#define MOST_FAMILIES 16

/* A family's meters, one for each channel. */
typedef struct {
  const R2Family *family;
  guint wanted, first_column;
  char *meters;
} Bank;

struct R2Panel {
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
r2_panel_needs (const R2Config *config, guint measures)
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
  return needs->span ? (guint64) (needs->behind + needs->ahead + needs->span) + lag + R2_PANEL_BATCH
                     : 0;
}

double
r2_panel_footprint (const R2Config *config, guint measures, gboolean pooled, guint64 lag)
{
  R2Needs needs = r2_panel_needs (config, measures);
  double held = (double) held_for (&needs, lag);
  /* A length that is absurd may not fit a size_t. */
  double history = !needs.span || held > G_MAXINT32 / 16.
      ? held * sizeof (float)
      : (double) r2_history_footprint ((size_t) held, needs.span, R2_SINGLE);

  return (pooled ? 1 : config->channels) * needs.bytes +
      config->inputs * (needs.input_bytes + history);
}

static R2Meter *
meter_of (const Bank *bank, guint channel)
{
  return (R2Meter *) (bank->meters + channel * bank->family->size);
}

static void
store (R2Panel *panel, const Bank *bank, guint channel, const double *values)
{
  double *column = panel->values + (size_t) channel * panel->columns + bank->first_column;

  for (guint rest = bank->wanted; rest; rest &= rest - 1)
    *column++ = values[__builtin_ctz (rest)];
}

static void
observe (R2Observer *observer, const R2Bins *bins)
{
  R2Panel *panel = (R2Panel *) observer;
  double values[R2_MOST_VALUES];

  for (const Bank *bank = panel->banks; bank < panel->banks + panel->count; bank++) {
    if (bank->family->observe) {
      bank->family->observe (meter_of (bank, bins->channel), bins, values);
      store (panel, bank, bins->channel, values);
    }
  }
}

static gboolean
make_meters (R2Panel *panel, Bank *bank, gboolean pooled)
{
  guint inputs = panel->config->inputs / panel->channels;

  bank->meters = g_try_malloc0_n (panel->channels, bank->family->size);
  for (guint channel = 0; bank->meters && channel < panel->channels; channel++) {
    R2Meter *meter = meter_of (bank, channel);

    *meter =
        (R2Meter){ panel->config, bank->wanted, pooled, &panel->audio, channel * inputs, inputs };
    if (bank->family->init && !bank->family->init (meter))
      return FALSE;
  }
  if (bank->family->observe)
    panel->observer.observe = observe;
  return bank->meters != NULL;
}

R2Panel *
r2_panel_new (const R2Config *config, guint measures, gboolean pooled, guint64 lag)
{
  R2Panel *panel = g_new (R2Panel, 1);

  *panel = (R2Panel){ .observer.wants_peak =
                          (measures & r2_measures_parse ("peak-frequency+peak-magnitude")) != 0,
    .config = config,
    .channels = pooled ? 1 : config->channels,
    .columns = __builtin_popcount (measures & ~R2_SPECTRUM),
    .needs = r2_panel_needs (config, measures),
    .lag = (gint64) lag };
  panel->count = list_banks (measures, panel->banks);
  panel->values = g_new0 (double, (size_t) panel->channels * panel->columns);

  gboolean made = !panel->needs.span ||
      r2_history_init (&panel->audio.history, config->inputs, held_for (&panel->needs, lag),
          panel->needs.span, R2_SINGLE);

  for (guint i = 0; made && i < panel->count; i++)
    made = make_meters (panel, &panel->banks[i], pooled);
  if (!made)
    g_clear_pointer (&panel, r2_panel_free);
  return panel;
}

void
r2_panel_free (R2Panel *panel)
{
  for (const Bank *bank = panel->banks; bank < panel->banks + panel->count; bank++) {
    for (guint channel = 0; bank->meters && bank->family->clear && channel < panel->channels;
         channel++)
      bank->family->clear (meter_of (bank, channel));
    g_free (bank->meters);
  }
  r2_history_clear (&panel->audio.history);
  g_free (panel->values);
  g_free (panel);
}

R2Observer *
r2_panel_observer (R2Panel *panel)
{
  return panel->observer.observe ? &panel->observer : NULL;
}

/* Runs */

static void
add_silence (R2Panel *panel, gint64 position, gint64 count)
{
  if (panel->needs.span)
    r2_history_read (&panel->audio.history, position, &(R2Source){ r2_read_silence }, 0,
        (size_t) count);
}

void
r2_panel_restart (R2Panel *panel, guint64 position)
{
  panel->audio.first = panel->audio.end = (gint64) position;
  panel->audio.finished = FALSE;
  add_silence (panel, panel->audio.first - panel->needs.behind, panel->needs.behind);
  for (const Bank *bank = panel->banks; bank < panel->banks + panel->count; bank++)
    for (guint channel = 0; bank->family->restart && channel < panel->channels; channel++)
      bank->family->restart (meter_of (bank, channel));
}

guint
r2_panel_feed (R2Panel *panel, R2Source *source, size_t offset, size_t count)
{
  R2Audio *audio = &panel->audio;

  if (!panel->needs.span)
    return 0;

  guint notices = r2_history_read (&audio->history, audio->end, source, offset, count);

  audio->end += (gint64) count;
  for (const Bank *bank = panel->banks; bank < panel->banks + panel->count; bank++)
    for (guint channel = 0; bank->family->follow && channel < panel->channels; channel++)
      bank->family->follow (meter_of (bank, channel), audio->end - panel->lag);
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

void
r2_panel_finish (R2Panel *panel)
{
  panel->audio.finished = TRUE;
  add_silence (panel, panel->audio.end, panel->needs.ahead);
}

const double *
r2_panel_take (R2Panel *panel, const R2Result *result)
{
  gint64 end = (gint64) r2_sample_at (result->start_ns + result->duration_ns, panel->config->rate);
  double values[R2_MOST_VALUES];

  for (const Bank *bank = panel->banks; bank < panel->banks + panel->count; bank++) {
    for (guint channel = 0; bank->family->take && channel < panel->channels; channel++) {
      bank->family->take (meter_of (bank, channel), MIN (end, panel->audio.end), values);
      store (panel, bank, channel, values);
    }
  }
  return panel->values;
}
