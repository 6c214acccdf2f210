/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings that a command of gst-radix2 ends with, without running it. */
#include "analysis/settings/measures.h"
#include "results/result.h"

/* What `command` would make of 10 s of stereo at 48 kHz. */
static Result *
result_of (const char *command, Options *options)
{
  static InputInfo input = { .name = "a.wav", .description = "PCM", .duration = 10 * GST_SECOND };
  g_autofree char *line = g_strconcat ("gst-radix2 a.wav ", command, NULL);
  g_auto (GStrv) words = g_strsplit (g_strstrip (line), " ", -1);
  g_autoptr (GError) error = NULL;

  gst_audio_info_set_format (&input.info, GST_AUDIO_FORMAT_S16, 48000, 2, NULL);
  g_assert_true (options_parse (options, words, &error));

  Result *result = result_new (options, &input, 1, &error);

  g_assert_no_error (error);
  return result;
}

static char *
value_in_force (const char *command, const char *name, const char *property)
{
  g_auto (Options) options = { 0 };
  g_autoptr (Result) result = result_of (command, &options);
  const Settings *settings = plan_settings (&result->plan, name);
  g_auto (GValue) value = G_VALUE_INIT;

  g_assert_nonnull (settings);
  g_object_get_property (G_OBJECT (settings->element), property, &value);
  return gst_value_serialize (&value);
}

static void
assert_elements (const char *command, const char *expected)
{
  g_auto (Options) options = { 0 };
  g_autoptr (Result) result = result_of (command, &options);
  const GPtrArray *settings = result->plan.settings;
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < settings->len; i++)
    g_string_append_printf (names, "%s%s", i ? " " : "", ((Settings *) settings->pdata[i])->name);
  g_assert_cmpstr (names->str, ==, expected);
}

static void
test_the_user_overrides_presets_and_both_override_defaults (void)
{
  static const struct {
    const char *command, *element, *property, *value;
  } cases[] = {
    { "-o a.csv", "analyser", "channel-mix", "samples" },
    { "-o a.csv", "analyser", "null-dc", "false" },
    { "-o a.png", "analyser", "channel-mix", "power" },
    { "-o a.png channel-mix=samples", "analyser", "channel-mix", "samples" },
    { "-o a.png preset=whisper", "analyser", "frame-size", "400" },
    { "-o a.png preset=whisper", "analyser", "channel-mix", "samples" },
    { "preset=loudness measures=+spectrum", "analyser", "channel-mix", "power" },
    { "preset=monitor measures=+spectrum", "analyser", "channel-mix", "power" },
    { "preset=sound-level", "analyser", "channel-mix", "samples" },
    { "-o a.png preset=whisper frame-size=512", "analyser", "frame-size", "512" },
    { "-o a.png band-scale=log", "analyser", "frame-size", "0" },
    { "-o a.png units=power", "analyser", "units", "db" },
    { "-o a.png gain=94", "scope", "max-db", "94" },
    { "-o a.png gain=94 min-db=20", "scope", "max-db", "0" },
    { "-o a.png min-db=-180", "analyser", "precision", "double" },
    { "-o a.png min-db=-180", "analyser", "threshold", "-180" },
    { "window=hamming", "bars", "band-scale", "octave" },
    { "window=hamming", "bars", "frame-size", "32768" },
    { "window=hamming", "analyser", "window", "hann" },
    { "window=hamming min-frequency=990 max-frequency=1010", "bars", "frame-size", "1048576" },
    { "-o a.webm measures=+onset", "vis", "style", "spectrogram" },
    { "weighting=a", "analyser", "weighting", "a" },
    { "measures=centroid", "moments", "interval", "10000000" },
    { "measures=centroid interval=1s", "moments", "interval", "1000000000" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *value = value_in_force (cases[i].command, cases[i].element, cases[i].property);

    g_test_message ("%s: %s::%s", cases[i].command, cases[i].element, cases[i].property);
    g_assert_cmpstr (value, ==, cases[i].value);
  }
  /* The bars have an analyser of their own only if the user's frames need one. */
  assert_elements ("", "cutoff analyser tone");
  assert_elements ("window=hamming", "cutoff analyser bars tone");
}

static void
test_a_measure_is_drawn_from_the_audio_that_its_table_has (void)
{
  static const char *const properties[] = { "channel-mix", "remove-dc", "null-dc", "weighting" };
  static const char *const outputs[] = { "a.png", "a.png band-scale=log", "a.webm" };

  for (guint row = 1; r2_measures[row].name; row++) {
    for (size_t i = 0; i < G_N_ELEMENTS (outputs) * G_N_ELEMENTS (properties); i++) {
      const char *property = properties[i % G_N_ELEMENTS (properties)];
      g_autofree char *table = g_strdup_printf ("measures=%s -o a.csv", r2_measures[row].name);
      g_autofree char *picture = g_strdup_printf ("measures=%s -o %s", r2_measures[row].name,
          outputs[i / G_N_ELEMENTS (properties)]);
      g_autofree char *written = value_in_force (table, "analyser", property);
      g_autofree char *drawn = value_in_force (picture, "analyser", property);

      /* The measures of the digital signal are the same with any mix. */
      if (g_str_equal (property, "channel-mix") && !r2_measures_read_the_mix (R2_MEASURES (row)))
        g_assert_cmpstr (drawn, ==, "power");
      else
        g_assert_cmpstr (drawn, ==, written);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  g_test_add_func ("/plans/precedence", test_the_user_overrides_presets_and_both_override_defaults);
  g_test_add_func ("/plans/measures-drawn",
      test_a_measure_is_drawn_from_the_audio_that_its_table_has);
  return g_test_run ();
}
