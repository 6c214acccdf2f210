/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tone.h"
#include "messages.h"
#include "pauses.h"
#include "steady.h"

#include "analysis/settings/settings.h"

#include <math.h>

#define LONGEST_TONE (120 * GST_SECOND)
/* A channel that is this far below the loudest is not driven: its tone is crosstalk or hum. */
#define IDLE_DB 30
/* The meter's `thd` if the range holds no harmonic. */
#define NO_HARMONIC_DB (-200)
/* Unless the user has asked for distortion, the search for a tone gives up on audio in which this
 * many more results were loud and no pure tone than were one. */
#define MOST_IMPURE_RESULTS (3 * STEADY_RESULTS_PER_SECOND)
#define LOUD_DB (-45)
#define PURE_DB (-10)

struct Tone {
  gboolean has_asked;
  /* The channel that the user picked, or -1. */
  int channel;
  char *unit;
  /* A Steady for each channel that is analysed. */
  Steady *steadies;
  guint channels;
  int doubt;
};

gboolean
tone_is_asked_for (const Options *options)
{
  return r2_measures_overlap (options->measures, R2_MEASURES (R2_THD, R2_THD_N));
}

gboolean
tone_is_worth_a_try (const Plan *plan)
{
  GstClockTime duration = plan->inputs->duration;

  return duration <= LONGEST_TONE || !GST_CLOCK_TIME_IS_VALID (duration);
}

Tone *
tone_plan (Plan *plan)
{
  Settings *analyser = plan_add_settings (plan, "tone", plan->options->analyser);
  Tone *self = g_new0 (Tone, 1);
  gboolean has_asked = tone_is_asked_for (plan->options);
  int weighting = 0;

  settings_force (analyser, ONLY_MESSAGES " threshold=-400 interval=%d%s",
      (int) (GST_SECOND / STEADY_RESULTS_PER_SECOND) + 1, has_asked ? "" : " preset=distortion");
  settings_force_measures (analyser, R2_MEASURES (R2_RMS, R2_THD, R2_THD_N));
  if (!settings_are_chosen (analyser, "channel-mix"))
    settings_set_default (analyser, "multi-channel=true");
  SETTINGS_GET (analyser, "weighting", &weighting, "channel", &self->channel);
  self->has_asked = has_asked;
  self->unit = r2_level_unit (R2_QUANTITY_DISTORTION, "dB", weighting);
  return self;
}

void
tone_free (Tone *self)
{
  for (guint channel = 0; channel < self->channels; channel++)
    steady_clear (&self->steadies[channel]);
  g_free (self->steadies);
  g_free (self->unit);
  g_free (self);
}

/* Gathering */

static Reading
reading_of (const GstStructure *fields, guint channel)
{
  guint64 start_ns = 0;

  gst_structure_get_uint64 (fields, "stream-time", &start_ns);

  Reading reading = { .seconds = (double) start_ns / GST_SECOND +
        (1 - STEADY_FRAME_RESULTS / 2.) / STEADY_RESULTS_PER_SECOND,
    .rms_db = message_value (fields, "rms", channel),
    .hz = message_value (fields, "fundamental", channel),
    .thd = message_value (fields, "thd", channel),
    .thd_n = message_value (fields, "thd-n", channel) };

  for (int order = 2; order <= R2_LAST_HARMONIC; order++) {
    g_autofree char *name = g_strdup_printf ("harmonic-%d", order);

    reading.harmonics[order] = message_value (fields, name, channel);
  }
  return reading;
}

static gboolean
has_given_up (const Tone *self)
{
  return !self->has_asked && self->doubt >= MOST_IMPURE_RESULTS;
}

gboolean
tone_take (Tone *self, GstMessage *message)
{
  const GstStructure *fields = gst_message_get_structure (message);
  gboolean starts_run = FALSE, is_loud = FALSE, is_pure = FALSE;

  if (!g_str_equal (GST_MESSAGE_SRC_NAME (message), "tone"))
    return FALSE;
  if (has_given_up (self))
    return TRUE;
  gst_structure_get (fields, "channels", G_TYPE_INT, &self->channels, "discont", G_TYPE_BOOLEAN,
      &starts_run, NULL);
  self->steadies = self->steadies ? self->steadies : g_new0 (Steady, self->channels);
  for (guint channel = 0; channel < self->channels; channel++) {
    Reading reading = reading_of (fields, channel);

    steady_add (&self->steadies[channel], &reading, starts_run);
    is_loud |= reading.rms_db > LOUD_DB;
    is_pure |= reading.thd_n < PURE_DB;
  }
  self->doubt += is_pure ? -1 : is_loud;
  if (has_given_up (self))
    g_object_set (message->src, "post-messages", FALSE, NULL);
  return TRUE;
}

/* Writing */

static gboolean
has_harmonics (const Reading *reading)
{
  for (int order = 2; order <= R2_LAST_HARMONIC; order++)
    if (reading->harmonics[order] != 0)
      return TRUE;
  return FALSE;
}

static void
write_ratio (const Tone *self, double db, GString *out)
{
  double percent = 100 * pow (10, db / 20);

  g_string_append_printf (out, "%.1f %s, %.*f%%", db, self->unit,
      (int) MAX (2 - floor (log10 (percent) + 0.0003), 0), percent);
}

static void
write_channel (const Tone *self, guint channel, GString *out)
{
  if (self->channels > 1 || self->channel >= 0)
    g_string_append_printf (out, " in channel %u", channel + MAX (self->channel, 0));
}

static void
write_harmonics (const Tone *self, const Reading *reading, GString *out)
{
  g_string_append (out, "\nTHD              ");
  if (reading->thd <= NO_HARMONIC_DB) {
    g_string_append (out, "not measurable: no harmonic of the tone lies in the frequency range");
  } else if (!has_harmonics (reading)) {
    write_ratio (self, reading->thd, g_string_append (out, "below "));
    g_string_append (out, ": no harmonic up to the 10th stands out of the noise");
  } else {
    write_ratio (self, reading->thd, out);
  }
  for (int order = 2; order <= R2_LAST_HARMONIC; order++) {
    if (reading->harmonics[order] == 0)
      continue;
    g_string_append_printf (out, "\n  H%-2d%8.1f Hz ", order, order * reading->hz);
    write_ratio (self, reading->harmonics[order], out);
  }
}

/* Describes what else a channel with a steady tone has; NULL if there is nothing else. */
static char *
describe_flaw (const Tone *self, const Steady *steady)
{
  const Reading *flaw = steady_flaw (steady, steady_reading (steady));

  if (!flaw && !steady->has_break)
    return NULL;

  GString *text = g_string_new ("the tone breaks off around ");

  if (flaw)
    g_string_printf (text,
        "a part of the tone is much worse, as at a dropout or a click: THD+N reaches %.1f %s "
        "around ",
        flaw->thd_n, self->unit);
  pauses_write_time (flaw ? flaw->seconds : steady->dropout_seconds, text);
  return g_string_free (text, FALSE);
}

static void
write_distortion (const Tone *self, const Steady *steady, GString *out)
{
  const Reading *reading = steady_reading (steady);

  if (!reading) {
    g_string_append (out,
        steady->has_tone ? ": the tone is too short or unsteady; hold it for a second"
                         : ": there is no tone to measure");
    return;
  }
  g_string_append_printf (out, " of the tone at %.1f Hz:\nTHD+N            ", reading->hz);
  write_ratio (self, reading->thd_n, out);
  write_harmonics (self, reading, out);

  g_autofree char *flaw = describe_flaw (self, steady);

  if (flaw)
    g_string_append_printf (out, "\nBut %s", flaw);
}

/* NULL unless the channel has a steady tone, and is driven. */
static const Reading *
driven_reading (const Tone *self, guint channel)
{
  const Reading *reading = has_given_up (self) ? NULL : steady_reading (&self->steadies[channel]);

  for (guint other = 0; reading && other < self->channels; other++) {
    const Reading *other_reading = steady_reading (&self->steadies[other]);

    if (other_reading && other_reading->rms_db > reading->rms_db + IDLE_DB)
      return NULL;
  }
  return reading;
}

void
tone_write (const Tone *self, GString *out)
{
  if (self->channels == 0 && self->has_asked)
    g_string_append (out, "\nDistortion: there is no tone to measure\n");
  for (guint channel = 0; channel < self->channels; channel++) {
    if (!self->has_asked && !driven_reading (self, channel))
      continue;
    write_channel (self, channel, g_string_append (out, "\nDistortion"));
    write_distortion (self, &self->steadies[channel], out);
    g_string_append_c (out, '\n');
  }
}

/* NULL if no channel has a steady tone. */
static const Reading *
worst_reading (const Tone *self, guint *channel)
{
  const Reading *worst = NULL;

  for (guint each = 0; each < self->channels; each++) {
    const Reading *reading = driven_reading (self, each);

    if (reading && (!worst || reading->thd_n > worst->thd_n)) {
      worst = reading;
      *channel = each;
    }
  }
  return worst;
}

void
tone_fill_row (const Tone *self, Row *row)
{
  const Reading *reading = worst_reading (self, &(guint){ 0 });

  for (guint channel = 0; channel < self->channels; channel++) {
    g_autofree char *flaw =
        driven_reading (self, channel) ? describe_flaw (self, &self->steadies[channel]) : NULL;

    row_add_text (row, "warning", flaw);
    if (flaw)
      break;
  }
  row_set_number (row, "thd", reading && has_harmonics (reading) ? reading->thd : NAN);
  row_set_number (row, "thd-n", reading ? reading->thd_n : NAN);
}

char *
tone_caption (const Tone *self)
{
  guint channel = 0;
  const Reading *reading = worst_reading (self, &channel);

  if (!reading || (!self->has_asked && (self->doubt > 0 || reading->thd_n > PURE_DB)))
    return NULL;

  GString *caption = g_string_new (NULL);

  g_string_printf (caption, "THD+N %.1f %s", reading->thd_n, self->unit);
  write_channel (self, channel, caption);
  return g_string_free (caption, FALSE);
}
