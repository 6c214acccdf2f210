/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "response.h"
#include "error.h"

#include <math.h>
#include <string.h>

/* No microphone is this far from flat; such a file holds something else. */
#define GREATEST_DB 60
#define LOWEST_HZ 1e-3
#define HIGHEST_HZ 1e9
#define HIGHEST_KHZ 500
/* Points closer than this, as a share of their frequency, are at one place. */
#define SAME_HZ 1e-9
#define SHOWN_CHARACTERS 40
#define BLANKS " \t\f\v"

typedef struct {
  GArray *points;
  /* The line under way, and its number. */
  const char *text;
  guint line;
  gboolean is_indented;
  /* The first line that has a decimal point, a decimal comma, or commas that could be either that
   * or separators; and the first line of words after the data. 0 if there is none. */
  guint point_line, comma_line, ambiguous_line, words_line;
  /* What a number in the first column is, unless it has a unit of its own. */
  double hz_per_unit;
} Parser;

/* Text */

/* With no byte-order mark, UTF-16 shows in the zeros that go with ASCII. Anything else that is not
 * UTF-8 can differ from Latin-1 only in words, which are not read. */
static char *
decode (const char *bytes, gsize count, GError **error)
{
  const char *from = g_utf8_validate (bytes, (gssize) count, NULL) ? "UTF-8" : "ISO-8859-1";
  gsize length;

  if (count >= 2 && (memcmp (bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1])))
    from = count >= 4 && !bytes[2] && !bytes[3] ? "UTF-32LE" : "UTF-16LE";
  else if (count >= 2 && (memcmp (bytes, "\xfe\xff", 2) == 0 || !bytes[0]))
    from = !bytes[0] && !bytes[1] ? "UTF-32BE" : "UTF-16BE";

  gsize taken = count;
  g_autofree char *text = g_convert (bytes, (gssize) count, "UTF-8", from, &taken, &length, NULL);

  if (text && taken == count && strlen (text) == length)
    return g_steal_pointer (&text);
  r2_refuse (error, "it is not text");
  return NULL;
}

/* In place: one kind of line end, of space, of minus, of quote and of digit, and no invisible
 * marks. */
static void
simplify (char *text)
{
  char *to = text;

  for (const char *from = text, *next; *from; from = next) {
    gunichar c = g_utf8_get_char (from);

    next = g_utf8_next_char (from);
    if (c == '\r' || c == 0x85 || c == 0x2028) {
      next += c == '\r' && *next == '\n';
      *to++ = '\n';
    } else if (c == 0x2212 || c == 0x2013) {
      *to++ = '-';
    } else if (c == 0x201c || c == 0x201d) {
      *to++ = '"';
    } else if (c >= 0xff01 && c <= 0xff5e) {
      *to++ = (char) (c - 0xff01 + '!');
    } else if (c > 0x7f && g_unichar_isspace (c)) {
      *to++ = ' ';
    } else if (c != 0x1a && g_unichar_type (c) != G_UNICODE_FORMAT) {
      to = (char *) memmove (to, from, next - from) + (next - from);
    }
  }
  *to = '\0';
}

/* Fields */

static gboolean
is_unit (const char *text)
{
  static const char *const units[] = { "hz", "khz", "db", "deg", "\u00b0" };

  for (size_t i = 0; i < G_N_ELEMENTS (units); i++)
    if (g_ascii_strcasecmp (text, units[i]) == 0)
      return TRUE;
  return FALSE;
}

/* NaN unless `field` is a plain decimal number, perhaps with its unit. */
static double
read_number (const char *field)
{
  g_autofree char *digits =
      g_strdelimit (g_strndup (field, strspn (field, "+-0123456789.,eE")), ",", '.');
  char *end;
  double number = g_ascii_strtod (digits, &end);
  const char *rest = field + (end - digits);

  rest += strspn (rest, BLANKS);
  return end > digits && (!*rest || is_unit (rest)) ? number : NAN;
}

/* 1 or 1000 if `pattern`, whose group is the k of kHz, matches; and else `otherwise`. */
static double
find_unit (const char *pattern, const char *text, double otherwise)
{
  g_autoptr (GRegex) regex =
      strpbrk (text, "zZ") ? g_regex_new (pattern, G_REGEX_CASELESS, 0, NULL) : NULL;
  g_autoptr (GMatchInfo) match = NULL;
  int from = 0, to = 0;

  if (!regex || !g_regex_match (regex, text, 0, &match))
    return otherwise;
  g_match_info_fetch_pos (match, 1, &from, &to);
  return to > from ? 1000 : 1;
}

static gboolean
starts_as_number (const char *field)
{
  return g_ascii_isdigit (field[strspn (field, "+-.,")]);
}

/* Whether `text` begins as spreadsheets and programs write a number that they lack. */
static gboolean
is_missing (const char *text)
{
  static const char *const marks[] = { "#n/a", "#value!", "#div/0!", "#ref!", "#name?", "#num!",
    "n/a", "nan", "null", "inf", "infinity" };

  for (size_t i = 0; i < G_N_ELEMENTS (marks); i++)
    if (g_ascii_strncasecmp (text, marks[i], strlen (marks[i])) == 0 &&
        !g_ascii_isalpha (text[strlen (marks[i])]))
      return TRUE;
  return FALSE;
}

/* Semicolons if there are any. Otherwise blanks, with any comma beside them; or with no blanks
 * between numbers, commas. */
static const char *
separators_of (const char *text)
{
  if (strchr (text, ';'))
    return ";";
  for (const char *at = text; (at = strpbrk (at, BLANKS)); at++)
    if (at > text && !strchr (BLANKS ",", at[-1]) &&
        starts_as_number (at + strspn (at, BLANKS "\"")) && at[strspn (at, BLANKS)] != ',')
      return BLANKS;
  return ",";
}

/* Cuts `text` up, and returns its fields without quotes, bare units or empty ones at the end. */
static GPtrArray *
split (char *text, const char *separators)
{
  GPtrArray *fields = g_ptr_array_new ();
  gboolean at_blanks = *separators == ' ', quoted = FALSE;

  for (char *from = text, *to = text, *field = text, c = 1; c; from++) {
    c = *from;
    quoted ^= c == '"';
    if (c && (quoted || !strchr (separators, c))) {
      *to = c;
      to += c != '"';
      continue;
    }
    if (at_blanks && to > field && to[-1] == ',')
      to--;
    *to++ = '\0';
    if (!is_unit (g_strstrip (field)) && (*field || !at_blanks))
      g_ptr_array_add (fields, field);
    field = to;
  }
  while (fields->len > 0 && !*(char *) fields->pdata[fields->len - 1])
    g_ptr_array_set_size (fields, (int) fields->len - 1);
  return fields;
}

/* Lines */

static gboolean
refuse_line (const Parser *self, const char *cause, GError **error)
{
  gboolean is_long = g_utf8_strlen (self->text, -1) > SHOWN_CHARACTERS;
  g_autofree char *shown =
      is_long ? g_utf8_substring (self->text, 0, SHOWN_CHARACTERS) : g_strdup (self->text);

  for (char *c = shown; *c; c++)
    *c = (char) (g_ascii_iscntrl (*c) ? ' ' : *c);
  return r2_refuse (error, "line %u ('%s%s') %s", self->line, shown, is_long ? "..." : "", cause);
}

static gboolean
check_decimals (Parser *self, const GPtrArray *fields, const char *separators, GError **error)
{
  char **field = (char **) fields->pdata;

  for (guint i = 0; i < fields->len; i++) {
    self->point_line = !self->point_line && strchr (field[i], '.') ? self->line : self->point_line;
    self->comma_line = !self->comma_line && strchr (field[i], ',') ? self->line : self->comma_line;
  }
  /* 20,1,5 may be 1.5 dB, or 1 dB and a phase. */
  if (!self->ambiguous_line && *separators == ',' && !strchr (self->text, '"') &&
      !strstr (self->text, ", ") &&
      (fields->len > 3 || (fields->len == 3 && read_number (field[2]) > 0)))
    self->ambiguous_line = self->line;
  return !self->point_line || !self->comma_line ||
      refuse_line (self,
          "is ambiguous, as the file has both points and commas within numbers; "
          "use one for decimals, and none for thousands",
          error);
}

static gboolean
add_point (Parser *self, R2Point point, GError **error)
{
  const R2Point *points = (const R2Point *) self->points->data;
  guint count = self->points->len;

  /* A line for 0 Hz has no place on a logarithmic axis. */
  if (point.hz == 0)
    return TRUE;
  if (!(point.hz >= LOWEST_HZ && point.hz <= HIGHEST_HZ))
    return refuse_line (self, "has an impossible frequency", error);
  if (!(fabs (point.db) <= GREATEST_DB))
    return refuse_line (self,
        "is over " G_STRINGIFY (
            GREATEST_DB) " dB from flat; the second column must be the response in dB",
        error);
  if (count > 0 && fabs (point.hz / points[count - 1].hz - 1) < SAME_HZ)
    return point.db == points[count - 1].db ||
        refuse_line (self, "is ambiguous: it gives a frequency a second response", error);
  if (count > 1 && (point.hz > points[count - 1].hz) != (points[1].hz > points[0].hz))
    return refuse_line (self,
        "is out of order: frequencies must all rise or all fall, with no "
        "separator for thousands",
        error);
  g_array_append_val (self->points, point);
  return TRUE;
}

/* A plain number, and then a second column or a mark for a missing one. */
static gboolean
begins_as_row (const char *text)
{
  return g_regex_match_simple ("^\"?\\d{1,6}([.,]\\d+)?\"?( *k?hz)?( *[\\t;]|,(?! )|[ "
                               ",]+(\\W+|#?n/?a|nan|null|none|[-+]?inf)( |$))",
      text, G_REGEX_CASELESS, 0);
}

/* A row with a word before it; or a lone response, indented by its missing frequency. */
static gboolean
ends_as_row (const char *text, gboolean is_indented)
{
  return g_regex_match_simple (is_indented ? "^-?\\d{1,2}([.,]\\d+)?$"
                                           : "^\\S+ +\\d+([.,]\\d+)?\\s+-?\\d{1,2}([.,]\\d+)?$",
      text, 0, 0);
}

/* Whether one of the first two fields is what it should be, and the other nearly so. */
static gboolean
is_damaged_data (const GPtrArray *fields)
{
  char **field = (char **) fields->pdata;

  if (fields->len < 2 || fields->len > 3)
    return FALSE;
  if (!isnan (read_number (field[0])))
    return !*field[1] || starts_as_number (field[1]) || is_missing (field[1]);

  /* A word, and then a whole line of data. */
  if (starts_as_number (field[1]) && strchr (field[1], '.') && strchr (field[1], ','))
    return TRUE;

  const char *last_word = strrchr (field[0], ' ') ? strrchr (field[0], ' ') + 1 : field[0];

  return fabs (read_number (field[1])) <= GREATEST_DB &&
      (!*field[0] || is_missing (field[0]) || starts_as_number (last_word));
}

/* Words may stand before the data, and if they have no digits, after it. */
static gboolean
take_words (Parser *self, const GPtrArray *fields, GError **error)
{
  if (self->points->len == 0 ? is_damaged_data (fields) || begins_as_row (self->text) ||
              ends_as_row (self->text, self->is_indented)
                             : strpbrk (self->text, "0123456789") != NULL)
    return refuse_line (self, "is not a frequency and a response", error);
  if (self->points->len > 0 && !self->words_line)
    self->words_line = self->line;
  return TRUE;
}

static gboolean
take_line (Parser *self, char *text, GError **error)
{
  char *slashes = strstr (text, "//");

  self->line++;
  self->is_indented = *text == ' ' || *text == '\t';
  /* A heading, perhaps in a comment, may name the unit. After a number, it is only that number's.
   */
  if (self->points->len == 0)
    self->hz_per_unit =
        find_unit ("(?:^|[^\\d\\s])\\s*(?<![a-z])(k?)hz\\b", text, self->hz_per_unit);
  if (!is_missing (text))
    text[MIN (strcspn (text, "#*"), slashes ? (size_t) (slashes - text) : G_MAXSIZE)] = '\0';
  self->text = g_strstrip (text);
  if (!*text ||
      (strchr (";%!", text[*text == '"']) && !(*text == ';' && starts_as_number (text + 1))))
    return TRUE;

  g_autofree char *copy = g_strdup (text);
  const char *separators = separators_of (text);
  g_autoptr (GPtrArray) fields = split (copy, separators);
  char **field = (char **) fields->pdata;
  gboolean is_data = fields->len > 1;

  for (guint i = 0; is_data && i < fields->len; i++)
    is_data = !isnan (read_number (field[i])) || (i > 1 && !starts_as_number (field[i]));
  if (!is_data)
    return fields->len == 0 || take_words (self, fields, error);
  if (self->words_line)
    return r2_refuse (error, "line %u is among the data, and is not a frequency and a response",
        self->words_line);

  double hz =
      read_number (field[0]) * find_unit ("^[-+\\d.,e\" ]+(k?)hz", self->text, self->hz_per_unit);

  if (self->hz_per_unit > 1 && hz > HIGHEST_KHZ * 1000.)
    return refuse_line (self, "is ambiguous: the heading says kHz, but the number looks like Hz",
        error);
  return check_decimals (self, fields, separators, error) &&
      add_point (self, (R2Point){ hz, read_number (field[1]) }, error);
}

static int
by_frequency (const void *a, const void *b)
{
  return ((const R2Point *) a)->hz < ((const R2Point *) b)->hz ? -1 : 1;
}

GArray *
r2_response_parse (const char *bytes, gsize count, GError **error)
{
  g_autofree char *text = decode (bytes, count, error);
  g_autoptr (GArray) points = g_array_new (FALSE, FALSE, sizeof (R2Point));
  Parser self = { .points = points, .hz_per_unit = 1 };
  gboolean good = text != NULL;

  if (text)
    simplify (text);
  for (char *line = text, *end; good && line; line = end ? end + 1 : NULL) {
    end = strchr (line, '\n');
    if (end)
      *end = '\0';
    good = take_line (&self, line, error);
  }
  if (good && self.ambiguous_line && !self.point_line)
    good = r2_refuse (error,
        "line %u is ambiguous, as its commas may be decimal; put semicolons or "
        "tabs between the columns",
        self.ambiguous_line);
  if (good && points->len < 2)
    good = r2_refuse (error, "it has %u line(s) of a frequency and a response, and needs two",
        points->len);
  g_array_sort (points, by_frequency);
  return good ? g_steal_pointer (&points) : NULL;
}
