/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ticks.h"

#include <math.h>

#define SLACK 1e-9
#define A4_FROM_C0 57
/* With fewer than this many ticks at 1, 2 and 5, an axis is too short to treat as logarithmic. */
#define FEWEST_DECADE_TICKS 3

static double
value_at (const R2Axis *axis, double fraction)
{
  if (axis->scale)
    return r2_scale_hz (axis->scale, fraction * axis->scale->bands - 0.5);
  return axis->from + fraction * (axis->to - axis->from);
}

static double
fraction_of (const R2Axis *axis, double value)
{
  if (axis->scale)
    return (r2_scale_position (axis->scale, value) + 0.5) / axis->scale->bands;
  return (value - axis->from) / (axis->to - axis->from);
}

/* Adds a tick, unless it is off the axis or too near another. Returns whether it did. */
static gboolean
try_tick (GArray *ticks, const R2Axis *axis, double value, double spacing)
{
  R2Tick tick = { .fraction = fraction_of (axis, value) };
  gboolean in_khz = axis->scale && value >= 1000;
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  if (!(tick.fraction >= -SLACK && tick.fraction <= 1 + SLACK) || (axis->scale && value < 0))
    return FALSE;
  for (guint i = 0; i < ticks->len; i++)
    if (fabs (g_array_index (ticks, R2Tick, i).fraction - tick.fraction) < spacing * (1 - SLACK))
      return FALSE;
  g_ascii_formatd (digits, sizeof digits, "%.10g", fabs (value) / (in_khz ? 1000 : 1));
  g_snprintf (tick.text, sizeof tick.text, "%s%s%s", value < 0 ? "\u2212" : "", digits,
      in_khz ? "k" : "");
  g_array_append_val (ticks, tick);
  return TRUE;
}

static void
try_even_steps (GArray *ticks, const R2Axis *axis, double spacing)
{
  double high = value_at (axis, 1);
  /* Warped scales are most crowded at the top. */
  double least = fmax (high - value_at (axis, 1 - fmin (spacing, 1)), axis->least_step);
  double decade = pow (10, floor (log10 (least)));
  double step = decade *
      (least <= decade              ? 1
              : least <= 2 * decade ? 2
              : least <= 5 * decade ? 5
                                    : 10);
  double first = ceil (value_at (axis, 0) / step - SLACK);

  for (int i = 0; i <= 1 / spacing + 1; i++)
    try_tick (ticks, axis, (first + i) * step, spacing);
}

/* Offers `leading` times each power of ten, from the top down. */
static void
try_in_each_decade (GArray *ticks, const R2Axis *axis, double leading, double spacing)
{
  for (int exponent = 9; exponent >= -3; exponent--)
    try_tick (ticks, axis, leading * pow (10, exponent), spacing);
}

/* Every C that fits, and other notes where the axis has room for all of their kind. */
static void
try_notes (GArray *ticks, const R2Axis *axis, double spacing)
{
  static const struct {
    const char *name;
    /* In semitones, to the nearest note that is as important. */
    int room;
  } notes[] = { { "C", 0 }, { "C\u266f", 1 }, { "D", 1 }, { "D\u266f", 1 }, { "E", 3 }, { "F", 1 },
    { "F\u266f", 1 }, { "G", 3 }, { "G\u266f", 1 }, { "A", 2 }, { "A\u266f", 1 }, { "B", 1 } };
  guint bands = axis->scale->bands;

  for (guint band = 0; band < bands; band++) {
    int from_c0 = (int) axis->scale->origin + (int) band + A4_FROM_C0;
    int octave = (int) floor (from_c0 / 12.);
    int room = notes[from_c0 - 12 * octave].room;

    if ((room == 0 || room >= spacing * bands || bands < 12) &&
        try_tick (ticks, axis, r2_scale_hz (axis->scale, band), spacing))
      g_snprintf (g_array_index (ticks, R2Tick, ticks->len - 1).text,
          sizeof ((R2Tick *) NULL)->text, "%s%d", notes[from_c0 - 12 * octave].name, octave);
  }
}

GArray *
r2_ticks_choose (const R2Axis *axis, double spacing)
{
  static const double roundest[] = { 1, 2, 5 };
  static const double fillers[] = { 3, 7, 1.5 };
  GArray *ticks = g_array_new (FALSE, FALSE, sizeof (R2Tick));

  if (axis->scale && axis->scale->type == R2_SCALE_NOTE) {
    try_notes (ticks, axis, spacing);
    return ticks;
  }
  if (axis->scale && axis->scale->type != R2_SCALE_LINEAR) {
    for (size_t i = 0; i < G_N_ELEMENTS (roundest); i++)
      try_in_each_decade (ticks, axis, roundest[i], spacing);
    /* Mel scales, and ranges of a decade or so, leave wide stretches bare. */
    for (size_t i = 0; ticks->len >= FEWEST_DECADE_TICKS && i < G_N_ELEMENTS (fillers); i++)
      try_in_each_decade (ticks, axis, fillers[i], 1.5 * spacing);
    if (ticks->len >= FEWEST_DECADE_TICKS)
      return ticks;
  }

  GArray *even = g_array_new (FALSE, FALSE, sizeof (R2Tick));

  try_even_steps (even, axis, spacing);
  g_array_unref (even->len >= ticks->len ? g_steal_pointer (&ticks) : g_steal_pointer (&even));
  return ticks ? ticks : even;
}
