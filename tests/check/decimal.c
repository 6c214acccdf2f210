/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The shortest decimals, against the C library, on a seeded sample of floats. With the arguments
 * "all FIRST LAST", on every float whose bits, but for the sign, lie between those two. */
#include "enc/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static gboolean
reads_as (const char *text, float value)
{
  return strtof (text, NULL) == value && (float) strtod (text, NULL) == value;
}

/* The significant digits as a number, and the power of ten of the last. */
static guint64
digits_of (const char *text, int *power)
{
  const char *point = strchr (text, '.');
  const char *end = text + strcspn (text, "e");
  guint64 digits = 0;

  *power = (*end ? (int) strtol (end + 1, NULL, 10) : 0) - (point ? (int) (end - point - 1) : 0);
  for (; text < end; text++)
    digits = g_ascii_isdigit (*text) ? 10 * digits + (guint64) (*text - '0') : digits;
  for (; digits > 0 && digits % 10 == 0; ++*power)
    digits /= 10;
  return digits;
}

static void
check (guint32 bits, gboolean check_layout)
{
  char text[R2_DECIMAL_LONGEST + 1 + R2_DECIMAL_SLACK], negated[sizeof text], other[32];
  float value;
  int power;

  memcpy (&value, &bits, sizeof value);
  if (!isfinite (value))
    return;
  value = fabsf (value);
  r2_decimal_write (text, &value, 1)[-1] = '\0';
  r2_decimal_write (negated, &(float){ -value }, 1)[-1] = '\0';
  if (!reads_as (text, value) || negated[0] != '-' || strcmp (negated + 1, text) != 0 ||
      strlen (negated) > R2_DECIMAL_LONGEST)
    g_error ("%08x is written as %s", bits, text);

  /* If any shorter decimal read back, so would one of its two neighbours with a digit less. */
  guint64 digits = digits_of (text, &power);

  for (int up = 0; digits >= 10 && up < 2; up++) {
    snprintf (other, sizeof other, "%" G_GUINT64_FORMAT "e%d", digits / 10 + up, power + 1);
    if (reads_as (other, value))
      g_error ("%08x is written as %s, though %s would do", bits, text, other);
  }
  if (check_layout) {
    snprintf (other, sizeof other, "%.9g", strtod (text, NULL));
    g_assert_cmpstr (text, ==, other);
  }
}

static void
random_floats_are_shortest_and_read_back (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (int i = 0; i < 300000; i++)
    check (g_rand_int (random), TRUE);
}

static void
so_are_those_around_powers_of_two_and_ten (void)
{
  for (guint32 field = 0; field < 256; field++)
    for (int step = -3; step <= 3; step++)
      check ((field << 23) + (guint32) step, TRUE);
  for (int power = -45; power <= 38; power++) {
    float value = (float) pow (10, power);
    guint32 bits;

    memcpy (&bits, &value, sizeof bits);
    for (int step = -1; step <= 1; step++)
      check (bits + (guint32) step, TRUE);
  }
  /* 7.038531e-26 is this float, but not once it has been rounded to a double. */
  check (0x15ae43fd, TRUE);
}

int
main (int argc, char **argv)
{
  if (argc == 4 && g_str_equal (argv[1], "all")) {
    for (guint64 bits = strtoull (argv[2], NULL, 0), last = strtoull (argv[3], NULL, 0);
         bits <= last; bits++)
      check ((guint32) bits, FALSE);
    return 0;
  }
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/decimal/random", random_floats_are_shortest_and_read_back);
  g_test_add_func ("/decimal/edges", so_are_those_around_powers_of_two_and_ten);
  return g_test_run ();
}
