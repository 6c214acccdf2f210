/* The report in the terminal: a stream's mean spectrum, and a summary of its measures. */
#include "spectrum.h"
#include "summary.h"

#include "analysis/measures/table.h"
#include "cli/terminal.h"
#include "results/result.h"

#define MOMENT (10 * GST_MSECOND)

typedef struct {
  Result result;
  Spectrum spectrum;
  Summary *summary;
} Report;

/* Those of `asked` that are of the whole, or those that are of each moment. */
static void
plan_measures (Plan *plan, guint asked, gboolean of_the_whole)
{
  const char *name = of_the_whole ? "totals" : "moments";
  guint measures = 0;
  guint64 interval = 0;

  for (guint row = 1; r2_measures[row].name; row++)
    measures |= r2_measures[row].of_the_whole == of_the_whole ? asked & 1U << row : 0;
  if (!measures)
    return;

  Settings *analyser = plan_add_settings (plan, name, "radix2spectrum", plan->options->analyser);

  plan_add_branch (plan, "radix2spectrum name=%s", name)->closes_gaps = of_the_whole;
  if (!settings_are_chosen (analyser, "preset"))
    settings_wish (analyser, "channel-mix=power");
  settings_need (analyser, ONLY_MESSAGES " multi-channel=false units=db measures=%u", measures);
  SETTINGS_GET (analyser, "interval", &interval);
  if (of_the_whole)
    settings_need (analyser, FOREVER);
  else if (interval > MOMENT)
    settings_wish (analyser, "interval=%d", (int) MOMENT);
}

static gboolean
plan_report (Result *result, GError **error)
{
  Report *self = (Report *) result;
  Plan *plan = &result->plan;
  guint asked = plan->options->measures | (plan->options->tunes ? r2_measures_parse ("pitch") : 0);
  double reference_hz = 0;

  spectrum_plan (&self->spectrum, plan);
  plan_measures (plan, asked, FALSE);
  plan_measures (plan, asked, TRUE);
  SETTINGS_GET (plan_settings (plan, "analyser"), "reference-pitch", &reference_hz);
  self->summary = summary_new (asked, reference_hz);
  return TRUE;
}

static void
take (Result *result, GstMessage *message)
{
  Report *self = (Report *) result;

  if (gst_message_has_name (message, "spectrum") && !spectrum_take (&self->spectrum, message))
    summary_add (self->summary, gst_message_get_structure (message));
}

static void
finish (Result *result, double seconds, GString *out)
{
  const Report *self = (const Report *) result;
  g_autofree char *name = terminal_escape (result->plan.inputs->name);

  g_string_append_printf (out, "%s: mean spectrum of %.*f s\n", name, seconds < 0.0095 ? 5 : 2,
      seconds);
  spectrum_write (&self->spectrum, seconds, out);
  summary_write (self->summary, self->spectrum.gain_db == 0 ? "dBFS" : "dB", seconds, out);
}

static void
clear (Result *result)
{
  Report *self = (Report *) result;

  spectrum_clear (&self->spectrum);
  g_clear_pointer (&self->summary, summary_free);
}

const ResultKind result_report = {
  .size = sizeof (Report), .plan = plan_report, .take = take, .finish = finish, .clear = clear
};
