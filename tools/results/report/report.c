/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report in the terminal: a stream's mean spectrum, its measures, and a test tone's distortion.
 */
#include "messages.h"
#include "spectrum.h"
#include "tallies.h"
#include "tone.h"

#include "cli/error.h"
#include "cli/terminal.h"
#include "results/result.h"

#include <math.h>

typedef struct {
  Result result;
  /* `spectrum` and `tone` may be NULL. */
  Spectrum *spectrum;
  Tallies *tallies;
  Tone *tone;
  /* The shape so far of the array of a model's features. */
  guint64 results;
  int channels, bands;
} Report;

/* A model's features are not levels, and mean something only to the model. */
static gboolean
has_features (const Options *options)
{
  return r2_measures_have (options->measures, R2_SPECTRUM) &&
      (properties_say (options->analyser, "preset", "whisper") ||
          properties_say (options->analyser, "preset", "kaldi") ||
          properties_say (options->analyser, "preset", "librosa-mel"));
}

/* A user who asks only for measures gets no spectrum. */
static gboolean
has_spectrum (const Options *options)
{
  return r2_measures_have (options->measures, R2_SPECTRUM) && !options->message_pitch &&
      !has_features (options);
}

static gboolean
has_verdict (const Options *options)
{
  return has_spectrum (options) || r2_measures_have (options->measures, R2_CUTOFF);
}

static R2MeasureSet
tallied_measures (const Options *options)
{
  R2MeasureSet measures =
      r2_measures_without (options->measures, R2_MEASURES (R2_SPECTRUM, R2_THD, R2_THD_N));

  if (options->message_pitch)
    r2_measures_add (&measures, R2_PITCH);
  return measures;
}

static gboolean
plan_report (Result *result, GError **error)
{
  Report *self = (Report *) result;
  Plan *plan = &result->plan;
  const Options *options = plan->options;
  double auto_gain_db = 0;

  gst_structure_get_double (options->analyser, "auto-gain", &auto_gain_db);
  if (auto_gain_db > 0)
    return FAIL (error, "a report gives true levels; auto-gain is for pictures, videos and tables");
  if (has_verdict (options) || options->summary)
    self->spectrum = spectrum_plan (plan, !has_spectrum (options));
  if (has_features (options)) {
    Settings *analyser = plan_add_analyser (plan, "features", options->analyser);

    settings_force (analyser, ONLY_MESSAGES " message-magnitude=false");
    settings_force_measures (analyser, R2_MEASURES (R2_SPECTRUM));
  }
  self->tallies = tallies_plan (plan, tallied_measures (options));
  if (tone_is_asked_for (options) ||
      (has_spectrum (options) && spectrum_is_of_audio (self->spectrum) &&
          tone_is_worth_a_try (plan))) {
    plan_add_branch (plan, "radix2spectrum name=tone");
    self->tone = tone_plan (plan);
  }
  return TRUE;
}

static void
take (Result *result, GstMessage *message)
{
  Report *self = (Report *) result;
  const GstStructure *fields = gst_message_get_structure (message);

  if (!gst_message_has_name (message, "spectrum"))
    return;
  if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "features"))
    self->results += gst_structure_get (fields, "channels", G_TYPE_INT, &self->channels, "bands",
        G_TYPE_INT, &self->bands, NULL);
  else if (!(self->spectrum && spectrum_take (self->spectrum, message)) &&
      !(self->tone && tone_take (self->tone, message)))
    tallies_add (self->tallies, message);
}

static gboolean
shows_tone (const Report *self)
{
  return self->tone &&
      (tone_is_asked_for (self->result.plan.options) || spectrum_is_of_a_tone (self->spectrum));
}

static char *
describe_shape (const Report *self)
{
  return g_strdup_printf ("(%" G_GUINT64_FORMAT ", %d, %d)", self->results, self->channels,
      self->bands + r2_measures_count_columns (self->result.plan.options->measures));
}

/* The spectrum mixes channels by power, but a measure is the one that its table has. */
static void
explain_mixes (const Plan *plan, GString *out)
{
  int spectrum_mix = 0, measures_mix = 0;

  SETTINGS_GET (plan_settings (plan, "analyser"), "channel-mix", &spectrum_mix);
  properties_get (plan->options->analyser, "radix2spectrum", "channel-mix", &measures_mix, NULL);
  if (spectrum_mix != measures_mix && plan->inputs->info.channels > 1 && plan->options->mixes &&
      r2_measures_read_the_mix (tallied_measures (plan->options)))
    g_string_append (out,
        "The levels above are the channels' mean power, "
        "but the measures below are of a mono downmix,\n"
        "which is weaker where channels differ (loudness, rms and sample peaks excepted).\n"
        "With channel-mix=power they agree.\n");
}

static const char *
name_spectrum (const Options *options)
{
  return properties_say (options->analyser, "averaging", "max") ? "maximum spectrum"
      : properties_say (options->analyser, "averaging", "min")  ? "minimum spectrum"
                                                                : "mean spectrum";
}

static void
finish (Result *result, double seconds, GString *out)
{
  const Report *self = (const Report *) result;
  const Options *options = result->plan.options;
  g_autofree char *name = terminal_escape (result->plan.inputs->name);
  g_autofree char *input = terminal_escape (result->plan.inputs->description);
  g_autofree char *shape = describe_shape (self);

  g_string_append_printf (out, "%s: %s of %.*f s\n", name,
      has_spectrum (options)       ? name_spectrum (options)
          : has_features (options) ? "features"
                                   : "measures",
      seconds < 0.0095 ? 5 : 2, seconds);
  if (options->microphone)
    g_string_append_printf (out, "Input: %s\n", input);
  if (has_features (options))
    g_string_append_printf (out,
        "An array of float32 with the shape %s: frames, channels and values.\n"
        "To save it, add -o features.npy, which numpy.load() reads.\n",
        shape);
  if (self->spectrum)
    spectrum_write (self->spectrum, out);
  if (has_spectrum (options) && !r2_measures_are_empty (tallied_measures (options)))
    explain_mixes (&result->plan, g_string_append_c (out, '\n'));
  tallies_write (self->tallies, seconds, out);
  if (shows_tone (self))
    tone_write (self->tone, out);
}

void
result_report_columns (const Options *options, GString *columns)
{
  g_string_append_printf (columns, ",duration%s%s%s", has_features (options) ? ",shape" : "",
      has_spectrum (options) ? SPECTRUM_COLUMNS : "", has_verdict (options) ? VERDICT_COLUMN : "");
  tallies_name_columns (has_spectrum (options) || tone_is_asked_for (options)
          ? r2_measures_union (tallied_measures (options), R2_MEASURES (R2_THD, R2_THD_N))
          : tallied_measures (options),
      columns);
}

static void
fill_row (Result *result, double seconds, Row *row)
{
  const Report *self = (const Report *) result;
  const Coding *coding = &result->plan.inputs->coding;
  g_autofree char *shape = describe_shape (self);

  row_set_number (row, "duration", seconds);
  row_add_text (row, "shape", shape);
  row_add_text (row, "codec", *coding->codec ? coding->codec : NULL);
  row_set_number (row, "rate", coding->rate);
  row_set_number (row, "bits", coding->bits ? (double) coding->bits : NAN);
  row_set_number (row, "channels", coding->channels);
  spectrum_fill_row (self->spectrum, coding->is_lossy, row);
  tallies_fill_row (self->tallies, row);
  if (shows_tone (self))
    tone_fill_row (self->tone, row);
}

static void
clear (Result *result)
{
  Report *self = (Report *) result;

  g_clear_pointer (&self->spectrum, spectrum_free);
  g_clear_pointer (&self->tallies, tallies_free);
  g_clear_pointer (&self->tone, tone_free);
}

const ResultKind result_report = { .size = sizeof (Report),
  .plan = plan_report,
  .take = take,
  .finish = finish,
  .fill_row = fill_row,
  .clear = clear };
