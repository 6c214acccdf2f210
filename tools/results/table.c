/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CSV, JSON Lines or NPY: the results as the element gives them. */
#include "result.h"

#include "analysis/settings/settings.h"

#define VALUES_PER_BUFFER 32768
#define MOST_RESULTS_PER_BUFFER 256
/* No scale of octaves or notes has more. */
#define MOST_STANDARD_BANDS 2048

/* Fewer buffers cost less. The rows of a live input must come as they are made. */
static void
gather_results (const Plan *plan, Settings *analyser)
{
  guint bands = 0, frame = 0, transform = 0;
  int scale = 0, apart = 0;

  SETTINGS_GET (analyser, "bands", &bands, "frame-size", &frame, "fft-size", &transform,
      "band-scale", &scale, "multi-channel", &apart);

  guint64 values = r2_scale_is_standard (scale) ? MOST_STANDARD_BANDS
      : bands                                   ? bands
                                                : MAX (frame, transform / 2) + 1;

  values = r2_measures_have (plan->options->measures, R2_SPECTRUM) ? values : 1;
  values *= apart ? plan->inputs->info.channels : 1;
  if (!plan->inputs->is_live)
    settings_set_default (analyser, "results-per-buffer=%u",
        (guint) CLAMP (VALUES_PER_BUFFER / values, 1, MOST_RESULTS_PER_BUFFER));
}

static gboolean
plan_table (Result *result, GError **error)
{
  Plan *plan = &result->plan;

  plan_add_branch (plan, "radix2spectrum name=analyser ! radix2enc name=encoder");

  Settings *analyser = plan_add_settings (plan, "analyser", plan->options->analyser);

  settings_force (analyser, "output=buffers");
  gather_results (plan, analyser);
  settings_force (plan_add_settings (plan, "encoder", NULL), "format=%s", plan->options->extension);
  return TRUE;
}

const ResultKind result_table = { .size = sizeof (Result), .plan = plan_table };
