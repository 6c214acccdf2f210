/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parser of calibration files: any way of writing a response gives that response, and no bytes
 * give anything but a sound response or an error. */
#include "analysis/settings/response.h"

#include <math.h>
#include <string.h>

#define PICK(random, choices) ((choices)[g_rand_int_range (random, 0, G_N_ELEMENTS (choices))])

static void
append_number (GString *text, const char *format, double number, const char *quote, gboolean commas)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  g_ascii_formatd (digits, sizeof digits, format, number);
  g_string_append_printf (text, "%s%s%s", quote, commas ? g_strdelimit (digits, ".", ',') : digits,
      quote);
}

/* Point i is at 20.25 + 125 i^2 Hz, and has dbs[i]. */
static GBytes *
write_somehow (GRand *random, const double *dbs, int count)
{
  static const char *const separators[] = { "\t", " ", "   ", ";", "; ", "\t\t", ",", ", " };
  static const char *const ends[] = { "\n", "\r\n", "\r", " \n", "\n\n", " # 1 2\n", "\n* 3 4\n" };
  static const char *const titles[] = { "", "\"Sens Factor =-1.2dB, SERNO: 1\"\n",
    "*1000Hz\t-38.6\n", "Mikrofon \u00c4 7\nFreq(Hz);SPL(dB);Phase\n", "\ufeff", "7001234\n",
    "2026-03-04 10:30\n", "1/2 inch, 90 deg\n" };
  static const char *const encodings[] = { "UTF-8", "UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE" };
  static const char *const formats[] = { "%.2f", "%.4f", "%+.9e" };
  const char *separator = PICK (random, separators), *end = PICK (random, ends),
             *format = PICK (random, formats);
  const char *quote = g_rand_int_range (random, 0, 4) ? "" : "\"";
  gboolean commas = (*quote || *separator != ',') && g_rand_boolean (random);
  gboolean falls = g_rand_boolean (random), has_phase = g_rand_boolean (random);
  g_autoptr (GString) text = g_string_new (PICK (random, titles));
  gsize bytes;

  for (int k = 0; k < count; k++) {
    int i = falls ? count - 1 - k : k;

    append_number (text, format, 20.25 + 125 * i * i, quote, commas);
    append_number (g_string_append (text, separator), format, dbs[i], quote, commas);
    if (has_phase)
      append_number (g_string_append (text, separator), format, 90 - 17.5 * i, quote, commas);
    g_string_append (text, k + 1 < count || g_rand_boolean (random) ? end : "");
  }

  char *encoded = g_convert (text->str, -1, PICK (random, encodings), "UTF-8", NULL, &bytes, NULL);

  /* Under an emulator there may be no converters to write with. */
  return encoded ? g_bytes_new_take (encoded, bytes) : g_bytes_new (text->str, text->len);
}

static GArray *
parse (GBytes *bytes, GError **error)
{
  return r2_response_parse (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error);
}

static void
every_spelling_gives_the_same_points (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (int round = 0; round < 2000; round++) {
    int count = g_rand_int_range (random, 2, 12);
    double dbs[12];

    for (int i = 0; i < count; i++)
      dbs[i] = g_rand_int_range (random, -40, 40) / 4.;

    g_autoptr (GBytes) bytes = write_somehow (random, dbs, count);
    g_autoptr (GError) error = NULL;
    g_autoptr (GArray) points = parse (bytes, &error);

    g_assert_no_error (error);
    g_assert_cmpuint (points->len, ==, count);
    for (int i = 0; i < count; i++) {
      g_assert_cmpfloat (g_array_index (points, R2Point, i).hz, ==, 20.25 + 125 * i * i);
      g_assert_cmpfloat (g_array_index (points, R2Point, i).db, ==, dbs[i]);
    }
  }
}

static void
damage_gives_an_error_or_a_sound_response (void)
{
  static const char marks[] = "\0\n\r\t ,;.\"-e9#\xff\xc3";
  static const double dbs[] = { -3, 0, 0.25, 1, -9.5 };
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  int refused = 0;

  for (int round = 0; round < 20000; round++) {
    gsize count;
    g_autofree char *data = g_bytes_unref_to_data (write_somehow (random, dbs, 5), &count);
    g_autoptr (GError) error = NULL;

    for (int i = g_rand_int_range (random, 1, 4); i > 0; i--)
      data[g_rand_int_range (random, 0, (int) count)] = PICK (random, marks);

    g_autoptr (GBytes) bytes =
        g_bytes_new (data, round % 3 ? count : (gsize) g_rand_int_range (random, 1, (int) count));
    g_autoptr (GArray) points = parse (bytes, &error);

    refused += error != NULL;
    g_assert_true (error ? !points && g_utf8_validate (error->message, -1, NULL)
                         : points->len >= 2);
    for (int step = 0; points && step < 9; step++) {
      double gain = r2_calibration_gain (&(R2Calibration){ .points = points }, pow (4, step) - 1);

      g_assert_true (gain > 0.9e-6 && gain < 1.1e6);
    }
  }
  g_assert_cmpint (refused, >, 2000);
}

static void
a_fault_is_named_with_its_line (void)
{
  static const char *const cases[][2] = { { "", "has 0 line" }, { "Title\n20 1\n", "has 1 line" },
    { "20 1\n30 x\n40 1", "line 2 ('30 x') is not" }, { "20 1\nwords\n40 1", "line 2 is among" },
    { "20 1x\n30 1\n40 1", "line 1" }, { "20 1\r30 1\r40", "line 3" },
    { "20;1\n30;;4\n40;1", "line 2" }, { "20 1\n30 nan\n40 1", "line 2" },
    { "20,1,5\n30,2,5", "line 1 is ambiguous" },
    { "20;0,5\n1.000;1", "line 2 ('1.000;1') is ambiguous" },
    { "20 1\n20 2\n30 1", "second response" }, { "20 1\n500 1\n1,000 2", "out of order" },
    { "20 1\n500 1\n1 000 2", "out of order" }, { "-20 1\n30 1", "impossible" },
    { ",1.5,2\n30,1\n40,1", "line 1" }, { "#N/A;1\n30;1\n40;1", "line 1" },
    { "2O 1\n30 1\n40 1", "line 1" }, { "20 94\n30 94", "60 dB" }, { "20 1\n30 1e999", "line 2" },
    { "20\tn/a\n30\t1\n40\t1", "line 1" }, { "Title\n20 n/a\n30 1\n40 1", "line 2" },
    { "20.5 --\n30 1\n40 1", "line 1" }, { "\t-2\n30\t1\n40\t1", "line 1" },
    { "about 20 -2\n30 1\n40 1", "line 1" }, { "20;error\n30;1\n40;1", "line 1" },
    { "20 Hz\t?\n30 1\n40 1", "line 1" }, { "kHz dB\n20 1\n1000 1", "line 3" } };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (r2_response_parse (cases[i][0], strlen (cases[i][0]), &error));
    if (!strstr (error->message, cases[i][1]))
      g_assert_cmpstr (error->message, ==, cases[i][1]);
  }
}

static void
kilohertz_are_read_as_such (void)
{
  static const char *const cases[] = { "Freq (kHz)\tdB\n0.02\t1\n20\t2",
    "* f/kHz SPL\n0.02 1\n20 2", "Freq[KHZ];dB\n0,02;1\n20;2", "20 Hz 1 dB\n20 kHz 2 dB",
    "20,1\n20kHz,2", "Sensitivity at 1 kHz\n20 1\n20000 2", "20Hz-20kHz\n20 1\n20000 2",
    "Range in kHz\nHz dB\n20 1\n20000 2", "Hz dB\n20 1\n20000 2 # in kHz, 20" };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (GArray) points = r2_response_parse (cases[i], strlen (cases[i]), &error);

    g_assert_no_error (error);
    g_assert_cmpfloat_with_epsilon (g_array_index (points, R2Point, 0).hz, 20, 1e-9);
    g_assert_cmpfloat_with_epsilon (g_array_index (points, R2Point, 1).hz, 20000, 1e-9);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/every_spelling_gives_the_same_points", every_spelling_gives_the_same_points);
  g_test_add_func ("/damage_gives_an_error_or_a_sound_response",
      damage_gives_an_error_or_a_sound_response);
  g_test_add_func ("/a_fault_is_named_with_its_line", a_fault_is_named_with_its_line);
  g_test_add_func ("/kilohertz_are_read_as_such", kilohertz_are_read_as_such);
  return g_test_run ();
}
