/* The report in the terminal: a stream's mean spectrum, and a summary of its measures. */
#include "spectrum.h"
#include "tallies.h"

#include "analysis/measures/table.h"
#include "cli/error.h"
#include "cli/terminal.h"
#include "results/result.h"

typedef struct {
  Result result;
  /* Those who ask only for measures get only those. */
  gboolean has_spectrum;
  Spectrum spectrum;
  Tallies *tallies;
} Report;

static gboolean
plan_report (Result *result, GError **error)
{
  Report *self = (Report *) result;
  const Options *options = result->plan.options;
  double auto_gain_db = 0;

  gst_structure_get_double (options->analyser, "auto-gain", &auto_gain_db);
  if (auto_gain_db > 0)
    return FAIL (error, "a report gives true levels; auto-gain is for pictures, videos and tables");
  self->has_spectrum = (options->measures & R2_SPECTRUM) && !options->tunes;
  if (self->has_spectrum || (options->measures & r2_measures_parse ("cutoff")))
    spectrum_plan (&self->spectrum, &result->plan, !self->has_spectrum);
  self->tallies = tallies_plan (&result->plan,
      options->measures | (options->tunes ? r2_measures_parse ("pitch") : 0));
  return TRUE;
}

static void
take (Result *result, GstMessage *message)
{
  Report *self = (Report *) result;

  if (gst_message_has_name (message, "spectrum") && !spectrum_take (&self->spectrum, message))
    tallies_add (self->tallies, gst_message_get_structure (message));
}

static void
finish (Result *result, double seconds, GString *out)
{
  const Report *self = (const Report *) result;
  g_autofree char *name = terminal_escape (result->plan.inputs->name);

  g_string_append_printf (out, "%s: %s of %.*f s\n", name,
      self->has_spectrum ? "mean spectrum" : "measures", seconds < 0.0095 ? 5 : 2, seconds);
  spectrum_write (&self->spectrum, seconds, out);
  if (self->has_spectrum && result->plan.options->measures != R2_SPECTRUM)
    g_string_append_c (out, '\n');
  tallies_write (self->tallies, seconds, out);
}

static void
clear (Result *result)
{
  Report *self = (Report *) result;

  spectrum_clear (&self->spectrum);
  g_clear_pointer (&self->tallies, tallies_free);
}

const ResultKind result_report = {
  .size = sizeof (Report), .plan = plan_report, .take = take, .finish = finish, .clear = clear
};
