/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every kernel that this CPU runs, at every size. Prints TAP. It needs no GLib, so that it can be
 * cross-compiled. It stops at 65536 points, unless given the argument "exhaustive"; or
 * "identities", which tries every size, but the slow long double reference only up to 16384. */
#include "fft.h"

#include <assert.h>
#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TURN 6.283185307179586476925286766559L
#define DIRECT_LIMIT 512

typedef long double complex Exact;

typedef struct {
  R2Cpu cpu;
  R2Precision precision;
} Kernel;

typedef enum {
  FORWARD,
  INVERSE,
  REAL
} Direction;

/* On 32-bit ARM a long double is a double, and the reference errs as much as what it judges. */
static const double limits[] = {
  [R2_SINGLE] = 3e-7, [R2_DOUBLE] = LDBL_MANT_DIG > DBL_MANT_DIG ? 6e-16 : 2e-15
};
static const double chirp_limits[] = { [R2_SINGLE] = 1e-6, [R2_DOUBLE] = 2e-15 };

static Kernel kernels[2 * R2_CPU_COUNT];
static size_t n_kernels;
static int n_tests, n_failures;
static bool failed;
static double worst[2];

static void
expect (Kernel kernel, const char *what, size_t n, double error, double limit)
{
  worst[kernel.precision] = fmax (worst[kernel.precision], error);
  if (error <= limit)
    return;
  failed = true;
  printf ("# %s, %zu-byte, %s of size %zu: error %.3g is over %.3g\n", r2_cpu_name (kernel.cpu),
      r2_sample_bytes (kernel.precision), what, n, error, limit);
}

static void
report (const char *name)
{
  printf ("%s %d - %s (worst %.2g single, %.2g double)\n", failed ? "not ok" : "ok", ++n_tests,
      name, worst[R2_SINGLE], worst[R2_DOUBLE]);
  n_failures += failed;
  failed = false;
  worst[R2_SINGLE] = worst[R2_DOUBLE] = 0;
}

/* Multiples of 2^-23, so that both precisions hold the values, and the sum of two, exactly. */
static double *
noise (size_t count)
{
  static uint64_t state = 1;
  double *values = calloc (count, sizeof (double));

  for (size_t i = 0; i < count; i++) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    values[i] = (double) (state >> 41) / (1 << 23) - 0.5;
  }
  return values;
}

/* An exact-size copy, one sample off malloc's alignment. Free it with release(). */
static void *
in_precision (const double *values, size_t count, R2Precision precision)
{
  size_t bytes = r2_sample_bytes (precision);
  char *memory = calloc (count + 1, bytes);
  void *copy = memory + bytes;

  for (size_t i = 0; values && i < count; i++) {
    if (precision == R2_DOUBLE)
      ((double *) copy)[i] = values[i];
    else
      ((float *) copy)[i] = (float) values[i];
  }
  return copy;
}

static void
release (void *copy, R2Precision precision)
{
  free ((char *) copy - r2_sample_bytes (precision));
}

static double *
run (Kernel kernel, const R2Fft *fft, Direction direction, size_t n, const double *values)
{
  size_t n_out = direction == REAL ? n / 2 * 2 + 2 : 2 * n;
  void *in = in_precision (values, direction == REAL ? n : 2 * n, kernel.precision);
  void *out = in_precision (NULL, n_out, kernel.precision);
  void *work = r2_alloc (r2_fft_work_bytes (fft));
  double *result = calloc (n_out, sizeof (double));

  if (direction == REAL)
    r2_fft_real (fft, in, NULL, out, work);
  else
    (direction == FORWARD ? r2_fft_forward : r2_fft_inverse) (fft, in, out, work);
  for (size_t i = 0; i < n_out; i++)
    result[i] = kernel.precision == R2_DOUBLE ? ((double *) out)[i] : ((float *) out)[i];
  release (in, kernel.precision);
  release (out, kernel.precision);
  r2_free (work);
  return result;
}

static double *
plan_and_run (Kernel kernel, Direction direction, size_t n, const double *values)
{
  R2Fft *fft =
      (direction == REAL ? r2_fft_new_real : r2_fft_new_complex) (n, kernel.precision, kernel.cpu);
  double *result = run (kernel, fft, direction, n, values);

  r2_fft_free (fft);
  return result;
}

static Exact
exact_root (uint64_t k, size_t n)
{
  long double angle = TURN * (long double) (k % n) / (long double) n;

  return cosl (angle) - sinl (angle) * I;
}

/* The definition of the DFT. Long even lengths are first halved, by decimation in frequency. */
static void
// NOLINTNEXTLINE(misc-no-recursion)
exact_dft (Exact *x, size_t n, const Exact *roots, size_t step, Exact *out)
{
  if (n % 2 == 0 && n > (step == 1 ? DIRECT_LIMIT : 2)) {
    for (size_t j = 0; j < n / 2; j++) {
      Exact difference = x[j] - x[j + n / 2];

      x[j] += x[j + n / 2];
      x[j + n / 2] = difference * roots[j * step];
    }
    exact_dft (x, n / 2, roots, 2 * step, out);
    exact_dft (x + n / 2, n / 2, roots, 2 * step, out + step);
    return;
  }
  for (size_t k = 0; k < n; k++) {
    out[k * step] = 0;
    for (size_t j = 0; j < n; j++)
      out[k * step] += x[j] * roots[j * k % n * step];
  }
}

static Exact *
reference (Direction direction, size_t n, const double *values)
{
  assert (n > 0);

  Exact *x = calloc (n, sizeof (Exact));
  Exact *roots = calloc (n, sizeof (Exact));
  Exact *out = calloc (n, sizeof (Exact));

  for (size_t j = 0; j < n; j++) {
    x[j] = direction == REAL ? values[j] : values[2 * j] + values[2 * j + 1] * I;
    roots[j] = exact_root (direction == INVERSE ? n - j : j, n);
  }
  exact_dft (x, n, roots, 1, out);
  free (x);
  free (roots);
  return out;
}

static void
check_against_reference (Direction direction, size_t n, const double *limit)
{
  double *values = noise (2 * n);
  Exact *expected = reference (direction, n, values);

  for (const Kernel *kernel = kernels; kernel < kernels + n_kernels; kernel++) {
    double *got = plan_and_run (*kernel, direction, n, values);
    long double error = 0;
    long double energy = 0;

    for (size_t k = 0; k < (direction == REAL ? n / 2 + 1 : n); k++) {
      long double re = creall (expected[k]);
      long double im = cimagl (expected[k]);

      error +=
          (got[2 * k] - re) * (got[2 * k] - re) + (got[2 * k + 1] - im) * (got[2 * k + 1] - im);
      energy += re * re + im * im;
    }
    expect (*kernel, "reference", n, (double) sqrtl (error / energy), limit[kernel->precision]);
    free (got);
  }
  free (expected);
  free (values);
}

/* Relative L2 distance of got x scale from expected. Frees `got`. */
static double
distance (double *got, double scale, const double *expected, size_t count)
{
  double error = 0;
  double energy = 0;

  for (size_t i = 0; i < count; i++) {
    error += (got[i] * scale - expected[i]) * (got[i] * scale - expected[i]);
    energy += expected[i] * expected[i];
  }
  free (got);
  return sqrt (error / energy);
}

/* Pairwise, so that the sum is as accurate as the transform. */
static double
// NOLINTNEXTLINE(misc-no-recursion)
energy_of (const double *values, size_t count)
{
  if (count == 1)
    return values[0] * values[0];
  return energy_of (values, count / 2) + energy_of (values + count / 2, count / 2);
}

/* Each identity compares two or three transforms, so it is allowed twice the error of one. */
static void
check_identities (Kernel kernel, size_t n, const double *x, const double *roots)
{
  double limit = 2 * limits[kernel.precision];
  R2Fft *fft = r2_fft_new_complex (n, kernel.precision, kernel.cpu);
  double *spectrum = run (kernel, fft, FORWARD, n, x);
  double *in = calloc (2 * n, sizeof (double));
  double *expected = calloc (2 * n, sizeof (double));

  expect (kernel, "Parseval", n,
      fabs (energy_of (spectrum, 2 * n) / energy_of (x, 2 * n) / (double) n - 1), limit);
  expect (kernel, "round trip", n,
      distance (run (kernel, fft, INVERSE, n, spectrum), 1 / (double) n, x, 2 * n), limit);

  in[2] = 1;
  expect (kernel, "impulse", n, distance (run (kernel, fft, FORWARD, n, in), 1, roots, 2 * n),
      limit);

  /* x[j] + x[j - 1] has the transform X[k] + X[k] exp (-2 pi i k / n). */
  for (size_t i = 0; i < 2 * n; i += 2) {
    in[i] = x[i] + x[(i + 2 * n - 2) % (2 * n)];
    in[i + 1] = x[i + 1] + x[(i + 2 * n - 1) % (2 * n)];
    expected[i] = spectrum[i] * (1 + roots[i]) - spectrum[i + 1] * roots[i + 1];
    expected[i + 1] = spectrum[i + 1] * (1 + roots[i]) + spectrum[i] * roots[i + 1];
  }
  expect (kernel, "shift and linearity", n,
      distance (run (kernel, fft, FORWARD, n, in), 1, expected, 2 * n), limit);

  /* The real parts alone have the transform (X[k] + conj X[n - k]) / 2. */
  for (size_t k = 0; k < n; k++) {
    in[k] = x[2 * k];
    expected[2 * k] = (spectrum[2 * k] + spectrum[2 * ((n - k) % n)]) / 2;
    expected[2 * k + 1] = (spectrum[2 * k + 1] - spectrum[2 * ((n - k) % n) + 1]) / 2;
  }
  expect (kernel, "real input", n,
      distance (plan_and_run (kernel, REAL, n, in), 1, expected, n + 2), limit);

  free (expected);
  free (in);
  free (spectrum);
  r2_fft_free (fft);
}

static void
check_identities_at (size_t n)
{
  double *x = noise (2 * n);
  double *roots = calloc (2 * n, sizeof (double));

  for (size_t k = 0; k < n; k++) {
    double angle = (double) TURN * ((double) k - (k > n / 2 ? (double) n : 0)) / (double) n;

    roots[2 * k] = cos (angle);
    roots[2 * k + 1] = -sin (angle);
  }
  for (size_t i = 0; i < n_kernels; i++)
    check_identities (kernels[i], n, x, roots);
  free (roots);
  free (x);
}

static void
check_power (Kernel kernel, size_t n, R2Combine combine)
{
  size_t n_bins = n / 2 + 1;
  R2Fft *fft = r2_fft_new_real (n, kernel.precision, kernel.cpu);
  double *values = noise (2 * n);
  void *samples = in_precision (values, n, kernel.precision);
  void *window = in_precision (values + n, n, kernel.precision);
  void *work = r2_alloc (r2_fft_work_bytes (fft));
  float *power = calloc (n_bins, sizeof (float));
  double *got = calloc (n_bins, sizeof (double));
  /* About the mean power, so that the maximum goes both ways. */
  float held = (float) n / 144;

  for (size_t k = 0; k < n_bins; k++)
    power[k] = held;
  r2_fft_power (fft, samples, window, combine, power, work);
  for (size_t i = 0; i < n; i++)
    values[i] *= values[n + i];

  Exact *bins = reference (REAL, n, values);

  for (size_t k = 0; k < n_bins; k++) {
    double own = (double) creall (bins[k] * conjl (bins[k]));

    values[k] = combine == R2_COMBINE_SET ? own
        : combine == R2_COMBINE_ADD       ? own + held
                                          : fmax (own, held);
    got[k] = power[k];
  }
  expect (kernel, "power", n, distance (got, 1, values, n_bins), 1e-6);
  free (bins);
  free (power);
  r2_free (work);
  release (window, kernel.precision);
  release (samples, kernel.precision);
  free (values);
  r2_fft_free (fft);
}

/* The sign of a zero decides between phases of 0, pi and -pi. */
static void
check_zeros (Kernel kernel, size_t n)
{
  double *x = noise (n);
  double *bins = plan_and_run (kernel, REAL, n, x), *silent = plan_and_run (kernel, REAL, n, NULL);
  int wrong = bins[1] != 0 || signbit (bins[1]) || bins[n + 1] != 0 || signbit (bins[n + 1]);

  for (size_t i = 0; i < n + 2; i++)
    wrong += silent[i] != 0 || signbit (silent[i]);
  expect (kernel, "zeros", n, wrong, 0);
  free (silent);
  free (bins);
  free (x);
}

/* A few bins by the definition, for lengths where all of them would take too long. */
static void
check_some_bins (Kernel kernel, size_t n)
{
  double *x = noise (n);
  double *got = plan_and_run (kernel, REAL, n, x);

  for (size_t k = 1; k <= n / 2; k += n / 5) {
    Exact sum = 0, lost = 0;

    /* Kahan's sum: where a long double is a double, a plain one errs more than the transform. */
    for (size_t j = 0; j < n; j++) {
      Exact term = x[j] * exact_root ((uint64_t) j * k, n) + lost;
      Exact before = sum;

      sum += term;
      lost = term - (sum - before);
    }
    expect (kernel, "bin", n,
        (double) cabsl (got[2 * k] + got[2 * k + 1] * I - sum) / sqrt ((double) n / 12),
        3 * chirp_limits[kernel.precision]);
  }
  free (got);
  free (x);
}

static bool
is_mixed (size_t n)
{
  for (size_t prime = 2; prime <= 7; prime++)
    while (n % prime == 0)
      n /= prime;
  return n == 1;
}

/* Overlapping frames of noise. Each is held against the reference, and against itself in another
 * lane. */
static void
check_lanes (Kernel kernel, size_t n)
{
  size_t lanes = r2_fft_lanes (n, kernel.cpu), bins = n / 2 + 1, hop = n / 3 + 1;

  if (lanes == 0 || kernel.precision != R2_SINGLE)
    return;

  R2Fft *fft = r2_fft_new_lanes (n, kernel.cpu);
  double *values = noise (n + lanes * hop), *weights = noise (n), *frame = noise (n), largest = 0;
  float *samples = in_precision (values, n + lanes * hop, R2_SINGLE),
        *window = in_precision (weights, n, R2_SINGLE);
  float *power = r2_alloc (2 * lanes * bins * sizeof (float)), *later = power + lanes * bins;
  void *work = r2_alloc (r2_fft_work_bytes (fft));

  r2_fft_power_in_lanes (fft, samples, hop, window, power, work);
  r2_fft_power_in_lanes (fft, samples + hop, hop, window, later, work);
  for (size_t lane = 0; lane < lanes; lane++) {
    for (size_t i = 0; i < n; i++)
      frame[i] = (double) samples[lane * hop + i] * window[i];

    Exact *exact = reference (REAL, n, frame);

    for (size_t k = 0; k < bins; k++) {
      double error = fabs (sqrt ((double) power[k * lanes + lane]) - (double) cabsl (exact[k])) /
          sqrt (energy_of (frame, n));

      largest = lane > 0 && later[k * lanes + lane - 1] != power[k * lanes + lane]
          ? INFINITY
          : fmax (largest, error);
    }
    free (exact);
  }
  expect (kernel, "power in lanes", n, largest, 1e-6);
  r2_fft_free (fft);
  r2_free (work);
  r2_free (power);
  release (samples, R2_SINGLE);
  release (window, R2_SINGLE);
  free (values);
  free (weights);
  free (frame);
}

static void
check_refusals (void)
{
  failed = r2_fft_new_complex (0, R2_SINGLE, R2_CPU_SCALAR) ||
      r2_fft_new_complex (12, R2_SINGLE, R2_CPU_SCALAR) ||
      r2_fft_new_real (1, R2_SINGLE, R2_CPU_SCALAR) ||
      r2_fft_new_real (R2_FFT_MAX_SIZE + 1, R2_SINGLE, R2_CPU_SCALAR) ||
      r2_fft_new_real (64, R2_SINGLE, r2_cpu_runs (R2_CPU_NEON) ? R2_CPU_SSE2 : R2_CPU_NEON);
}

static void
cap_cpu (const char *name)
{
#ifdef _WIN32
  _putenv_s ("RADIX2_CPU", name);
#else
  setenv ("RADIX2_CPU", name, 1);
#endif
}

static void
check_cpu_cap (void)
{
  for (size_t i = 0; i < n_kernels; i++) {
    cap_cpu (r2_cpu_name (kernels[i].cpu));
    failed |= r2_cpu_best () != kernels[i].cpu;
  }
  cap_cpu ("");
  failed |= r2_cpu_best () != kernels[n_kernels - 1].cpu;
}

static void
check_denormal_mode (void)
{
  volatile float tiny = 1e-40F;
  unsigned long saved = r2_denormals_off ();
  volatile float flushed = tiny * 2;

  r2_denormals_restore (saved);
  failed = (n_kernels > 2 && flushed != 0) || tiny * 2 == 0;
}

int
main (int argc, char **argv)
{
  size_t identity_limit = argc > 1 ? R2_FFT_MAX_SIZE : 65536;
  size_t reference_limit =
      argc > 1 && strcmp (argv[1], "exhaustive") == 0 ? R2_FFT_MAX_SIZE : 16384;
  static const size_t other_sizes[] = { 127, 254, 341, 342, 683, 1009, 3198, 47000 };
  static const size_t mixed_sizes[] = { 1125, 1200, 1920, 2401, 4410, 4800, 44100, 48000, 3 << 20 };

  for (R2Cpu cpu = R2_CPU_SCALAR; cpu < R2_CPU_COUNT; cpu++) {
    if (r2_cpu_runs (cpu)) {
      printf ("# kernel: %s\n", r2_cpu_name (cpu));
      kernels[n_kernels++] = (Kernel){ cpu, R2_SINGLE };
      kernels[n_kernels++] = (Kernel){ cpu, R2_DOUBLE };
    }
  }

  for (Direction direction = FORWARD; direction <= REAL; direction++) {
    for (size_t n = 2; n <= reference_limit; n *= 2)
      check_against_reference (direction, n, limits);
    report ((const char *[]){
        "forward is the DFT", "inverse is the inverse DFT", "real input is the DFT" }[direction]);
  }

  for (size_t n = 2; n <= identity_limit; n *= 2)
    check_identities_at (n);
  report ("impulse, shift, linearity, Parseval and round trip hold");

  for (size_t i = 0; i < n_kernels; i++)
    for (size_t n = 128; n <= 4096; n *= 2)
      if (kernels[i].cpu != R2_CPU_SCALAR)
        check_zeros (kernels[i], n);
  report ("in the vector kernel, silence and the two real bins have positive zeros");

  for (size_t n = 3; n < 100; n++)
    check_against_reference (REAL, n, chirp_limits);
  for (size_t i = 0; i < sizeof other_sizes / sizeof *other_sizes; i++)
    if (other_sizes[i] <= reference_limit)
      check_against_reference (REAL, other_sizes[i], chirp_limits);
  report ("short and odd lengths are the DFT");

  for (size_t n = 100; n <= 1000; n++)
    if (is_mixed (n))
      check_against_reference (REAL, n, limits);
  for (size_t i = 0; i < sizeof mixed_sizes / sizeof *mixed_sizes; i++)
    if (mixed_sizes[i] <= reference_limit)
      check_against_reference (REAL, mixed_sizes[i], limits);
  report ("mixed radix is the DFT");

  check_some_bins (kernels[n_kernels - 2], reference_limit - 1);
  check_some_bins (kernels[n_kernels - 1], reference_limit - 2);
  report ("a long chirp-z is the DFT");

  for (size_t i = 0; i < n_kernels; i++) {
    for (R2Combine combine = R2_COMBINE_SET; combine <= R2_COMBINE_MAX; combine++) {
      for (size_t n = 2; n <= 4096; n *= 2)
        check_power (kernels[i], n, combine);
      check_power (kernels[i], 75, combine);
      check_power (kernels[i], 254, combine);
      check_power (kernels[i], 400, combine);
      check_power (kernels[i], 882, combine);
    }
  }
  report ("windowed power is set, added and maximised");

  for (size_t i = 0; i < n_kernels; i++)
    for (size_t n = 2; n <= 512; n += n < 130 ? 1 : n < 384 ? 254 : 16)
      check_lanes (kernels[i], n);
  report ("a frame in a lane is the DFT, whichever lane it has");

  check_refusals ();
  report ("impossible plans are refused");
  check_cpu_cap ();
  report ("RADIX2_CPU caps the kernel");
  check_denormal_mode ();
  report ("denormals are flushed, and the mode restored");

  printf ("1..%d\n", n_tests);
  return n_failures != 0;
}
