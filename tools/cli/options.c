/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "options.h"
#include "error.h"
#include "target.h"
#include "terminal.h"
#include "values.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LARGEST_SIDE 8192
#define ANY_RATE 48000

#define SUMMARY "Shows the spectrum of audio files: as a report, a picture, a table or a video."
#define DESCRIPTION \
  "INPUT is a file, a folder, a URI, or - for standard input.\n" \
  "PROPERTY is any of radix2spectrum's or radix2vis's, which gst-inspect-1.0 lists.\n" \
  "Times take units: interval=100ms, --start 1:30.\n\n" \
  "Examples:\n" \
  "  gst-radix2 a.flac\n" \
  "  gst-radix2 a.flac -o a.png\n" \
  "  gst-radix2 preset=meter a.flac -o a.csv\n" \
  "  gst-radix2 preset=whisper corpus -o features/{}.npy\n" \
  "  gst-radix2 --mic preset=meter --end 8h -o night.csv\n" \
  "  gst-radix2 --play a.flac\n"

static const struct {
  const char *extension;
  Mode mode;
} outputs[] = { { "png", MODE_PICTURE }, { "csv", MODE_TABLE }, { "jsonl", MODE_TABLE },
  { "npy", MODE_TABLE }, { "mp4", MODE_VIDEO }, { "webm", MODE_VIDEO } };

/* Properties */

static gboolean
add_property (GstStructure *properties, GParamSpec *pspec, const char *text, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (!parse_value (pspec, text, &value, error))
    return FALSE;
  gst_structure_set_value (properties, pspec->name, &value);
  return TRUE;
}

/* The element gets the measures that are added, and those that have no flag, as `extra-measures`
 * once all words are read. */
static gboolean
add_measures (Options *options, GParamSpec *pspec, const char *text, GError **error)
{
  gboolean replaces = G_IS_PARAM_SPEC_FLAGS (pspec) && *text != '+';
  R2MeasureSet measures = { { 0 } };

  if (!(replaces && g_str_equal (text, "0")) &&
      !parse_measures (pspec->name, text, &measures, error))
    return FALSE;
  if (replaces) {
    options->named = measures;
    gst_structure_set (options->analyser, "measures", pspec->value_type,
        r2_measures_to_flags (measures), NULL);
  } else {
    options->measures = r2_measures_union (options->measures, measures);
  }
  return TRUE;
}

/* A word with = in it is a setting, unless it names no property and is a file or URI. */
static gboolean
add_word (Options *options, const char *word, GError **error)
{
  const char *equals = strchr (word, '=');
  g_autofree char *name = equals ? g_strndup (word, equals - word) : NULL;
  gboolean is_name = name && g_param_spec_is_valid_name (name);
  GParamSpec *pspec = is_name ? properties_find ("radix2spectrum", name) : NULL;

  if (pspec && g_str_has_suffix (pspec->name, "measures"))
    return add_measures (options, pspec, equals + 1, error);
  if (pspec)
    return add_property (options->analyser, pspec, equals + 1, error);
  /* radix2vis has all the scope's properties but those that the tool itself drives. */
  pspec = is_name ? properties_find ("radix2vis", name) : NULL;
  if (pspec)
    return add_property (options->scope, pspec, equals + 1, error);
  if (is_name && !g_file_test (word, G_FILE_TEST_EXISTS))
    return FAIL (error, "'%s' is not a property, and there is no file '%s'", name, word);
  g_ptr_array_add (options->inputs, g_strdup (word));
  return TRUE;
}

static void
read_values_in_force (Options *options)
{
  int multi_channel = FALSE, mix = 0, channel = -1;
  R2MeasureSet extra = r2_measures_union (options->measures,
      r2_measures_without (options->named, r2_measures_from_flags (G_MAXUINT)));
  g_autofree char *names = r2_measures_join (extra, "+");
  g_autofree char *in_force = NULL;
  guint flags = 0;

  if (*names)
    gst_structure_set (options->analyser, "extra-measures", G_TYPE_STRING, names, NULL);
  properties_get (options->analyser, "radix2spectrum", "input-rate", &options->rate,
      "multi-channel", &multi_channel, "channel-mix", &mix, "channel", &channel, "measures", &flags,
      "extra-measures", &in_force, "message-pitch", &options->message_pitch, NULL);
  options->measures = r2_measures_from_flags (flags);
  r2_measures_parse (&options->measures, in_force, NULL);
  options->as_whisper = properties_say (options->analyser, "preset", "whisper");
  options->counts_channels = multi_channel || channel >= 0;
  options->mixes = !options->counts_channels && mix == 0 && options->mode != MODE_VIDEO &&
      options->mode != MODE_PLAY;
}

/* Options */

/* MODE_REPORT if the extension is not known. */
static Mode
mode_of (const char *extension)
{
  for (size_t i = 0; i < G_N_ELEMENTS (outputs); i++)
    if (g_str_equal (extension, outputs[i].extension))
      return outputs[i].mode;
  return MODE_REPORT;
}

static gboolean
read_output (Options *options, gboolean play, GError **error)
{
  g_autofree char *format = g_steal_pointer (&options->extension);

  options->mode = play ? MODE_PLAY : MODE_REPORT;
  if (!options->output && (format || (options->summary && !play)))
    options->output = g_strdup ("-");
  if (!options->output)
    return TRUE;
  if (play)
    return FAIL (error, "%s and -o cannot be used together",
        options->in_terminal ? "--terminal" : "--play");

  gboolean is_stream = target_is_stream (options->output);
  const char *dot = strrchr (options->output, '.');

  options->extension = g_ascii_strdown (format ? format : dot ? dot + 1 : "", -1);
  options->mode = mode_of (options->extension);
  if (options->mode == MODE_REPORT && is_stream && !format) {
    g_free (options->extension);
    options->extension = g_strdup ("csv");
    options->mode = MODE_TABLE;
  }
  if (options->mode == MODE_REPORT && format)
    return FAIL (error, "--format must be png, csv, jsonl, npy, mp4 or webm, and not '%s'", format);
  if (options->mode == MODE_REPORT)
    return FAIL (error, "the output '%s' must end in .png, .csv, .jsonl, .npy, .mp4 or .webm",
        options->output);
  options->writes_text = options->mode == MODE_TABLE && !g_str_equal (options->extension, "npy");
  if (options->summary && options->writes_text)
    options->mode = MODE_REPORT;
  return options->writes_text || !isatty (target_descriptor (options->output)) ||
      FAIL (error, "%s is not for a terminal; send it to a file or a pipe", options->extension);
}

static gboolean
read_size (Options *options, const char *size, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (size, "x", 2);
  gint64 width, height;

  if (g_strv_length (sides) != 2 ||
      !g_ascii_string_to_signed (sides[0], 10, 1, LARGEST_SIDE, &width, NULL) ||
      !g_ascii_string_to_signed (sides[1], 10, 1, LARGEST_SIDE, &height, NULL))
    return FAIL (error, "--size must be like 1280x720, with sides up to %d, and not '%s'",
        LARGEST_SIDE, size);
  if (options->mode == MODE_VIDEO && (width % 2 || height % 2))
    return FAIL (error, "a video's --size must have even sides, and not be %s", size);
  options->width = (int) width;
  options->height = (int) height;
  return TRUE;
}

static gboolean
read_moment (const char *option, const char *text, GstClockTime *time, GError **error)
{
  return !text || parse_time (text, GST_SECOND, time) ||
      FAIL (error, "%s must be a time like 90, 1:30 or 250ms, and not '%s'", option, text);
}

gboolean
options_want_transparency (const Options *options)
{
  gboolean is_transparent = FALSE;

  gst_structure_get_boolean (options->scope, "transparent", &is_transparent);
  return is_transparent;
}

static gboolean
check (const Options *options, GError **error)
{
  gboolean apart = FALSE;
  const char *path = gst_structure_get_string (options->analyser, "calibration");
  g_autoptr (GstElement) trial =
      path ? gst_element_factory_make_full ("radix2spectrum", "calibration", path, NULL) : NULL;

  gst_structure_get_boolean (options->analyser, "multi-channel", &apart);
  if (trial && !properties_try (trial, ANY_RATE, error))
    return FALSE;
  if (options->compares && (options->mode != MODE_PICTURE || strstr (options->output, "{}")))
    return FAIL (error, "--compare makes one picture: add -o NAME.png");
  if (options->compares && apart)
    return FAIL (error, "--compare and multi-channel cannot be used together; channel=N picks one");
  if (options->summary &&
      (!options->writes_text || strstr (options->output, "{}") || options->no_clobber ||
          options->wall_clock))
    return FAIL (error,
        "--summary makes one table, as CSV or JSON Lines, and takes neither -n nor --wall-clock");
  if (options->summary && apart)
    return FAIL (error,
        "--summary has one row for a file, so not multi-channel; channel=N picks one");
  if (r2_measures_are_empty (options->measures))
    return FAIL (error, "measures=0 needs extra-measures");
  if (properties_say (options->analyser, "units", "complex") &&
      (options->mode != MODE_TABLE || options->writes_text))
    return FAIL (error,
        "units=complex can only be written as NPY: use -o NAME.npy, or --format npy");
  if (options_want_transparency (options) && options->mode != MODE_PICTURE)
    return FAIL (error, "transparent=true needs a picture: use -o NAME.png");
  if (options->end <= options->start)
    return FAIL (error, "--end must be after --start");
  if (options->track < 1 || options->jobs < 1)
    return FAIL (error, "--track and -j count from 1");
  if (options->inputs->len > 0 && options->microphone)
    return FAIL (error, "--mic cannot be used together with a file");
  if (options->wall_clock && !(options->microphone && options->writes_text))
    return FAIL (error, "--wall-clock needs --mic, and CSV or JSON Lines to write");
  if (options->in_terminal && options->mode != MODE_PLAY)
    return FAIL (error, "--terminal needs --play or --mic");
  if (options->in_terminal && !terminal_can_draw ())
    return FAIL (error, "--terminal needs standard output to be a terminal, and not TERM=dumb");
  if (options->device && !options->microphone)
    return FAIL (error, "--device needs --mic");
  if (options->inputs->len == 0 && !options->microphone && !options->lists_devices)
    return FAIL (error, "name a file; --help tells more");
  return TRUE;
}

static gboolean
show_version (const char *name, const char *value, gpointer data, GError **error)
{
  puts ("gst-radix2 " VERSION " (decodes with " DECODERS ")");
  exit (EXIT_SUCCESS);
}

gboolean
options_parse (Options *options, char **arguments, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new ("[PROPERTY=VALUE...] INPUT...");
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autofree char *size = NULL;
  g_autofree char *start = NULL;
  g_autofree char *end = NULL;
  gboolean play = FALSE;
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output,
        "Write a .png, .csv, .jsonl, .npy, .mp4 or .webm; {} stands for the input's name, and - "
        "for standard output",
        "OUT" },
    { "format", 0, 0, G_OPTION_ARG_STRING, &options->extension,
        "Write as this extension would (default for a stream: csv)", "F" },
    { "no-clobber", 'n', 0, G_OPTION_ARG_NONE, &options->no_clobber,
        "Skip an input whose output exists", NULL },
    { "mic", 0, 0, G_OPTION_ARG_NONE, &options->microphone,
        "Read the microphone, until --end or Ctrl-C", NULL },
    { "device", 0, 0, G_OPTION_ARG_STRING, &options->device,
        "With --mic, the sound input that has this in its name", "NAME" },
    { "list-devices", 0, 0, G_OPTION_ARG_NONE, &options->lists_devices,
        "List the sound inputs, with * before the default", NULL },
    { "wall-clock", 0, 0, G_OPTION_ARG_NONE, &options->wall_clock,
        "With --mic, give each row of CSV or JSON Lines its date and time of day", NULL },
    { "compare", 0, 0, G_OPTION_ARG_NONE, &options->compares,
        "Draw all inputs in one picture, on shared axes", NULL },
    { "summary", 0, 0, G_OPTION_ARG_NONE, &options->summary,
        "One table for all inputs, with a row of each one's whole-file figures", NULL },
    { "play", 0, 0, G_OPTION_ARG_NONE, &play,
        "Hear the file and see its spectrum; with no file, show the microphone", NULL },
    { "terminal", 0, 0, G_OPTION_ARG_NONE, &options->in_terminal,
        "With --play or --mic, show live bars in the terminal", NULL },
    { "size", 0, 0, G_OPTION_ARG_STRING, &size, "The picture's size (default: 1280x720)", "WxH" },
    { "start", 0, 0, G_OPTION_ARG_STRING, &start, "Begin at this time", "T" },
    { "end", 0, 0, G_OPTION_ARG_STRING, &end, "Stop at this time", "T" },
    { "track", 0, 0, G_OPTION_ARG_INT, &options->track, "Which audio track, from 1", "N" },
    { "jobs", 'j', 0, G_OPTION_ARG_INT, &options->jobs, "Files at once (default: one per core)",
        "N" },
    { "version", 0, G_OPTION_FLAG_NO_ARG, G_OPTION_ARG_CALLBACK, show_version, "Show the version",
        NULL },
    { 0 },
  };

  *options = (Options){ .end = GST_CLOCK_TIME_NONE,
    .track = 1,
    .jobs = (int) g_get_num_processors (),
    .analyser = gst_structure_new_empty ("analyser"),
    .scope = gst_structure_new_empty ("scope"),
    .inputs = g_ptr_array_new_with_free_func (g_free) };
  /* Whatever follows -- is a file. */
  for (; *arguments && !g_str_equal (*arguments, "--"); arguments++) {
    gboolean joined = g_regex_match_simple ("^-j\\d+$", *arguments, 0, 0);

    if (joined)
      g_strv_builder_add (builder, "-j");
    g_strv_builder_add (builder, *arguments + (joined ? 2 : 0));
  }

  g_auto (GStrv) words = g_strv_builder_end (builder);

  g_option_context_set_summary (context, SUMMARY);
  g_option_context_set_description (context, DESCRIPTION);
  g_option_context_add_main_entries (context, entries, NULL);
  if (!g_option_context_parse_strv (context, &words, error))
    return FALSE;
  for (char **word = words + 1; *word; word++)
    if (!add_word (options, *word, error))
      return FALSE;
  while (*arguments && *++arguments)
    g_ptr_array_add (options->inputs,
        g_strdup (g_str_equal (*arguments, "-") ? "./-" : *arguments));
  options->microphone |= play && options->inputs->len == 0;
  if (!read_output (options, play || (options->microphone && options->in_terminal), error))
    return FALSE;
  read_values_in_force (options);
  return (!size || read_size (options, size, error)) &&
      read_moment ("--start", start, &options->start, error) &&
      read_moment ("--end", end, &options->end, error) && check (options, error);
}

void
options_clear (Options *options)
{
  g_free (options->output);
  g_free (options->extension);
  g_free (options->device);
  gst_clear_structure (&options->analyser);
  gst_clear_structure (&options->scope);
  g_clear_pointer (&options->inputs, g_ptr_array_unref);
}
