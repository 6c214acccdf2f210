/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why the transform is built as it is: each rung removes one cost from the one before.
 * Complex input, double precision. */
#include "fft.h"
#include "timing.h"

#include <complex.h>
#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define LARGEST_DIRECT 4096

typedef double complex Complex;

typedef struct {
  size_t n;
  const Complex *in, *twiddles;
  Complex *out, *scratch;
  R2Fft *fft;
  void *work;
} Job;

static Complex
root (size_t k, size_t n)
{
  return cexp (-2 * G_PI * I * (double) k / (double) n);
}

/* C's own product checks for infinities, which would slow the lower rungs unfairly. */
static Complex
times (Complex a, Complex b)
{
  return (creal (a) * creal (b) - cimag (a) * cimag (b)) +
      (creal (a) * cimag (b) + cimag (a) * creal (b)) * I;
}

static void
direct (void *data)
{
  const Job *job = data;

  for (size_t k = 0; k < job->n; k++) {
    Complex sum = 0;

    for (size_t j = 0; j < job->n; j++)
      sum += times (job->in[j], job->twiddles[j * k & (job->n - 1)]);
    job->out[k] = sum;
  }
}

static Complex *
recurse (const Complex *x, size_t n) // NOLINT(misc-no-recursion)
{
  Complex *out = g_memdup2 (x, n * sizeof (Complex));

  if (n == 1)
    return out;

  g_autofree Complex *split = g_new (Complex, n);

  for (size_t j = 0; j < n; j++)
    split[j / 2 + j % 2 * n / 2] = x[j];

  g_autofree Complex *even = recurse (split, n / 2);
  g_autofree Complex *odd = recurse (split + n / 2, n / 2);

  for (size_t k = 0; k < n / 2; k++) {
    Complex turned = times (odd[k], root (k, n));

    out[k] = even[k] + turned;
    out[k + n / 2] = even[k] - turned;
  }
  return out;
}

static void
recursive (void *data)
{
  const Job *job = data;
  g_autofree Complex *out = recurse (job->in, job->n);

  memcpy (job->out, out, job->n * sizeof (Complex));
}

/* The recursion's copying, level by level, in two arrays. */
static inline void
iterate (const Job *job, bool shared_table)
{
  Complex *x = memcpy (job->out, job->in, job->n * sizeof (Complex));

  for (size_t size = job->n; size > 2; size /= 2) {
    memcpy (job->scratch, x, job->n * sizeof (Complex));
    for (size_t start = 0; start < job->n; start += size)
      for (size_t j = 0; j < size; j++)
        x[start + j / 2 + j % 2 * size / 2] = job->scratch[start + j];
  }
  for (size_t half = 1; half < job->n; half *= 2) {
    size_t stride = job->n / (2 * half);

    for (Complex *even = x; even < x + job->n; even += 2 * half) {
      for (size_t k = 0; k < half; k++) {
        Complex turned =
            times (even[half + k], shared_table ? job->twiddles[k * stride] : root (k, 2 * half));

        even[half + k] = even[k] - turned;
        even[k] += turned;
      }
    }
  }
}

static void
iterative (void *data)
{
  iterate (data, false);
}

static void
with_table (void *data)
{
  iterate (data, true);
}

static void
planned (void *data)
{
  const Job *job = data;

  r2_fft_forward (job->fft, job->in, job->out, job->work);
}

enum {
  RECURSIVE,
  ITERATIVE,
  TABLE,
  BIT_REVERSAL,
  VECTOR,
  DIRECT,
  RUNGS
};

/* Prints a row, and returns the bit-reversal rung's speed over the recursive one's. */
static double
climb (size_t n)
{
  static void (*const rungs[RUNGS]) (void *) = { recursive, iterative, with_table, planned, planned,
    direct };
  g_autofree Complex *in = g_new (Complex, n);
  g_autofree Complex *twiddles = g_new (Complex, n);
  g_autofree Complex *scratch = g_new (Complex, n);
  int count = n <= LARGEST_DIRECT ? RUNGS : DIRECT;
  Contender contenders[RUNGS];
  Job jobs[RUNGS];

  for (size_t j = 0; j < n; j++) {
    in[j] = g_random_double_range (-1, 1) + g_random_double_range (-1, 1) * I;
    twiddles[j] = root (j, n);
  }
  for (int i = 0; i < count; i++) {
    R2Fft *fft = r2_fft_new_complex (n, R2_DOUBLE, i == VECTOR ? r2_cpu_best () : R2_CPU_SCALAR);

    jobs[i] = (Job){ n, in, twiddles, r2_alloc (n * sizeof (Complex)), scratch, fft,
      r2_alloc (r2_fft_work_bytes (fft)) };
    contenders[i] = (Contender){ .run = rungs[i], .data = &jobs[i] };
  }
  race (contenders, count);

  printf ("%8zu %10.1f", n, count == RUNGS ? contenders[DIRECT].ns / 1000 : NAN);
  for (int i = 0; i < DIRECT; i++)
    printf (" %10.1f", contenders[i].ns / 1000);
  printf ("\n");
  for (int i = count - 1; i >= 0; i--) {
    for (size_t k = 0; k < n; k++)
      if (!(cabs (jobs[i].out[k] - jobs[0].out[k]) < 1e-12 * sqrt ((double) n)))
        g_error ("rung %d disagrees at size %zu", i, n);
    r2_fft_free (jobs[i].fft);
    r2_free (jobs[i].work);
    r2_free (jobs[i].out);
  }
  return contenders[RECURSIVE].ns / contenders[BIT_REVERSAL].ns;
}

int
main (void)
{
  double least = INFINITY;

  g_random_set_seed (1);
  printf ("The ladder, complex double precision, microseconds\n%8s %10s %10s %10s %10s %10s %10s\n",
      "size", "direct", "recursive", "iterative", "table", "reversal", "vector");
  for (size_t n = 256; n <= 65536; n *= 4)
    least = fmin (least, climb (n));
  report_at_least ("Bit reversal, times recursive, worst size", least, 5);
  return 0;
}
