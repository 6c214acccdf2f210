/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "caps.h"
#include "enums.h"

#include "analysis/settings/budget.h"
#include "analysis/settings/clock.h"
#include "analysis/settings/error.h"

#include <math.h>

/* Consumers hold a result several times over, at most as about 16 characters a value. */
#define CONSUMER_BYTES_PER_VALUE 64

static void
results_per_second (const R2Config *config, int *numerator, int *denominator)
{
  const R2Settings *s = &config->settings;
  gboolean every_frame = s->interval_ns <= (s->frame_samples && !r2_config_is_frameless (config)
                                                   ? r2_samples_to_ns (s->hop_samples, config->rate)
                                                   : 0);
  gint64 n = every_frame ? config->rate : GST_SECOND;
  gint64 d = every_frame ? s->hop_samples : (gint64) MIN (s->interval_ns, G_MAXINT64);
  gint64 common = gst_util_greatest_common_divisor_int64 (n, d);

  *numerator = (int) (n / common);
  *denominator = (int) (d / common);
  if (d / common > G_MAXINT)
    gst_util_double_to_fraction (d / n < G_MAXINT ? (double) n / (double) d : 0, numerator,
        denominator);
}

GstCaps *
gst_radix2_caps_from_config (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  int fps_n, fps_d;

  results_per_second (config, &fps_n, &fps_d);

  /* clang-format off */
  GstCaps *caps = gst_caps_new_simple (GST_RADIX2_SPECTRUM_MEDIA_TYPE,
      "format", G_TYPE_STRING, gst_radix2_caps_format (s->units),
      "channels", G_TYPE_INT, config->channels,
      "bands", G_TYPE_INT, config->bands,
      "rate", G_TYPE_INT, config->rate,
      "frame-size", G_TYPE_INT, s->frame_samples,
      "fft-size", G_TYPE_INT, s->fft_samples,
      "hop-size", G_TYPE_INT, s->hop_samples,
      "framerate", GST_TYPE_FRACTION, fps_n, fps_d,
      "units", G_TYPE_STRING, gst_radix2_enum_nick (gst_radix2_units_get_type (), s->units),
      "normalization", G_TYPE_STRING,
          gst_radix2_enum_nick (gst_radix2_normalization_get_type (), s->normalization),
      "band-scale", G_TYPE_STRING,
          gst_radix2_enum_nick (gst_radix2_band_scale_get_type (), s->band_scale),
      "min-frequency", G_TYPE_DOUBLE, s->min_hz,
      "max-frequency", G_TYPE_DOUBLE, s->max_hz, NULL);
  /* clang-format on */

  if (s->band_scale == R2_SCALE_OCTAVE)
    gst_caps_set_simple (caps, "bands-per-octave", G_TYPE_INT, s->bands_per_octave, NULL);
  if (s->edges != R2_EDGES_INSIDE)
    gst_caps_set_simple (caps, "edges", G_TYPE_STRING,
        gst_radix2_enum_nick (gst_radix2_edges_get_type (), s->edges), NULL);
  if (s->weighting != R2_WEIGHTING_NONE)
    gst_caps_set_simple (caps, "weighting", G_TYPE_STRING,
        gst_radix2_enum_nick (gst_radix2_weighting_get_type (), s->weighting), NULL);
  if (s->calibration)
    gst_caps_set_simple (caps, "calibration", G_TYPE_UINT, s->calibration->checksum, NULL);
  if (s->gain_db != 0)
    gst_caps_set_simple (caps, "gain", G_TYPE_DOUBLE, s->gain_db, NULL);
  if (s->auto_gain_db != 0)
    gst_caps_set_simple (caps, "auto-gain", G_TYPE_DOUBLE, s->auto_gain_db, NULL);
  if (s->tilt_db_per_octave != 0)
    gst_caps_set_simple (caps, "tilt", G_TYPE_DOUBLE, s->tilt_db_per_octave, NULL);
  if (s->reference_hz != R2_A4_HZ)
    gst_caps_set_simple (caps, "reference-pitch", G_TYPE_DOUBLE, s->reference_hz, NULL);
  if (s->results_per_buffer > 1)
    gst_caps_set_simple (caps, "results-per-buffer", G_TYPE_INT, s->results_per_buffer, NULL);
  if (config->measure_columns > 0) {
    g_autofree char *names =
        r2_measures_join (r2_measures_without (s->measures, R2_MEASURES (R2_SPECTRUM)), ",");

    gst_caps_set_simple (caps, "measures", G_TYPE_STRING, names, NULL);
  }
  return caps;
}

static int
get_enum (const GstStructure *fields, const char *name, GType type)
{
  return gst_radix2_enum_value (type, gst_structure_get_string (fields, name));
}

/* Caps typed on a command line may give a whole number as an int. */
static double
get_number (const GstStructure *fields, const char *name, double otherwise)
{
  double number = otherwise;
  int whole;

  if (gst_structure_get_int (fields, name, &whole))
    return whole;
  gst_structure_get_double (fields, name, &number);
  return number;
}

/* Each parse function returns the name of the field that is missing or wrong, or NULL. */
static const char *
parse_scale (GstRadix2SpectrumInfo *info, const GstStructure *fields)
{
  R2Scale *scale = &info->scale;
  int type = get_enum (fields, "band-scale", gst_radix2_band_scale_get_type ());
  double min_hz = get_number (fields, "min-frequency", NAN);
  double max_hz = get_number (fields, "max-frequency", NAN);
  int bands = 0;
  int per_octave = 3;

  gst_structure_get_int (fields, "bands", &bands);
  gst_structure_get_int (fields, "bands-per-octave", &per_octave);
  if (type < 0)
    return "band-scale";
  if (!(min_hz >= (r2_scale_is_logarithmic (type) ? R2_SCALE_LEAST_HZ : 0)))
    return "min-frequency";
  if (!(max_hz <= G_MAXINT && (bands > 1 ? max_hz > min_hz : max_hz >= min_hz)))
    return "max-frequency";
  if (per_octave < 1 || per_octave > R2_MAX_BANDS_PER_OCTAVE)
    return "bands-per-octave";
  if (!(info->reference_hz >= 1 && info->reference_hz <= G_MAXINT))
    return "reference-pitch";
  if (bands < (info->columns ? 0 : 1))
    return "bands";
  *scale = bands ? r2_scale_make (type, bands, per_octave, min_hz, max_hz, info->reference_hz)
                 : (R2Scale){ 0 };
  info->low_hz = min_hz;
  info->high_hz = max_hz;
  info->columns += bands;
  return scale->bands == (guint) bands ? NULL : "bands";
}

/* The measures must be known, and in the order of their columns. */
static const char *
parse_measures (GstRadix2SpectrumInfo *info, const GstStructure *fields)
{
  const char *names = gst_structure_get_string (fields, "measures");
  g_auto (GStrv) words = g_strsplit (names ? names : "", ",", -1);
  R2MeasureId last = R2_SPECTRUM;

  for (char **word = words; *word; word++, info->columns++) {
    const R2Measure *measure = r2_measure_find (*word);

    if (!measure || measure->id <= last || info->units == R2_UNITS_COMPLEX)
      return "measures";
    last = measure->id;
    r2_measures_add (&info->measures, last);
  }
  return names || !gst_structure_has_field (fields, "measures") ? parse_scale (info, fields)
                                                                : "measures";
}

static const char *
parse (GstRadix2SpectrumInfo *info, const GstStructure *fields)
{
  int units = get_enum (fields, "units", gst_radix2_units_get_type ());
  int normalization = get_enum (fields, "normalization", gst_radix2_normalization_get_type ());
  int channels, fps_n, fps_d, rate, frame, hop, results = 1;

  if (!gst_structure_get_int (fields, "channels", &channels) || channels < 1)
    return "channels";
  if (units < 0 ||
      g_strcmp0 (gst_structure_get_string (fields, "format"), gst_radix2_caps_format (units)) != 0)
    return "units";
  if (gst_structure_get_int (fields, "results-per-buffer", &results) && results < 1)
    return "results-per-buffer";
  *info = (GstRadix2SpectrumInfo){ .channels = channels,
    .results_per_buffer = results,
    .reference_hz = get_number (fields, "reference-pitch", R2_A4_HZ),
    .units = units,
    .normalization = normalization < 0 ? R2_NORMALIZATION_NONE : normalization,
    .weighting = MAX (get_enum (fields, "weighting", gst_radix2_weighting_get_type ()), 0),
    .gain_db = get_number (fields, "gain", 0),
    .auto_gain_db = get_number (fields, "auto-gain", 0),
    .tilt_db_per_octave = get_number (fields, "tilt", 0) };
  gst_structure_get_uint (fields, "calibration", &info->calibration);
  if (gst_structure_get_fraction (fields, "framerate", &fps_n, &fps_d) && fps_n > 0)
    info->period = gst_util_uint64_scale_int (GST_SECOND, fps_d, fps_n);
  if (gst_structure_get (fields, "rate", G_TYPE_INT, &rate, "frame-size", G_TYPE_INT, &frame,
          "hop-size", G_TYPE_INT, &hop, NULL) &&
      rate > 0 && frame > 0 && frame <= R2_MAX_FRAME_SIZE && hop > 0) {
    int edges = MAX (get_enum (fields, "edges", gst_radix2_edges_get_type ()), R2_EDGES_INSIDE);

    info->to_middle = r2_samples_to_ns (r2_frame_middle (edges, frame, hop), rate);
    info->hop = r2_samples_to_ns (hop, rate);
  }
  return parse_measures (info, fields);
}

gboolean
gst_radix2_info_from_caps (GstRadix2SpectrumInfo *info, const GstCaps *caps, GError **error)
{
  GstRadix2SpectrumInfo parsed = { 0 };
  const char *bad_field = parse (&parsed, gst_caps_get_structure (caps, 0));

  if (bad_field) {
    g_set_error (error, R2_ERROR, R2_ERROR_SETTINGS,
        "The spectrum caps have a missing or impossible %s", bad_field);
    return FALSE;
  }
  if (!r2_check_memory ((double) parsed.channels * parsed.columns * CONSUMER_BYTES_PER_VALUE, error,
          "Caps with %u channels and %u bands", parsed.channels, parsed.scale.bands))
    return FALSE;
  *info = parsed;
  return TRUE;
}

gboolean
gst_radix2_info_same_shape (const GstRadix2SpectrumInfo *a, const GstRadix2SpectrumInfo *b)
{
  return a->channels == b->channels && r2_measures_equal (a->measures, b->measures) &&
      r2_scale_equal (&a->scale, &b->scale) &&
      r2_floats_per_value (a->units) == r2_floats_per_value (b->units);
}

gboolean
gst_radix2_info_same_levels (const GstRadix2SpectrumInfo *a, const GstRadix2SpectrumInfo *b)
{
  return a->units == b->units && a->normalization == b->normalization &&
      a->weighting == b->weighting && a->calibration == b->calibration &&
      a->gain_db == b->gain_db && a->auto_gain_db == b->auto_gain_db &&
      a->tilt_db_per_octave == b->tilt_db_per_octave;
}
