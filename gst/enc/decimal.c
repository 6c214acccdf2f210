/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A float is m 2^e, and every number within half a step of it reads back as it. Scaled by the power
 * of ten that makes a step at least 1 and under 10, that interval holds at most one multiple of 10,
 * which is then the shortest decimal; otherwise the nearest whole number is. Doubles have bits
 * enough to tell, unless a candidate is right at the interval's end. Then the C library decides. */
#include "decimal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FRACTION_BITS 23
#define EXPONENT_BIAS (127 + FRACTION_BITS)
#define MOST_DIGITS 9
/* Well above what rounding does to a scaled value, which is under 2^28. */
#define ROUNDING_MARGIN 0x1p-20
#define EIGHT_ZEROS G_GUINT64_CONSTANT (0x3030303030303030)

/* digits 10^power */
typedef struct {
  guint32 digits;
  int power;
} Decimal;

/* For each exponent field: 2^e is step 10^power. */
typedef struct {
  double step;
  int power;
} Scale;

static const Scale *
get_scales (void)
{
  static Scale scales[256];
  static gsize filled;

  if (g_once_init_enter (&filled)) {
    for (int field = 0; field < 256; field++) {
      int e = MAX (field, 1) - EXPONENT_BIAS;
      int power = (int) floor (e * log10 (2));

      scales[field] = (Scale){ ldexp (pow (10, -power), e), power };
    }
    g_once_init_leave (&filled, 1);
  }
  return scales;
}

/* Read directly, or as a double first, as Python and JavaScript do. With no point, any locale will
 * do. */
static gboolean
reads_back (Decimal decimal, float value)
{
  char text[32];

  g_snprintf (text, sizeof text, "%ue%d", decimal.digits, decimal.power);
  return strtof (text, NULL) == value && (float) strtod (text, NULL) == value;
}

G_GNUC_NO_INLINE static Decimal
shortest_by_trial (float value, double scaled, int power)
{
  guint32 whole = (guint32) scaled;
  guint32 nearest = (guint32) lrint (scaled);
  guint32 candidates[] = { whole / 10 * 10, whole / 10 * 10 + 10, nearest,
    2 * whole + 1 - nearest };

  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++)
    if (reads_back ((Decimal){ candidates[i], power }, value))
      return (Decimal){ candidates[i], power };
  return (Decimal){ (guint32) lrint (10 * scaled), power - 1 };
}

/* `bits` are a float's without the sign, and are not all 0. */
static inline Decimal
shortest (guint32 bits, const Scale *scales)
{
  guint32 field = bits >> FRACTION_BITS;
  guint32 fraction = bits & ((1U << FRACTION_BITS) - 1);
  Scale scale = scales[field];
  double scaled = (double) (gint32) (fraction | (field ? 1U << FRACTION_BITS : 0)) * scale.step;
  gint32 nearest = (gint32) (scaled + 0.5);
  gint32 round = (gint32) (scaled * 0.1 + 0.5) * 10;
  double beyond = fabs (round - scaled) - scale.step / 2;

  /* Below a power of two the steps are half as long, which matters unless it is exact. */
  if (G_UNLIKELY (fabs (beyond) < ROUNDING_MARGIN ||
          (fraction == 0 && fabs (round - scaled) > ROUNDING_MARGIN))) {
    float value;

    memcpy (&value, &bits, sizeof value);
    return shortest_by_trial (value, scaled, scale.power);
  }
  /* Either choice is as likely, so a branch would be slow. */
  return (Decimal){ (guint32) (nearest + ((round - nearest) & -(beyond < 0))), scale.power };
}

/* A byte for each of eight digits, the first lowest. Each round halves all groups of digits at
 * once. */
static inline guint64
spread_digits (guint32 number)
{
  guint64 fours = number / 10000 | (guint64) (number % 10000) << 32;
  guint64 hundreds = (fours * 10486 >> 20) & G_GUINT64_CONSTANT (0x0000007f0000007f);
  guint64 twos = hundreds | (fours - 100 * hundreds) << 16;
  guint64 tens = (twos * 103 >> 10) & G_GUINT64_CONSTANT (0x000f000f000f000f);

  return tens | (twos - 10 * tens) << 8;
}

static inline void
put_eight (char *out, guint64 digits)
{
  digits = GUINT64_TO_LE (digits | EIGHT_ZEROS);
  memcpy (out, &digits, sizeof digits);
}

static inline char *
write_decimal (char *out, Decimal decimal)
{
  /* Made up to nine digits: a normal float's have at least seven. */
  guint32 under_8 = decimal.digits < 10000000, under_9 = decimal.digits < 100000000;
  guint32 digits = decimal.digits * (1 + 9 * under_9 + 90 * under_8);
  int exponent = decimal.power + MOST_DIGITS - 1 - (int) (under_8 + under_9);

  for (; G_UNLIKELY (digits < 100000000); exponent--)
    digits *= 10;

  char first = (char) ('0' + digits / 100000000);
  guint64 rest = spread_digits (digits % 100000000);
  /* How many of the rest there are, without the zeros at their end. */
  int count = rest ? 8 - __builtin_clzll (rest) / 8 : 0;

  if (exponent < 0 && exponent >= -4) {
    put_eight (out, 0);
    out[1] = '.';
    out[1 - exponent] = first;
    put_eight (out + 2 - exponent, rest);
    return out + 2 - exponent + count;
  }

  gboolean plain = exponent >= 0 && exponent < MOST_DIGITS;
  int before = plain ? exponent : 0;

  out[0] = first;
  put_eight (out + 1, rest);
  out[1 + before] = '.';
  put_eight (out + 2 + before, rest >> 4 * before >> 4 * before);
  out += count > before ? 2 + count : 1 + before;
  if (plain)
    return out;
  out[0] = 'e';
  out[1] = exponent < 0 ? '-' : '+';
  out[2] = (char) ('0' + ABS (exponent) / 10);
  out[3] = (char) ('0' + ABS (exponent) % 10);
  return out + 4;
}

char *
r2_decimal_write (char *out, const float *values, size_t count)
{
  const Scale *scales = get_scales ();

  for (size_t i = 0; i < count; i++) {
    guint32 bits;

    memcpy (&bits, values + i, sizeof bits);
    *out = '-';
    out += bits >> 31;
    bits &= G_MAXINT32;
    if (bits == 0)
      *out++ = '0';
    else
      out = write_decimal (out, shortest (bits, scales));
    *out++ = ',';
  }
  return out;
}
