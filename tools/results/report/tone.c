/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tone.h"
#include "messages.h"

#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

#include <math.h>

/* When there are this many results, every other one is dropped. */
#define MOST_KEPT 256

struct Tone {
  gboolean has_asked;
  guint channels;
  char *unit;
  /* GstStructures: one in every `stride` of those that were `seen`. */
  GPtrArray *kept;
  guint64 seen, stride;
};

Tone *
tone_plan (Plan *plan, gboolean has_asked)
{
  Settings *analyser = plan_add_analyser (plan, "tone", plan->options->analyser);
  Tone *self = g_new (Tone, 1);
  int weighting = 0;

  *self = (Tone){ .has_asked = has_asked,
    .channels = 1,
    .stride = 1,
    .kept = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free) };
  settings_need (analyser, ONLY_MESSAGES " interval=1000000000%s",
      has_asked ? "" : " preset=distortion");
  settings_need_measures (analyser, R2_MEASURES (R2_THD, R2_THD_N));
  SETTINGS_GET (analyser, "weighting", &weighting);
  self->unit = r2_level_unit (R2_QUANTITY_DISTORTION, "dB", weighting);
  return self;
}

void
tone_free (Tone *self)
{
  g_ptr_array_unref (self->kept);
  g_free (self->unit);
  g_free (self);
}

gboolean
tone_take (Tone *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  gboolean has_tone = FALSE;

  if (!g_str_equal (GST_MESSAGE_SRC_NAME (message), "tone"))
    return FALSE;
  gst_structure_get (fields, "channels", G_TYPE_INT, &self->channels, NULL);
  for (guint channel = 0; channel < self->channels; channel++)
    has_tone |= message_value (fields, "thd-n", channel) != 0;
  if (has_tone && self->seen++ % self->stride == 0)
    g_ptr_array_add (self->kept, gst_structure_copy (fields));
  if (self->kept->len == MOST_KEPT) {
    for (guint i = 1; i < self->kept->len; i++)
      g_ptr_array_remove_index (self->kept, i);
    self->stride *= 2;
  }
  return TRUE;
}

static int
cleaner_first (const void *a, const void *b, void *channel)
{
  double first = message_value (*(GstStructure *const *) a, "thd-n", *(guint *) channel);
  double second = message_value (*(GstStructure *const *) b, "thd-n", *(guint *) channel);

  return (first > second) - (first < second);
}

/* NULL if the channel has no tone. */
static const GstStructure *
median_of (const Tone *self, guint channel)
{
  g_autoptr (GPtrArray) results = g_ptr_array_new ();

  for (guint i = 0; i < self->kept->len; i++)
    if (message_value (self->kept->pdata[i], "thd-n", channel) != 0)
      g_ptr_array_add (results, self->kept->pdata[i]);
  g_ptr_array_sort_with_data (results, cleaner_first, &channel);
  return results->len ? results->pdata[(results->len - 1) / 2] : NULL;
}

static void
write_ratio (const Tone *self, const char *label, double db, GString *out)
{
  double percent = 100 * pow (10, db / 20);

  g_string_append_printf (out, "%-17s%.1f %s, %.*f%%", label, db, self->unit,
      (int) MAX (2 - floor (log10 (percent)), 0), percent);
}

static void
write_distortion (const Tone *self, const GstStructure *fields, guint channel, GString *out)
{
  double hz = message_value (fields, "fundamental", channel);
  g_autoptr (GString) harmonics = g_string_new (NULL);

  for (int order = 2; order <= R2_LAST_HARMONIC; order++) {
    g_autofree char *name = g_strdup_printf ("harmonic-%d", order);
    g_autofree char *label = g_strdup_printf ("  H%-2d%8.1f Hz", order, order * hz);

    if (message_value (fields, name, channel) != 0) {
      write_ratio (self, label, message_value (fields, name, channel), harmonics);
      g_string_append_c (harmonics, '\n');
    }
  }
  g_string_append_printf (out, " of the tone at %.1f Hz:\n", hz);
  write_ratio (self, "THD+N", message_value (fields, "thd-n", channel), out);
  write_ratio (self, "THD", message_value (fields, "thd", channel), g_string_append_c (out, '\n'));
  g_string_append_printf (out, "\n%s",
      harmonics->len ? harmonics->str
                     : "  No harmonic up to the 10th is in the range and above the noise.\n");
}

void
tone_write (const Tone *self, GString *out)
{
  for (guint channel = 0; channel < self->channels; channel++) {
    const GstStructure *fields = median_of (self, channel);

    if (!fields && !self->has_asked)
      continue;
    g_string_append (out, "\nDistortion");
    if (self->channels > 1)
      g_string_append_printf (out, " in channel %u", channel);
    if (fields)
      write_distortion (self, fields, channel, out);
    else
      g_string_append (out, ": there is no tone to measure\n");
  }
}

void
tone_fill_row (const Tone *self, Row *row)
{
  const GstStructure *fields = median_of (self, 0);

  row_set_number (row, "thd", fields ? message_value (fields, "thd", 0) : NAN);
  row_set_number (row, "thd-n", fields ? message_value (fields, "thd-n", 0) : NAN);
}
