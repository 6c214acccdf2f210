/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "finishing.h"

#include "results/report/messages.h"
#include "results/viewing.h"

#include <math.h>

/* A scale that follows the signal is at least this deep. */
#define LEAST_DEPTH_DB 80
#define FLOOR_DB (-300)

static gboolean
has_own_title (const Options *options)
{
  return !options->compares && !gst_structure_has_field (options->scope, "title");
}

gboolean
finishing_needs_tone (const Plan *plan)
{
  const Options *options = plan->options;

  return has_own_title (options) &&
      (tone_is_asked_for (options) ||
          (properties_say (options->scope, "style", "line") && tone_is_worth_a_try (plan) &&
              !gst_structure_has_field (options->analyser, "preset") &&
              !gst_structure_has_field (options->analyser, "min-frequency") &&
              !gst_structure_has_field (options->analyser, "max-frequency")));
}

/* The message handler and the probe run on the thread that feeds the pipeline, so they come before
 * the picture is drawn. */

static void
update_greatest_level (Finishing *self, const GstStructure *fields)
{
  gsize bytes =
      g_bytes_get_size (g_value_get_boxed (gst_structure_get_value (fields, "magnitude")));
  const float *db = message_floats (fields, "magnitude");

  for (gsize i = 0; i < bytes / sizeof (float); i++)
    self->greatest_db = fmax (self->greatest_db, db[i]);
}

static GstBusSyncReply
take_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Finishing *self = data;
  const GstStructure *fields = gst_message_get_structure (message);

  if (!gst_message_has_name (message, "spectrum"))
    return GST_BUS_PASS;
  if (!self->tone || !tone_take (self->tone, message)) {
    if (gst_structure_has_field (fields, "lufs-i"))
      self->lufs = message_value (fields, "lufs-i", 0);
    if (gst_structure_has_field (fields, "magnitude"))
      update_greatest_level (self, fields);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
add_to_title (const Finishing *self, GstElement *scope)
{
  g_autofree char *distortion = self->tone ? tone_caption (self->tone) : NULL;
  g_autofree char *start = NULL;

  g_object_get (scope, "title", &start, NULL);

  g_autoptr (GString) title = g_string_new (start);

  if (distortion)
    g_string_append_printf (title, "; %s", distortion);
  if (self->lufs > R2_ABSOLUTE_GATE_LUFS)
    g_string_append_printf (title, "; integrated %.1f LUFS", self->lufs);
  g_object_set (scope, "title", title->str, NULL);
}

static void
fit_scale (const Finishing *self, GstElement *scope)
{
  double top_db =
      self->greatest_db > FLOOR_DB ? viewing_top_db (self->greatest_db - self->gain_db) : 0;
  int max_db = (int) (self->gain_db + top_db), min_db = 0;

  g_object_get (scope, "min-db", &min_db, NULL);
  g_object_set (scope, "max-db", max_db, "min-db", MIN (min_db, max_db - LEAST_DEPTH_DB), NULL);
}

static GstPadProbeReturn
finish_at_end (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Finishing *self = data;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_EOS && self->adds_to_title)
    add_to_title (self, GST_PAD_PARENT (pad));
  if (GST_EVENT_TYPE (info->data) == GST_EVENT_EOS && self->fits_scale)
    fit_scale (self, GST_PAD_PARENT (pad));
  return GST_PAD_PROBE_OK;
}

void
finishing_plan (Finishing *self, Plan *plan, gboolean is_mean_spectrum)
{
  const Options *options = plan->options;
  Settings *analyser = plan_settings (plan, "analyser"), *scope = plan_settings (plan, "scope");

  *self = (Finishing){
    .tone = finishing_needs_tone (plan) ? tone_plan (plan) : NULL,
    .adds_to_title = has_own_title (options),
    .fits_scale = is_mean_spectrum && !settings_are_chosen (scope, "min-db") &&
        !settings_are_chosen (scope, "max-db"),
    .lufs = -INFINITY,
    .greatest_db = -INFINITY,
  };
  SETTINGS_GET (analyser, "gain", &self->gain_db);
  if (self->fits_scale)
    settings_set_default (analyser, "threshold=%d", FLOOR_DB);
  if (self->fits_scale || r2_measures_have (options->measures, R2_LUFS_I))
    settings_force (analyser,
        "output=both post-messages=true sync-messages=false message-format=bytes "
        "message-magnitude=%d",
        self->fits_scale);
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (plan->pipeline), take_message, self, NULL);
  gst_pad_add_probe (scope->element->sinkpads->data, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      finish_at_end, self, NULL);
}

void
finishing_clear (Finishing *self)
{
  g_clear_pointer (&self->tone, tone_free);
}
