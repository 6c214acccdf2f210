#include "values.h"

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
  /* A double would round the longest. */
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
