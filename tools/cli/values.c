/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "values.h"
#include "error.h"

#include <math.h>
#include <string.h>

static const struct {
  const char *name;
  GstClockTime length;
} units[] = { { "ns", 1 }, { "us", GST_USECOND }, { "ms", GST_MSECOND }, { "s", GST_SECOND },
  { "min", 60 * GST_SECOND }, { "h", 3600 * GST_SECOND } };

/* Reads digits with at most one point, and moves `text` past them. NaN if there are none. */
static double
read_number (const char **text)
{
  g_autofree char *digits = g_strndup (*text, strspn (*text, "0123456789."));
  char *end;
  double number = g_ascii_strtod (digits, &end);

  *text += end - digits;
  return end > digits ? number : NAN;
}

gboolean
parse_time (const char *text, GstClockTime bare_unit, GstClockTime *time)
{
  /* A double would round the longest times. */
  if (bare_unit == 1 && g_ascii_string_to_unsigned (text, 10, 0, G_MAXUINT64, time, NULL))
    return TRUE;

  double count = read_number (&text);
  GstClockTime unit = *text ? 0 : bare_unit;

  for (int fields = 1; *text == ':' && fields < 3; fields++) {
    text++;

    double sixtieths = read_number (&text);

    count = sixtieths < 60 ? 60 * count + sixtieths : NAN;
    unit = *text ? 0 : GST_SECOND;
    if (*text && *text != ':')
      return FALSE;
  }
  for (size_t i = 0; i < G_N_ELEMENTS (units); i++)
    unit = g_str_equal (text, units[i].name) ? units[i].length : unit;
  if (unit == 0 || !(count * (double) unit < 0x1p62))
    return FALSE;
  *time = (GstClockTime) llround (count * (double) unit);
  return TRUE;
}

/* 440, 440Hz, 8k or 8kHz. */
static gboolean
parse_frequency (const char *text, GValue *value)
{
  double number = read_number (&text);
  gboolean thousands = g_ascii_tolower (*text) == 'k';

  text += thousands;
  g_value_set_double (value, thousands ? round (number * 1e9) / 1e6 : number);
  return !isnan (number) && (!*text || g_ascii_strcasecmp (text, "Hz") == 0);
}

static gboolean
deserialize (GParamSpec *pspec, const char *text, GValue *value)
{
  g_auto (GValue) hz = G_VALUE_INIT;
  GstClockTime time = GST_CLOCK_TIME_NONE;

  /* Every property of 64 bits is a time, whose -1 is G_MAXUINT64 as in a launch line. */
  if (G_IS_PARAM_SPEC_UINT64 (pspec)) {
    if (!g_str_equal (text, "-1") && !parse_time (text, 1, &time))
      return FALSE;
    g_value_set_uint64 (value, time);
    return TRUE;
  }
  if (G_IS_PARAM_SPEC_STRING (pspec)) {
    g_value_set_string (value, text);
    return TRUE;
  }
  if (g_regex_match_simple ("-(frequency|rate|pitch)$", pspec->name, 0, 0) &&
      !G_IS_PARAM_SPEC_BOOLEAN (pspec) &&
      parse_frequency (text, g_value_init (&hz, G_TYPE_DOUBLE)) &&
      (G_VALUE_HOLDS_DOUBLE (value) ||
          (fmod (g_value_get_double (&hz), 1) == 0 && g_value_get_double (&hz) <= G_MAXINT)))
    return g_value_transform (&hz, value);
  return *text &&
      gst_value_deserialize (value, g_str_equal (text, "visualizer") ? "visualiser" : text);
}

static char *
describe_values (GParamSpec *pspec)
{
  GString *text = g_string_new ("It takes");

  if (G_IS_PARAM_SPEC_ENUM (pspec))
    for (const GEnumValue *each = G_PARAM_SPEC_ENUM (pspec)->enum_class->values; each->value_nick;
         each++)
      g_string_append_printf (text, " %s%s", each->value_nick, each[1].value_nick ? "," : "");
  else
    g_string_assign (text, g_param_spec_get_blurb (pspec));
  return g_string_free (text, FALSE);
}

gboolean
parse_measures (const char *property, const char *text, R2MeasureSet *measures, GError **error)
{
  g_autofree char *names = g_ascii_strdown (text, -1);
  g_autoptr (GString) known = g_string_new (NULL);

  *measures = (R2MeasureSet){ { 0 } };
  if (r2_measures_parse (measures, names, NULL) && !r2_measures_are_empty (*measures))
    return TRUE;
  for (const R2Measure *each = r2_measures; each->name; each++)
    g_string_append_printf (known, " %s,", each->name);
  return FAIL (error, "%s cannot be '%s'. It takes%s joined by +", property, text, known->str);
}

gboolean
parse_value (GParamSpec *pspec, const char *text, GValue *value, GError **error)
{
  g_autofree char *values = describe_values (pspec);

  g_value_init (value, pspec->value_type);
  if (G_IS_PARAM_SPEC_UINT64 (pspec) &&
      g_regex_match_simple ("^\\d*\\.\\d*[1-9]\\d*$|^0*[1-9]\\d{0,2}\\.0*$", text, 0, 0))
    return FAIL (error, "%s=%s would be nanoseconds; for seconds, write %s=%ss", pspec->name, text,
        pspec->name, text);
  if (!deserialize (pspec, text, value))
    return FAIL (error, "%s cannot be '%s'. %s", pspec->name, text, values);
  return !g_param_value_validate (pspec, value) ||
      FAIL (error, "%s=%s is out of range. %s", pspec->name, text, values);
}
