/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the meters, and carries them and their samples over a change of settings. */
#include "meters.h"

R2Meters *
r2_meters_new (const R2Config *config, guint64 run_samples)
{
  R2Meters *self = g_new0 (R2Meters, 1);

  self->config = config;
  self->audio.end = (gint64) run_samples;
  return self;
}

static void
clear_banks (R2Banks *banks)
{
  R2_FOR_EACH_BANK (bank, banks) {
    for (guint channel = 0; bank->family->clear && channel < bank->made; channel++)
      bank->family->clear (r2_bank_meter (bank, channel));
    g_free (bank->meters);
  }
}

void
r2_meters_free (R2Meters *self)
{
  clear_banks (&self->banks);
  for (int i = 0; i < R2_FEEDS; i++)
    r2_history_clear (&self->feeds[i]);
  g_free (self->values);
  g_free (self);
}

/* The meters that go on have yet to read some of the samples in the old history. */
static gboolean
configure_feed (R2Meters *self, R2Feed feed, gboolean has_same_samples, guint64 lag)
{
  R2History *history = &self->feeds[feed], old = *history;
  R2Needs needs = r2_feed_needs (self->config, feed);
  guint64 held = r2_feed_length (&needs, lag),
          old_held = r2_feed_length (&self->needs[feed], self->lag);
  gint64 kept = has_same_samples ? (gint64) MIN (held, old_held) : 0;
  gboolean fits = has_same_samples && held == old_held && needs.span == self->needs[feed].span;

  self->needs[feed] = needs;
  if (fits)
    return TRUE;
  *history = (R2History){ 0 };

  gboolean made = !held ||
      r2_history_init (history, r2_feed_rows (self->config, feed), held, needs.span, R2_SINGLE);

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
inherit (R2Bank *bank, R2Bank *old, guint changes)
{
  if (old && r2_measures_equal (old->wanted, bank->wanted))
    changes &= ~R2_CHANGE_MEASURES;
  if (!old || (changes & r2_family_depends_on (bank->family)))
    return;
  bank->meters = g_steal_pointer (&old->meters);
  bank->made = old->made;
  old->made = 0;
}

static gboolean
configure_bank (R2Meters *self, R2Bank *bank)
{
  const R2Family *family = bank->family;
  guint inputs = r2_feed_rows (self->config, bank->feed) / bank->size;

  bank->meters = bank->meters ? bank->meters : g_try_malloc0_n (bank->size, family->size);
  for (guint channel = 0; bank->meters && channel < bank->size; channel++) {
    R2Meter *meter = r2_bank_meter (bank, channel);
    gboolean is_new = channel == bank->made;

    if (is_new)
      *meter = (R2Meter){ family, self->config, &self->audio, .origin = self->audio.end,
        .start = R2_START_JOINED };
    meter->wanted = bank->wanted;
    meter->history = &self->feeds[bank->feed];
    meter->first_input = channel * inputs;
    meter->inputs = inputs;
    bank->made += is_new;
    if (is_new && family->init && !family->init (meter))
      return FALSE;
    if (is_new && family->restart)
      family->restart (meter);
  }
  self->observes |= family->observe != NULL;
  self->observer.wants_peak |= family->observes_peak;
  return bank->meters != NULL;
}

gboolean
r2_meters_configure (R2Meters *self, guint changes, guint64 lag)
{
  R2Banks old = self->banks;
  gboolean made = TRUE;

  r2_banks_init (&self->banks, self->config);
  R2_FOR_EACH_BANK (bank, &self->banks)
    inherit (bank, r2_banks_find (&old, bank->family), changes);
  clear_banks (&old);

  for (R2Feed feed = 0; made && feed < R2_FEEDS; feed++)
    made = configure_feed (self, feed, !(changes & R2_CHANGE_MIX), lag);
  self->lag = (gint64) lag;
  self->observes = self->observer.wants_peak = FALSE;
  R2_FOR_EACH_BANK (bank, &self->banks)
    made = made && configure_bank (self, bank);
  g_free (self->values);
  self->values = g_new0 (R2Values, self->config->channels);
  return made;
}
