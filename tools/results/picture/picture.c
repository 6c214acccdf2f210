/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A PNG of one input, or of several that are compared. */
#include "finishing.h"
#include "frames.h"
#include "grid.h"

#include "results/result.h"
#include "results/viewing.h"

typedef struct {
  Result result;
  Grid grid;
  Finishing finishing;
} Picture;

/* A line for each input. Its folder is left out, unless two have the same name. */
static char *
describe_inputs (const Plan *plan, double resolution_hz)
{
  g_autoptr (GHashTable) bases = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  GString *lines = g_string_new (NULL);

  for (guint i = 0; i < plan->count; i++)
    g_hash_table_add (bases, g_filename_display_basename (plan->inputs[i].name));
  for (guint i = 0; i < plan->count; i++) {
    g_autofree char *name = g_hash_table_size (bases) < plan->count
        ? g_filename_display_name (plan->inputs[i].name)
        : g_filename_display_basename (plan->inputs[i].name);

    g_string_append_printf (lines, "%s%s:\t %s", i ? "\n" : "", g_strdelimit (name, "\t\n", ' '),
        plan->inputs[i].description);
  }
  if (resolution_hz > 0 && plan->count == 1)
    g_string_append_printf (lines, "; resolution %g Hz", resolution_hz);
  return g_string_free (lines, FALSE);
}

/* Returns a curve's resolution, or 0. */
static double
choose_frames (const Plan *plan, gboolean is_curve, gboolean is_mean)
{
  Settings *analyser = plan_settings (plan, "analyser");

  if (is_curve)
    return frames_choose_for_curve (plan);
  if (is_mean)
    viewing_choose_mean_frames (analyser, viewing_needed_frame (analyser, plan->rate, NULL), 0);
  else
    frames_choose_for_spectrogram (plan);
  return 0;
}

static gboolean
plan_picture (Result *result, GError **error)
{
  Plan *plan = &result->plan;
  const Options *options = plan->options;
  gboolean is_curve = properties_say (options->scope, "style", "line");
  gboolean is_mean = is_curve || properties_say (options->scope, "style", "bars") ||
      viewing_is_level_meter (options);
  g_autofree char *caps = viewing_caps (options);

  plan_add_branch (plan,
      "%s radix2spectrum name=analyser ! radix2scope name=scope ! %s ! videoconvert ! "
      "video/x-raw,format=%s ! pngenc compression-level=3",
      finishing_needs_tone (plan) ? "radix2spectrum name=tone !" : "", caps,
      options_want_transparency (options) ? "RGBA" : "RGB");
  if (plan->fault)
    return TRUE;

  Settings *analyser = viewing_plan (plan, "analyser", "scope");
  Settings *scope = plan_settings (plan, "scope");

  settings_force (analyser, is_mean ? "units=db " FOREVER " " ACROSS_GAPS : "units=db");
  settings_force (scope, "still=true");
  if (settings_are_chosen (analyser, "band-scale"))
    settings_set_default (scope, "log-axis=false");

  double resolution_hz = viewing_leaves_to_preset (options) || viewing_is_level_meter (options)
      ? 0
      : choose_frames (plan, is_curve, is_mean);
  g_autofree char *names = describe_inputs (plan, resolution_hz);

  if (options->compares || !settings_are_chosen (scope, "title"))
    g_object_set (scope->element, options->compares ? "panel-names" : "title", names, NULL);
  finishing_plan (&((Picture *) result)->finishing, plan,
      is_mean && !viewing_is_level_meter (options));
  return TRUE;
}

static gboolean
begin_input (Result *result, guint input, GError **error)
{
  Grid *grid = &((Picture *) result)->grid;
  const Plan *plan = &result->plan;
  g_autoptr (GstElement) analyser = result_element (result, "analyser");
  g_autoptr (GstElement) scope = result_element (result, "scope");

  g_object_set (scope, "panel", input, NULL);
  if (input == plan->first_input)
    return TRUE;
  if (grid->rate == 0)
    grid_from_analyser (grid, analyser, plan->rate);
  grid_apply (grid, analyser, plan_rate_of (plan, input));
  return TRUE;
}

static void
clear (Result *result)
{
  grid_clear (&((Picture *) result)->grid);
  finishing_clear (&((Picture *) result)->finishing);
}

const ResultKind result_picture = {
  .size = sizeof (Picture), .plan = plan_picture, .begin = begin_input, .clear = clear
};
