/* The report in the terminal: a stream's mean spectrum, its measures, and a test tone's distortion.
 */
#include "spectrum.h"
#include "tallies.h"
#include "tone.h"

#include "analysis/measures/table.h"
#include "cli/error.h"
#include "cli/terminal.h"
#include "results/result.h"

/* Longer audio is seldom a test tone, so its distortion is measured only on request. */
#define LONGEST_TONE (120 * GST_SECOND)

typedef struct {
  Result result;
  /* Those who ask only for measures get only those. */
  gboolean has_spectrum, asks_for_distortion;
  /* The first and the last may be NULL. */
  Spectrum *spectrum;
  Tallies *tallies;
  Tone *tone;
} Report;

static gboolean
plan_report (Result *result, GError **error)
{
  Report *self = (Report *) result;
  Plan *plan = &result->plan;
  const Options *options = plan->options;
  guint distortion = r2_measures_parse ("thd+thd-n");
  double auto_gain_db = 0;

  gst_structure_get_double (options->analyser, "auto-gain", &auto_gain_db);
  if (auto_gain_db > 0)
    return FAIL (error, "a report gives true levels; auto-gain is for pictures, videos and tables");
  self->has_spectrum = (options->measures & R2_SPECTRUM) && !options->tunes;
  self->asks_for_distortion = (options->measures & distortion) != 0;
  if ((self->has_spectrum || (options->measures & r2_measures_parse ("cutoff"))) &&
      !(self->spectrum = spectrum_plan (plan, !self->has_spectrum, error)))
    return FALSE;
  self->tallies = tallies_plan (plan,
      (options->measures & ~distortion) | (options->tunes ? r2_measures_parse ("pitch") : 0));
  if (self->asks_for_distortion ||
      (self->has_spectrum && spectrum_is_of_audio (self->spectrum) &&
          (plan->inputs->duration <= LONGEST_TONE ||
              !GST_CLOCK_TIME_IS_VALID (plan->inputs->duration))))
    self->tone = tone_plan (plan, self->asks_for_distortion);
  return TRUE;
}

static void
take (Result *result, GstMessage *message)
{
  Report *self = (Report *) result;

  if (gst_message_has_name (message, "spectrum") &&
      !(self->spectrum && spectrum_take (self->spectrum, message)) &&
      !(self->tone && tone_take (self->tone, message)))
    tallies_add (self->tallies, gst_message_get_structure (message));
}

static void
finish (Result *result, double seconds, GString *out)
{
  const Report *self = (const Report *) result;
  g_autofree char *name = terminal_escape (result->plan.inputs->name);
  g_autoptr (GString) lines = g_string_new (NULL);

  g_string_append_printf (out, "%s: %s of %.*f s\n", name,
      self->has_spectrum ? "mean spectrum" : "measures", seconds < 0.0095 ? 5 : 2, seconds);
  if (self->spectrum)
    spectrum_write (self->spectrum, out);
  tallies_write (self->tallies, seconds, lines);
  g_string_append_printf (out, "%s%s", self->has_spectrum && lines->len ? "\n" : "", lines->str);
  if (self->tone && (self->asks_for_distortion || spectrum_is_of_a_tone (self->spectrum)))
    tone_write (self->tone, out);
}

static void
clear (Result *result)
{
  Report *self = (Report *) result;

  g_clear_pointer (&self->spectrum, spectrum_free);
  g_clear_pointer (&self->tallies, tallies_free);
  g_clear_pointer (&self->tone, tone_free);
}

const ResultKind result_report = {
  .size = sizeof (Report), .plan = plan_report, .take = take, .finish = finish, .clear = clear
};
