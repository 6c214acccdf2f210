/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plan.h"

#define RESAMPLER \
  "audioconvert ! audioresample quality=8 ! audio/x-raw,format=" GST_AUDIO_NE (F32) ",rate=%d ! "

static void
free_settings (gpointer data)
{
  gst_structure_free (((Settings *) data)->values);
  g_free (data);
}

void
plan_init (Plan *plan, const Options *options, const Facts *inputs, guint count)
{
  *plan = (Plan){ .options = options,
    .inputs = inputs,
    .count = count,
    .lines = g_ptr_array_new_with_free_func (g_free),
    .settings = g_ptr_array_new_with_free_func (free_settings) };
  for (guint i = 1; i < count; i++)
    plan->leader = plan_rate_of (plan, i) > plan_rate_of (plan, plan->leader) ? i : plan->leader;
  plan->rate = plan_rate_of (plan, plan->leader);
}

void
plan_clear (Plan *plan)
{
  g_clear_pointer (&plan->lines, g_ptr_array_unref);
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
  return turn == 0 ? plan->leader : turn <= plan->leader ? turn - 1 : turn;
}

gboolean
plan_resamples (const Plan *plan)
{
  for (guint i = 0; i < plan->count; i++)
    if (plan_rate_of (plan, i) != plan->inputs[i].info.rate)
      return TRUE;
  return FALSE;
}

Branch *
plan_add_branch (Plan *plan, const char *format, ...)
{
  GString *line = g_string_new (NULL);
  va_list arguments;

  g_assert (plan->lines->len < MOST_BRANCHES);
  if (plan_resamples (plan))
    g_string_printf (line, RESAMPLER, plan->rate);
  va_start (arguments, format);
  g_string_append_vprintf (line, format, arguments);
  va_end (arguments);
  g_ptr_array_add (plan->lines, g_string_free (line, FALSE));
  return &plan->branches[plan->lines->len - 1];
}

/* Settings */

Settings *
plan_add_settings (Plan *plan, const char *name, const char *factory, const GstStructure *chosen)
{
  Settings *settings = g_new (Settings, 1);

  *settings = (Settings){ factory,
    chosen ? gst_structure_copy (chosen) : gst_structure_new_empty (name), chosen };
  gst_structure_set_name (settings->values, name);
  g_ptr_array_add (plan->settings, settings);
  return settings;
}

Settings *
plan_settings (const Plan *plan, const char *name)
{
  for (guint i = 0; i < plan->settings->len; i++)
    if (gst_structure_has_name (((Settings *) plan->settings->pdata[i])->values, name))
      return plan->settings->pdata[i];
  return NULL;
}

gboolean
settings_are_chosen (const Settings *settings, const char *name)
{
  return settings->chosen && gst_structure_has_field (settings->chosen, name);
}

static void set_words (Settings *settings, gboolean yields, const char *format, va_list arguments)
    G_GNUC_PRINTF (3, 0);

static void
set_words (Settings *settings, gboolean yields, const char *format, va_list arguments)
{
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  g_auto (GStrv) words = g_strsplit_set (text, " =", -1);

  for (char **word = words; word[0] && word[1]; word += 2)
    if (!yields || !settings_are_chosen (settings, word[0]))
      gst_structure_set (settings->values, word[0], G_TYPE_STRING, word[1], NULL);
}

void
settings_wish (Settings *settings, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  set_words (settings, TRUE, format, arguments);
  va_end (arguments);
}

void
settings_need (Settings *settings, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  set_words (settings, FALSE, format, arguments);
  va_end (arguments);
}

void
settings_need_measures (Settings *analyser, R2MeasureSet measures)
{
  g_autofree char *names = r2_measures_join (measures, "+");

  settings_need (analyser, "measures=0 extra-measures=%s", names);
}

/* Building */

GstElement *
plan_build (Plan *plan, GError **error)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  GstDebugCategory *category = NULL;

  GST_DEBUG_CATEGORY_INIT (category, "gst-radix2", 0, "The pipelines and settings of gst-radix2");
  for (guint i = 0; i < plan->lines->len; i++) {
    GST_CAT_INFO (category, "%s", (char *) plan->lines->pdata[i]);
    plan->branches[i].bin = gst_parse_bin_from_description_full (plan->lines->pdata[i], FALSE, NULL,
        GST_PARSE_FLAG_FATAL_ERRORS, error);
    if (!plan->branches[i].bin)
      return NULL;
    gst_bin_add (GST_BIN (pipeline), plan->branches[i].bin);
  }
  for (guint i = 0; i < plan->settings->len; i++) {
    const GstStructure *values = ((Settings *) plan->settings->pdata[i])->values;
    g_autoptr (GstElement) element =
        gst_bin_get_by_name (GST_BIN (pipeline), gst_structure_get_name (values));

    GST_CAT_INFO (category, "%" GST_PTR_FORMAT, values);
    properties_apply (values, element);
  }
  return g_steal_pointer (&pipeline);
}
