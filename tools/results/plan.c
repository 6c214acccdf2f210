/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plan.h"

#define RESAMPLER \
  "audioconvert ! audioresample quality=8 ! audio/x-raw,format=" GST_AUDIO_NE (F32) ",rate=%d ! "

GST_DEBUG_CATEGORY_STATIC (plan_debug);
#define GST_CAT_DEFAULT plan_debug

void
plan_init (Plan *plan, const Options *options, const InputInfo *inputs, guint count)
{
  GST_DEBUG_CATEGORY_INIT (plan_debug, "gst-radix2", 0, "The pipelines and settings of gst-radix2");
  *plan = (Plan){ .options = options,
    .inputs = inputs,
    .count = count,
    .pipeline = gst_object_ref_sink (gst_pipeline_new (NULL)),
    .settings = g_ptr_array_new_with_free_func (g_free) };
  for (guint i = 1; i < count; i++)
    plan->first_input =
        plan_rate_of (plan, i) > plan_rate_of (plan, plan->first_input) ? i : plan->first_input;
  plan->rate = plan_rate_of (plan, plan->first_input);
}

void
plan_clear (Plan *plan)
{
  gst_element_set_state (plan->pipeline, GST_STATE_NULL);
  gst_clear_object (&plan->pipeline);
  g_clear_error (&plan->fault);
  g_clear_pointer (&plan->settings, g_ptr_array_unref);
}

int
plan_rate_of (const Plan *plan, guint input)
{
  return plan->options->rate ? plan->options->rate : plan->inputs[input].info.rate;
}

guint
plan_input_in_turn (const Plan *plan, guint turn)
{
  return turn == 0 ? plan->first_input : turn <= plan->first_input ? turn - 1 : turn;
}

gboolean
plan_resamples (const Plan *plan)
{
  for (guint i = 0; i < plan->count; i++)
    if (plan_rate_of (plan, i) != plan->inputs[i].info.rate)
      return TRUE;
  return FALSE;
}

void
plan_add_branch (Plan *plan, const char *format, ...)
{
  g_autoptr (GString) line = g_string_new (NULL);
  va_list arguments;

  g_assert (plan->branch_count < MOST_BRANCHES);
  if (plan_resamples (plan))
    g_string_printf (line, RESAMPLER, plan->rate);
  va_start (arguments, format);
  g_string_append_vprintf (line, format, arguments);
  va_end (arguments);
  GST_INFO ("%s", line->str);

  GstElement *bin = plan->fault ? NULL
                                : gst_parse_bin_from_description_full (line->str, FALSE, NULL,
                                      GST_PARSE_FLAG_FATAL_ERRORS, &plan->fault);

  if (bin)
    gst_bin_add (GST_BIN (plan->pipeline), plan->branches[plan->branch_count++].bin = bin);
}

/* Settings */

Settings *
plan_add_settings (Plan *plan, const char *name, const GstStructure *chosen)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (plan->pipeline), name);
  Settings *settings = g_new (Settings, 1);

  *settings = (Settings){ name, element, chosen };
  g_ptr_array_add (plan->settings, settings);
  if (element && chosen) {
    GST_INFO ("%s: %" GST_PTR_FORMAT, name, chosen);
    properties_apply (chosen, element);
  }
  return settings;
}

Settings *
plan_add_analyser (Plan *plan, const char *name, const GstStructure *chosen)
{
  plan_add_branch (plan, "radix2spectrum name=%s", name);
  return plan_add_settings (plan, name, chosen);
}

Settings *
plan_settings (const Plan *plan, const char *name)
{
  for (guint i = 0; i < plan->settings->len; i++)
    if (g_str_equal (((Settings *) plan->settings->pdata[i])->name, name))
      return plan->settings->pdata[i];
  return NULL;
}

gboolean
settings_are_chosen (const Settings *settings, const char *name)
{
  return settings->chosen && gst_structure_has_field (settings->chosen, name);
}

static void set_words (Settings *settings, gboolean is_default, const char *format,
    va_list arguments) G_GNUC_PRINTF (3, 0);

static void
set_words (Settings *settings, gboolean is_default, const char *format, va_list arguments)
{
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  g_auto (GStrv) words = g_strsplit_set (text, " =", -1);

  for (char **word = words; settings->element && word[0] && word[1]; word += 2) {
    if (is_default && settings_are_chosen (settings, word[0]))
      continue;
    GST_INFO ("%s: %s=%s", settings->name, word[0], word[1]);
    gst_util_set_object_arg (G_OBJECT (settings->element), word[0], word[1]);
  }
}

void
settings_set_default (Settings *settings, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  set_words (settings, TRUE, format, arguments);
  va_end (arguments);
}

void
settings_force (Settings *settings, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  set_words (settings, FALSE, format, arguments);
  va_end (arguments);
}

void
settings_force_measures (Settings *analyser, R2MeasureSet measures)
{
  g_autofree char *names = r2_measures_join (measures, "+");

  settings_force (analyser, "measures=0 extra-measures=%s", names);
}
