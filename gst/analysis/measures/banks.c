/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "banks.h"

static const R2Family *const families[R2_MEASURE_COUNT] = {
#define R2_MEASURE(constant, name, family, ...) &r2_family_##family,
#include "analysis/settings/measure_rows.h"
};

R2Bank *
r2_banks_find (R2Banks *banks, const R2Family *family)
{
  R2_FOR_EACH_BANK (bank, banks)
    if (bank->family == family)
      return bank;
  return NULL;
}

static R2Bank *
add_bank (R2Banks *banks, const R2Config *config, const R2Family *family)
{
  gboolean is_mixed = config->settings.channel < 0 && config->inputs < config->stream_channels;

  banks->each[banks->count] = (R2Bank){ .family = family,
    .feed = is_mixed && family->channel_use != R2_READS_THE_MIX ? R2_FEED_APART : R2_FEED_ANALYSED,
    .size = family->channel_use == R2_READS_ALL_CHANNELS || family->is_immediate
        ? 1
        : config->channels };
  return &banks->each[banks->count++];
}

void
r2_banks_init (R2Banks *banks, const R2Config *config)
{
  banks->count = 0;
  R2_FOR_EACH_COLUMN (measure, config->settings.measures) {
    R2Bank *bank = r2_banks_find (banks, families[measure->id]);

    bank = bank ? bank : add_bank (banks, config, families[measure->id]);
    r2_measures_add (&bank->wanted, measure->id);
  }
  if (config->settings.immediate_pitch)
    add_bank (banks, config, &r2_family_immediate_pitch);
}

/* What the meters need */

static void
add_needs (R2Needs *all, const R2Config *config, const R2Bank *bank)
{
  R2Needs own = bank->family->needs ? bank->family->needs (config) : (R2Needs){ 0 };

  all->behind = MAX (all->behind, own.behind);
  all->ahead = MAX (all->ahead, own.ahead);
  all->span = MAX (all->span, own.span);
  all->bytes += bank->size * (own.bytes + (double) bank->family->size);
  all->input_bytes += own.input_bytes;
}

R2Needs
r2_banks_needs (const R2Config *config)
{
  R2Needs all = { 0 };
  R2Banks banks;

  r2_banks_init (&banks, config);
  R2_FOR_EACH_BANK (bank, &banks)
    if (!bank->family->is_immediate)
      add_needs (&all, config, bank);
  return all;
}

R2Needs
r2_feed_needs (const R2Config *config, R2Feed feed)
{
  R2Needs all = { 0 };
  R2Banks banks;

  r2_banks_init (&banks, config);
  R2_FOR_EACH_BANK (bank, &banks)
    if (bank->feed == feed)
      add_needs (&all, config, bank);
  return all;
}

guint
r2_feed_rows (const R2Config *config, R2Feed feed)
{
  return feed == R2_FEED_APART ? config->stream_channels : config->inputs;
}

guint64
r2_feed_length (const R2Needs *needs, guint64 lag)
{
  return needs->span
      ? (guint64) (needs->behind + needs->ahead + needs->span) + lag + R2_METERS_BATCH
      : 0;
}

double
r2_banks_footprint (const R2Config *config, guint64 lag)
{
  double bytes = 0;

  for (R2Feed feed = 0; feed < R2_FEEDS; feed++) {
    R2Needs needs = r2_feed_needs (config, feed);
    double held = (double) r2_feed_length (&needs, lag);
    /* A length that is absurd may not fit a size_t. */
    double history = !needs.span || held > G_MAXINT32 / 16.
        ? held * sizeof (float)
        : (double) r2_history_footprint ((size_t) held, needs.span, R2_SINGLE);

    bytes += needs.bytes + r2_feed_rows (config, feed) * (needs.input_bytes + history);
  }
  return bytes;
}

guint
r2_family_depends_on (const R2Family *family)
{
  static const guint by_use[] = { [R2_READS_THE_MIX] = R2_CHANGE_MIX,
    [R2_READS_EACH_CHANNEL] = R2_CHANGE_ROWS,
    [R2_READS_ALL_CHANNELS] = 0 };

  return family->depends_on | R2_CHANGE_AUDIO | by_use[family->channel_use];
}

guint
r2_banks_depend_on (const R2Config *config)
{
  guint changes = 0;
  R2Banks banks;

  r2_banks_init (&banks, config);
  R2_FOR_EACH_BANK (bank, &banks)
    changes |= r2_family_depends_on (bank->family);
  return changes;
}

/* What the families say of measures */

gboolean
r2_measures_read_bins (R2MeasureSet measures)
{
  R2_FOR_EACH_COLUMN (measure, measures)
    if (families[measure->id]->observe)
      return TRUE;
  return r2_measures_have (measures, R2_SPECTRUM);
}

gboolean
r2_measures_are_sound_levels (R2MeasureSet measures)
{
  R2_FOR_EACH_COLUMN (measure, measures)
    if (families[measure->id]->is_sound_level)
      return TRUE;
  return FALSE;
}
