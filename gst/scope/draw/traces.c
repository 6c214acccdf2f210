/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "traces.h"
#include "pen.h"

#include <math.h>

#define CODES_PER_OCTAVE 1500
/* A pitch that leaps by more than this many semitones from one column to the next is not joined. */
#define LEAP_SEMITONES 3
/* A fitted strip of levels shows at most this much below its top, unless it has distortion. */
#define DEEPEST_DB 60

/* Hz are coded by their logarithm. So are seconds and samples, which have no bound, but as log2 (1
 * + value / LEAST_AMOUNT). */
#define LEAST_AMOUNT 0.001
#define AMOUNT_CODES_PER_OCTAVE 800

static const double codes_per_unit[R2_STRIPS] = { 0, R2_LEVELS_PER_DB, 128, 128, 128, 0, 0, 30000,
  30000 };

static gboolean
is_amount (R2Strip strip)
{
  return strip == R2_STRIP_SECONDS || strip == R2_STRIP_SAMPLES;
}

static R2Strip
strip_of (const R2Measure *measure)
{
  static const R2Strip strips[] = { [R2_QUANTITY_DB] = R2_STRIP_DB,
    [R2_QUANTITY_MAGNITUDE] = R2_STRIP_DB,
    [R2_QUANTITY_SOUND] = R2_STRIP_DB,
    [R2_QUANTITY_HZ] = R2_STRIP_HZ,
    [R2_QUANTITY_PITCH] = R2_STRIP_HZ,
    [R2_QUANTITY_NOTE] = R2_STRIP_NOTE,
    [R2_QUANTITY_SHARE] = R2_STRIP_SHARE,
    [R2_QUANTITY_EVENT] = R2_STRIP_SHARE,
    [R2_QUANTITY_TEMPO] = R2_STRIP_TEMPO,
    [R2_QUANTITY_SAMPLE_PEAK] = R2_STRIP_DB,
    [R2_QUANTITY_TRUE_PEAK] = R2_STRIP_DB,
    [R2_QUANTITY_RMS] = R2_STRIP_DB,
    [R2_QUANTITY_LOUDNESS] = R2_STRIP_DB,
    [R2_QUANTITY_DISTORTION] = R2_STRIP_DB,
    [R2_QUANTITY_LOUDNESS_RANGE] = R2_STRIP_LU,
    [R2_QUANTITY_SECONDS] = R2_STRIP_SECONDS,
    [R2_QUANTITY_SAMPLES] = R2_STRIP_SAMPLES,
    [R2_QUANTITY_CORRELATION] = R2_STRIP_CORRELATION };

  return strips[measure->quantity];
}

static R2MeasureSet
of_kind (const R2Look *look, R2Strip strip)
{
  R2MeasureSet kind = { { 0 } };

  R2_FOR_EACH_COLUMN (measure, look->measures)
    if (strip_of (measure) == strip)
      r2_measures_add (&kind, measure->id);
  return kind;
}

R2MeasureSet
r2_traces_overlaid (const R2Look *look)
{
  return look->scale.bands ? of_kind (look, R2_STRIP_HZ) : (R2MeasureSet){ { 0 } };
}

R2MeasureSet
r2_traces_in_strip (const R2Look *look, R2Strip strip)
{
  return r2_measures_without (of_kind (look, strip), r2_traces_overlaid (look));
}

gboolean
r2_traces_have_strip (const R2Look *look, R2Strip strip)
{
  return !r2_measures_are_empty (r2_traces_in_strip (look, strip));
}

size_t
r2_traces_cells (const R2Look *look)
{
  return 2 * (size_t) look->channels * r2_measures_count_columns (look->measures);
}

void
r2_traces_encode (R2MeasureSet measures, R2Units units, const float *values, R2Level *cells)
{
  const R2Measure *measure;

  for (guint i = 0; (measure = r2_measures_column (measures, i)); i++, cells += 2) {
    R2Strip strip = strip_of (measure);
    gboolean is_none = (measure->quantity == R2_QUANTITY_DISTORTION && values[i] == 0) ||
        (measure->quantity == R2_QUANTITY_LOUDNESS && values[i] <= R2_ABSOLUTE_GATE_LUFS) ||
        values[i] <= (strip == R2_STRIP_HZ || strip == R2_STRIP_NOTE || strip == R2_STRIP_TEMPO
                             ? 0
                             : -(float) R2_LEVEL_LIMIT_DB);
    double code = is_none      ? 0
        : strip == R2_STRIP_HZ ? CODES_PER_OCTAVE * log2f (values[i])
        : is_amount (strip)
        ? AMOUNT_CODES_PER_OCTAVE * log2 (1 + fmax (values[i], 0) / LEAST_AMOUNT)
        : codes_per_unit[strip] * values[i];

    cells[0] = (R2Level) lround (CLAMP (code, -G_MAXINT16, G_MAXINT16));
    if (measure->quantity == R2_QUANTITY_MAGNITUDE)
      r2_level_convert (values + i, 1, units, cells);
    cells[1] = (R2Level) -cells[0];
    if (is_none)
      r2_level_clear (cells, 2);
  }
}

static double
decode (R2Strip strip, int code)
{
  return strip == R2_STRIP_HZ ? exp2 ((double) code / CODES_PER_OCTAVE)
      : is_amount (strip)     ? LEAST_AMOUNT * (exp2 ((double) code / AMOUNT_CODES_PER_OCTAVE) - 1)
                              : code / codes_per_unit[strip];
}

double
r2_traces_value (R2MeasureSet measures, const R2Level *cells, R2MeasureId id)
{
  R2_FOR_EACH_COLUMN (measure, measures) {
    if (measure->id == id && *cells != R2_NO_LEVEL)
      return decode (strip_of (measure), *cells);
    cells += 2;
  }
  return -INFINITY;
}

void
r2_traces_fit (R2Look *look, const R2Level *rows, size_t width)
{
  static const double least_margins[R2_STRIPS] = { 5, 2, 1, 5, 1, 0.1, 1 };
  size_t count = r2_measures_count_columns (look->measures);
  double deepest_db =
      r2_measures_overlap (look->measures, R2_MEASURES (R2_THD, R2_THD_N)) ? INFINITY : DEEPEST_DB;
  R2Level ends[R2_STRIPS][2];

  r2_level_clear (ends[0], sizeof ends / sizeof (R2Level));
  for (size_t cell = 0; cell < r2_traces_cells (look); cell++) {
    R2Level *end =
        &ends[strip_of (r2_measures_column (look->measures, cell / 2 % count))][cell % 2];

    for (size_t x = 0; x < width; x++)
      *end = (R2Level) MAX (*end, rows[cell * width + x]);
  }
  for (R2Strip strip = 0; strip < R2_STRIP_SHARE; strip++) {
    double top = decode (strip, ends[strip][0]);
    double bottom =
        fmax (decode (strip, -ends[strip][1]), strip == R2_STRIP_DB ? top - deepest_db : 0);
    double margin = fmax ((top - bottom) / 12, least_margins[strip]);

    if (ends[strip][0] != R2_NO_LEVEL)
      look->ranges[strip] =
          (R2Range){ strip == R2_STRIP_DB ? bottom - margin : fmax (bottom - margin, 0),
            top + margin };
  }
}

/* Drawing */

static double
y_of (const R2Chart *chart, R2Strip strip, cairo_rectangle_int_t area, int code)
{
  R2Range range = chart->look.ranges[strip];
  double value = decode (strip, code);
  double share = strip == R2_STRIP_HZ && chart->panels
      ? (r2_scale_position (&chart->axis, value) + 0.5) / chart->axis.bands
      : (value - range.from) / (range.to - range.from);

  return area.y + 0.5 + (area.height - 1) * (1 - CLAMP (share, -1, 2));
}

/* In each column the trace goes from the nearer of the two ends to the other. */
static void
trace (const R2Pen *pen, const R2Measure *measure, cairo_rectangle_int_t area, const R2Level *tops)
{
  const R2Level *bottoms = tops + area.width;
  R2Strip strip = strip_of (measure);
  double leap = measure->quantity == R2_QUANTITY_PITCH ? LEAP_SEMITONES * CODES_PER_OCTAVE / 12.
      : strip == R2_STRIP_NOTE                         ? LEAP_SEMITONES * codes_per_unit[strip]
                                                       : INFINITY;
  int last = R2_NO_LEVEL;

  for (int x = 0; x < area.width; x++) {
    if (tops[x] == R2_NO_LEVEL || bottoms[x] == R2_NO_LEVEL) {
      last = R2_NO_LEVEL;
      continue;
    }

    gboolean falls = ABS (last - tops[x]) < ABS (last + bottoms[x]);
    int ends[] = { falls ? tops[x] : -bottoms[x], falls ? -bottoms[x] : tops[x] };

    for (int i = 0; i < 2; i++) {
      double y = y_of (pen->chart, strip, area, ends[i]);

      if (last == R2_NO_LEVEL || ABS (ends[i] - last) > leap)
        cairo_move_to (pen->cr, area.x + x - 0.25, y);
      cairo_line_to (pen->cr, area.x + x + 0.25 + 0.5 * i, y);
      last = ends[i];
    }
  }
}

void
r2_traces_draw (R2Chart *chart, const R2Canvas *canvas, const R2Level *rows)
{
  const R2Look *look = &chart->look;
  guint count = r2_measures_count_columns (look->measures), before[R2_STRIPS] = { 0 };

  if (count == 0)
    return;

  g_auto (R2Pen) pen = r2_pen_begin (chart, canvas);

  for (guint column = 0; column < count; column++) {
    const R2Measure *measure = r2_measures_column (look->measures, column);
    R2Strip strip = strip_of (measure);
    gboolean overlaid = strip == R2_STRIP_HZ && chart->panels;
    cairo_rectangle_int_t area = overlaid ? chart->panel : chart->strips[strip];

    for (size_t channel = 0; channel < look->channels; channel++) {
      trace (&pen, measure, area, rows + 2 * (channel * count + column) * area.width);
      r2_pen_stroke (&pen,
          overlaid ? before[strip] : before[strip] * look->channels + (guint) channel, area,
          overlaid);
      area.y += overlaid ? chart->pitch : 0;
    }
    before[strip]++;
  }
}
