/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "result.h"

#include "cli/error.h"

/* GStreamer's converters take no more channels. */
#define MOST_CONVERTED_CHANNELS 63

static gboolean
check_channels (const Plan *plan, GError **error)
{
  gboolean converts = plan_resamples (plan) || plan->options->mode == MODE_VIDEO ||
      plan->options->mode == MODE_PLAY;

  for (guint i = 0; converts && i < plan->count; i++)
    if (plan->inputs[i].info.channels > MOST_CONVERTED_CHANNELS)
      return FAIL (error, "it has %d channels, and at most %d can be resampled or heard",
          plan->inputs[i].info.channels, MOST_CONVERTED_CHANNELS);
  return TRUE;
}

Result *
result_new (const Options *options, const InputInfo *inputs, guint count, GError **error)
{
  static const ResultKind *const kinds[] = { [MODE_REPORT] = &result_report,
    [MODE_PICTURE] = &result_picture,
    [MODE_TABLE] = &result_table,
    [MODE_VIDEO] = &result_video,
    [MODE_PLAY] = &result_play };
  g_autoptr (Result) result = g_malloc0 (kinds[options->mode]->size);

  result->kind = kinds[options->mode];
  plan_init (&result->plan, options, inputs, count);
  if (!check_channels (&result->plan, error) || !result->kind->plan (result, error))
    return NULL;
  *error = g_steal_pointer (&result->plan.fault);
  return *error ? NULL : g_steal_pointer (&result);
}

void
result_free (Result *result)
{
  plan_clear (&result->plan);
  if (result->kind->clear)
    result->kind->clear (result);
  g_free (result);
}
