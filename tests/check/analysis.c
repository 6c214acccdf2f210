/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst/analysis by itself, with no GStreamer: every kernel that this CPU runs. */
#include "analysis/analyser.h"
#include "analysis/kernels/biquads.h"
#include "analysis/kernels/lags.h"
#include "analysis/kernels/rows.h"
#include "analysis/measures/autocorrelation.h"
#include "analysis/measures/intersample.h"
#include "analysis/settings/clock.h"

#include <fenv.h>
#include <math.h>
#include <string.h>

#define COUNT 1003

static void
decibels_are_within_a_ten_thousandth (gconstpointer cpu)
{
  float power[COUNT + R2_ROW_PADDING] = { 0 };
  float db[COUNT + 1] = { [COUNT] = 7 };

  for (int i = 1; i < COUNT; i++)
    power[i] = (float) pow (10, -30 + 60. * i / COUNT);
  r2_row_kernels (*(const R2Cpu *) cpu)->decibels (power, COUNT, 3, -1000, false, db);
  g_assert_cmpfloat (db[0], ==, -1000);
  g_assert_cmpfloat (db[COUNT], ==, 7);
  for (int i = 1; i < COUNT; i++)
    g_assert_cmpfloat_with_epsilon (db[i], 10 * log10 ((double) power[i]) + 3, 1e-4);
}

static void
the_strongest_local_maximum_in_range_wins (gconstpointer cpu)
{
  const R2RowKernels *kernels = r2_row_kernels (*(const R2Cpu *) cpu);
  float power[100 + R2_ROW_PADDING] = {
    [4] = 9, [5] = 8, [30] = 3, [47] = 2.5F, [48] = 2, [71] = 50
  };

  g_assert_cmpuint (kernels->strongest_peak (power, 5, 70, 0), ==, 30);
  g_assert_cmpuint (kernels->strongest_peak (power, 5, 70, 0.5F), ==, 47);
  g_assert_cmpuint (kernels->strongest_peak (power, 50, 70, 0.5F), ==, 0);
}

/* Reads one kind of input with the vector loops and with the scalar one. */
static void
check_read (R2Cpu cpu, R2Precision precision, const R2Interleaved *in, R2ReadMode mode)
{
  size_t stride = COUNT * sizeof (double);
  g_autofree void *got = g_malloc0 (stride * in->channels);
  g_autofree void *expected = g_malloc0 (stride * in->channels);
  size_t sample_bytes = (size_t[]){ 2, 4, 4, 8 }[in->type];
  guint notices =
      r2_sample_kernels (cpu, precision)
          ->read (in, mode, 1. / in->channels, &(R2Rows){ got, stride, in->channels, precision });
  guint expected_notices = 0;

  for (size_t i = 0; i < in->count; i++) {
    R2Interleaved one = { (const char *) in->data + i * in->channels * sample_bytes, in->type,
      in->channels, 1 };
    R2Rows rows = { (char *) expected + i * r2_sample_bytes (precision), stride, in->channels,
      precision };

    expected_notices |=
        r2_sample_kernels (R2_CPU_SCALAR, precision)->read (&one, mode, 1. / in->channels, &rows);
  }
  g_assert_cmpuint (notices, ==, expected_notices);
  g_assert_cmpmem (got, stride * in->channels, expected, stride * in->channels);
}

static void
readers_match_the_scalar_one_bit_for_bit (gconstpointer cpu)
{
  static const guint channel_counts[] = { 1, 2, 3, 6, 16, 17, 64 };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (size_t c = 0; c < G_N_ELEMENTS (channel_counts); c++) {
    for (int kind = 0; kind < 8; kind++) {
      R2Interleaved in = { NULL, kind / 2, channel_counts[c], COUNT };
      size_t count = (size_t) COUNT * in.channels;
      g_autofree guint8 *data = g_malloc (count * (size_t[]){ 2, 4, 4, 8 }[in.type]);

      for (size_t i = 0; i < count; i++) {
        double value = kind % 2 && i % 501 == 9 ? (double[]){ NAN, 1e38, -INFINITY }[i % 3]
                                                : g_rand_double_range (random, -1, 1);

        if (in.type >= R2_SAMPLE_F32)
          r2_sample_set (data, i, in.type == R2_SAMPLE_F64 ? R2_DOUBLE : R2_SINGLE, value);
        else
          memcpy (data + i * (2 << in.type), &(guint32){ g_rand_int (random) }, 2 << in.type);
      }
      in.data = data;
      for (R2ReadMode mode = R2_READ_SPLIT; mode <= (in.channels == 1 ? R2_READ_ADD : R2_READ_MIX);
           mode++) {
        check_read (*(const R2Cpu *) cpu, R2_SINGLE, &in, mode);
        check_read (*(const R2Cpu *) cpu, R2_DOUBLE, &in, mode);
      }
    }
  }
}

/* The K-weighting of ITU-R BS.1770 at 48 kHz, on noise with an offset, in calls of every length. */
static void
biquads_in_blocks_match_the_recursion (gconstpointer cpu)
{
  const R2BiquadKernels *kernels = r2_biquad_kernels (*(const R2Cpu *) cpu);
  R2Biquads filter = { .stages = { { 1.535125, -2.691696, 1.198393, -1.690659, 0.732481 },
                           { 1, -2, 1, -1.990047, 0.990072 } } };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  double state[R2_BIQUADS_STATES] = { 0 }, samples[100], past[3][3] = { { 0 } };

  kernels->prepare (&filter);
  for (size_t count = 0; count < G_N_ELEMENTS (samples); count++) {
    double expected = 0;

    for (size_t i = 0; i < count; i++) {
      for (int row = 0; row < 3; row++)
        memmove (past[row] + 1, past[row], 2 * sizeof (double));
      past[0][0] = samples[i] = g_rand_double (random);
      for (int row = 0; row < 2; row++) {
        const R2Biquad *s = &filter.stages[row];
        double *x = past[row], *y = past[row + 1];

        y[0] = s->b0 * x[0] + s->b1 * x[1] + s->b2 * x[2] - s->a1 * y[1] - s->a2 * y[2];
      }
      expected += past[2][0] * past[2][0];
    }
    g_assert_cmpfloat_with_epsilon (kernels->energy (&filter, state, samples, count), expected,
        1e-9);
  }
}

static void
the_match_and_its_lobes_follow_their_formulas (gconstpointer cpu)
{
  enum {
    LAGS = 37,
    STEPS = LAGS * R2_LAG_STEPS
  };
  const R2LagKernels *kernels = r2_lag_kernels (*(const R2Cpu *) cpu);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  double rows[4][4 * LAGS], padded[2 * STEPS] = { 0 }, *match = padded + 1, least = 0.2;
  uint64_t marks[STEPS / R2_MARKS_PER_WORD + 1];

  for (int row = 0; row < 4; row++)
    for (int i = 0; i < 4 * LAGS; i++)
      rows[row][i] = g_rand_double_range (random, row == 3 ? 0 : -1, 1);
  kernels->normalise (&(R2LagBins){ rows[0], rows[1], rows[2], rows[3] }, LAGS, least, match);
  kernels->mark_lobes (match, STEPS, marks);
  for (ptrdiff_t i = 0; i < STEPS - 1; i++) {
    ptrdiff_t re = 2 * (i / R2_LAG_STEPS), step = i % R2_LAG_STEPS;
    double sums[] = { rows[0][re], rows[1][re] + rows[1][re + 1], rows[2][re] + rows[2][re + 1],
      rows[1][re + 2] - rows[1][re + 3] };
    double overlap = rows[3][re] + (rows[3][re + 2] - rows[3][re]) * (double) step / R2_LAG_STEPS;

    g_assert_cmpfloat_with_epsilon (match[i],
        rows[3][re] > least ? sums[step] / fmax (overlap, least) : 0, 1e-12);
    g_assert_cmpint (marks[i / R2_MARKS_PER_WORD] >> i % R2_MARKS_PER_WORD & 1, ==,
        match[i] > 0 ? match[i] > match[i - 1] && match[i] >= match[i + 1] : match[i - 1] > 0);
  }
}

/* Each stretch is shorter than the last, and must be as if that had never been. */
static void
periods_are_found_between_samples (gconstpointer cpu)
{
  R2Period *finder = r2_period_new (700, 300, *(const R2Cpu *) cpu);
  float samples[700];

  for (size_t trial = 0; trial < 40; trial++) {
    size_t length = G_N_ELEMENTS (samples) - 3 * trial;
    double period = 3.7 * pow (1.11, (double) trial), chance;
    R2Repeat repeats[R2_MOST_REPEATS];

    for (int channel = 0; channel < 2; channel++) {
      for (size_t i = 0; i < length; i++)
        samples[i] = (float) (5 + sin (2 * G_PI * (double) i / period + channel * G_PI_2));
      r2_period_add (finder, samples, length);
    }
    g_assert_cmpuint (r2_period_find (finder, 0, repeats, &chance), >, 0);
    g_assert_cmpfloat_with_epsilon (repeats[0].samples / period, 1, 2e-4);
    g_assert_cmpfloat_with_epsilon (repeats[0].match, 1, 1e-3);
  }
  r2_period_free (finder);
}

/* The waveform that far after x[0], by a sinc under a Hann window. */
static double
interpolated (const float *x, int stride, double place)
{
  double sum = 0;

  for (ptrdiff_t i = 1 - R2_SINC_SIDE; i <= R2_SINC_SIDE; i++) {
    double angle = G_PI * ((double) i - place);

    sum += x[i * stride] *
        (angle == 0 ? 1 : sin (angle) / angle * (1 + cos (angle / R2_SINC_SIDE)) / 2);
  }
  return sum;
}

/* A tone swells, so that each length has a new peak near its end. */
static void
peaks_and_energy_match_their_formulas_at_every_length (gconstpointer cpu)
{
  float tone[COUNT];
  const float *x = tone + 2 * (ptrdiff_t) R2_SINC_SIDE;
  R2Intersample finder;

  r2_intersample_init (&finder, *(const R2Cpu *) cpu);
  for (int i = 0; i < COUNT; i++)
    tone[i] = (float) (sin (0.83 * i) * i / COUNT);

  double largest = 0, energy = 0, between[2] = { 0, 0 };

  for (ptrdiff_t count = 1; count < 150; count++) {
    double got = 1;

    largest = fmax (largest, fabsf (x[count - 1]));
    energy += pow (x[count - 1], 2);
    g_assert_cmpfloat (finder.kernels->largest (x, count), ==, largest);
    g_assert_cmpfloat (finder.kernels->largest_and_energy (x, count, &got), ==, largest);
    g_assert_cmpfloat_with_epsilon (got - 1, energy, 1e-5 * energy);
    for (int stride = 1; stride <= 2; stride++) {
      double *expected = &between[stride - 1];

      for (int i = 0; i < R2_PEAK_PLACES; i++)
        *expected = fmax (*expected,
            fabs (interpolated (x + (count - 1) * stride, stride, (double) i / R2_PEAK_PLACES)));
      g_assert_cmpfloat_with_epsilon (r2_intersample_peak (&finder, x, count, stride, 0), *expected,
          1e-6);
    }
  }
}

/* Each place is sought with a peak so far that is only just below it. The samples are seeded noise
 * of several colours, and last the signs that overshoot the most. */
static void
no_place_that_could_be_the_peak_is_passed_over (gconstpointer cpu)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  static const double poles[] = { 0.99, 0.8, 0, -0.9 };
  float audio[COUNT];
  R2Intersample finder;

  r2_intersample_init (&finder, *(const R2Cpu *) cpu);
  for (size_t kind = 0; kind <= G_N_ELEMENTS (poles); kind++) {
    for (int i = 0; i < COUNT; i++)
      audio[i] = kind == G_N_ELEMENTS (poles) ? (float) ((i + i / 25) % 2) - 0.5F
                                              : (float) (g_rand_double_range (random, -1, 1) +
                                                    (i > 0 ? poles[kind] * audio[i - 1] : 0));
    for (int at = 2 * R2_SINC_SIDE; at < COUNT - 4 * R2_SINC_SIDE; at++) {
      for (int stride = 1; stride <= 2; stride++) {
        double expected = 0;

        for (int i = 0; i < R2_PEAK_PLACES; i++)
          expected = fmax (expected,
              fabs (interpolated (audio + at, stride, (double) i / R2_PEAK_PLACES)));
        g_assert_cmpfloat_with_epsilon (r2_intersample_peak (&finder, audio + at, 1, stride,
                                            0.999 * expected),
            expected, 1e-5);
      }
    }
  }
}

static guint
read_quarter_rate_sine (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  for (size_t i = 0; i < count; i++)
    r2_sample_set (rows->data, i, rows->precision, (double[]){ 0, 0.5, 0, -0.5 }[(offset + i) % 4]);
  return 0;
}

static void
a_run_gives_levels_and_leaves_the_floating_point_mode (gconstpointer cpu)
{
  R2Settings settings = { .measures = R2_MEASURES (R2_SPECTRUM),
    .channel = -1,
    .frame_samples = 1024,
    .window = R2_WINDOW_HANN,
    .interval_ns = G_MAXUINT64,
    .units = R2_UNITS_AMPLITUDE,
    .bands = 3,
    .min_hz = -1,
    .max_hz = -1,
    .release_ns = 1 };
  R2Analyser *analyser = r2_analyser_new ();
  R2Source source = { read_quarter_rate_sine };
  float values[3];
  R2Result result = { .magnitude = values, .want_peak = TRUE };
  volatile float denormal = 1e-40F;
  R2Config config;

  g_assert_true (r2_config_resolve (&config, &settings, 8000, 1, NULL));
  config.cpu = *(const R2Cpu *) cpu;
  g_assert_true (r2_analyser_configure (analyser, &config, NULL));
  fesetround (FE_UPWARD);
  g_assert_cmpuint (r2_analyser_feed (analyser, &source, 0, 80000), ==, 80000);
  g_assert_false (r2_analyser_ready (analyser));
  r2_analyser_finish (analyser, FALSE);
  g_assert_true (r2_analyser_ready (analyser));
  r2_analyser_take (analyser, &result);
  g_assert_cmpint (fegetround (), ==, FE_UPWARD);
  g_assert_true (denormal * 2 > denormal);
  fesetround (FE_TONEAREST);

  g_assert_cmpfloat_with_epsilon (values[1], 0.5, 1e-5);
  g_assert_cmpfloat_with_epsilon (result.peak_hz, 2000, 1e-3);
  g_assert_cmpuint (result.duration_ns, ==, 10 * R2_NS_PER_SECOND);
  r2_analyser_free (analyser);
}

#define ADD(test) \
  G_STMT_START \
  { \
    g_autofree char *path = g_strdup_printf ("/%s/" #test, r2_cpu_name (cpu)); \
    g_test_add_data_func (path, &cpus[cpu], test); \
  } \
  G_STMT_END

int
main (int argc, char **argv)
{
  R2Cpu cpus[R2_CPU_COUNT];

  g_test_init (&argc, &argv, NULL);
  for (R2Cpu cpu = R2_CPU_SCALAR; cpu < R2_CPU_COUNT; cpu++) {
    cpus[cpu] = cpu;
    if (!r2_cpu_runs (cpu))
      continue;
    ADD (decibels_are_within_a_ten_thousandth);
    ADD (the_strongest_local_maximum_in_range_wins);
    ADD (readers_match_the_scalar_one_bit_for_bit);
    ADD (biquads_in_blocks_match_the_recursion);
    ADD (the_match_and_its_lobes_follow_their_formulas);
    ADD (periods_are_found_between_samples);
    ADD (peaks_and_energy_match_their_formulas_at_every_length);
    ADD (no_place_that_could_be_the_peak_is_passed_over);
    ADD (a_run_gives_levels_and_leaves_the_floating_point_mode);
  }
  return g_test_run ();
}
