/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real transform beside FFTW, gst-fft and MKL: one at a time, out of place, ordered output. */
#include "fft.h"
#include "mkl.h"
#include "peer.h"
#include "timing.h"

#include <gst/fft/gstfftf32.h>
#include <math.h>
#include <stdio.h>

typedef struct {
  R2Precision precision;
  size_t size;
  void *in, *out, *work;
  /* Ours or gst-fft's. */
  void *plan;
} Job;

enum {
  FFTW,
  BEST,
  AVX2,
  GST_FFT,
  N_RIVALS,
  /* MKL has a table of its own. */
  MKL
};

static void
run_ours (void *data)
{
  Job *job = data;

  r2_fft_real (job->plan, job->in, NULL, job->out, job->work);
}

static void
run_gst_fft (void *data)
{
  Job *job = data;

  gst_fft_f32_fft (job->plan, job->in, job->out);
}

static void
make_a_plan (void *data)
{
  r2_fft_free (r2_fft_new_real (((Job *) data)->size, R2_SINGLE, r2_cpu_best ()));
}

static Contender
start (Job *job, int rival, size_t size, R2Precision precision)
{
  Contender contender = { .data = job };

  *job = (Job){ precision, size, r2_alloc (size * r2_sample_bytes (precision)),
    r2_alloc ((size + 2) * r2_sample_bytes (precision)), NULL, NULL };
  if (rival == FFTW) {
    contender = peer_fftw_start (size, precision, job->in, job->out);
  } else if (rival == MKL) {
    contender = peer_mkl_start (size, precision, job->in, job->out);
  } else if (rival == GST_FFT) {
    contender.run = run_gst_fft;
    job->plan = gst_fft_f32_new ((int) size, FALSE);
  } else {
    contender.run = run_ours;
    job->plan = r2_fft_new_real (size, precision,
        rival == AVX2 && r2_cpu_runs (R2_CPU_AVX2) ? R2_CPU_AVX2 : r2_cpu_best ());
    job->work = r2_alloc (r2_fft_work_bytes (job->plan));
  }

  g_random_set_seed (1);
  for (size_t i = 0; i < size; i++) {
    if (precision == R2_DOUBLE)
      ((double *) job->in)[i] = g_random_double_range (-1, 1);
    else
      ((float *) job->in)[i] = (float) g_random_double_range (-1, 1);
  }
  return contender;
}

static void
finish (Job *job, int rival, const Contender *contender)
{
  if (rival == GST_FFT)
    gst_fft_f32_free (job->plan);
  else if (rival == FFTW)
    peer_fftw_finish (contender);
  else if (rival == MKL)
    peer_mkl_finish (contender);
  else
    r2_fft_free (job->plan);
  r2_free (job->in);
  r2_free (job->out);
  r2_free (job->work);
}

static double
output_at (const Job *job, size_t i)
{
  return job->precision == R2_DOUBLE ? ((double *) job->out)[i] : ((float *) job->out)[i];
}

static void
check_agreement (const Job *a, const Job *b)
{
  for (size_t k = 0; k < a->size + 2; k++)
    if (!(fabs (output_at (a, k) - output_at (b, k)) < 1e-5 * sqrt ((double) a->size)))
      g_error ("two rivals disagree at size %zu", a->size);
}

/* Times the first `count` rivals, checks that they agree, and prints a row. */
static void
measure (size_t size, R2Precision precision, int count, double *ns)
{
  Job jobs[N_RIVALS];
  Contender contenders[N_RIVALS];

  for (int i = 0; i < count; i++)
    contenders[i] = start (&jobs[i], i, size, precision);
  race (contenders, count);
  for (int i = 1; i < count; i++)
    check_agreement (&jobs[i], &jobs[FFTW]);
  printf ("%8zu", size);
  for (int i = 0; i < count; i++) {
    ns[i] = contenders[i].ns;
    printf (" %10.0f", ns[i]);
    finish (&jobs[i], i, &contenders[i]);
  }
  printf (" %10.2f\n", ns[FFTW] / ns[BEST]);
}

static double
plan_cost_in_gst_fft_transforms (void)
{
  Job job;
  Contender contenders[] = { start (&job, GST_FFT, 65536, R2_SINGLE),
    { .run = make_a_plan, .data = &job } };

  race (contenders, 2);
  finish (&job, GST_FFT, &contenders[0]);
  return contenders[1].ns / contenders[0].ns;
}

static void
small_primes (void)
{
  static const size_t sizes[] = { 400, 480, 960, 1200, 1920, 4800 };
  double ns[N_RIVALS];
  double mean = 1, least = INFINITY;

  printf ("Frames of 10, 20 and 25 ms\n");
  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    measure (sizes[i], R2_SINGLE, N_RIVALS, ns);
    mean *= pow (ns[FFTW] / ns[BEST], 1. / 6);
    least = fmin (least, ns[FFTW] / fmax (ns[BEST], ns[AVX2]));
  }
  report_at_least ("Those six, times FFTW, geometric mean", mean, 1.5);
  report_at_least ("Those six, times FFTW, worst size, with AVX2 too", least, 1);
}

/* The median over interleaved turns of a rival's time at one size, over ours at another or the
 * same. */
static double
over_ours (int rival, size_t size, size_t our_size, R2Precision precision)
{
  Job theirs, ours;
  Contender pair[] = { start (&theirs, rival, size, precision),
    start (&ours, BEST, our_size, precision) };

  race (pair, 2);
  if (size == our_size)
    check_agreement (&theirs, &ours);
  finish (&theirs, rival, &pair[0]);
  finish (&ours, BEST, &pair[1]);
  return paired_ratio (&pair[0], &pair[1]);
}

static void
against_mkl (void)
{
  static const size_t sizes[] = { 64, 128, 256, 400, 480, 512, 960, 1024, 2048, 4096, 8192, 16384,
    65536 };
  const char *version = peer_mkl_load ();
  double least = INFINITY, mean = 1;

  if (!version) {
    printf (
        "MKL was not found. To include it, set MKLROOT to the folder that has lib/libmkl_rt.\n");
    return;
  }
  printf ("%s\nMKL's time over ours, which is a fair figure only on Intel's CPUs\n%8s %10s %10s\n",
      version, "size", "single", "double");
  for (const size_t *size = sizes; size < sizes + G_N_ELEMENTS (sizes); size++) {
    double ratio = over_ours (MKL, *size, *size, R2_SINGLE);

    printf ("%8zu %10.2f %10.2f\n", *size, ratio, over_ours (MKL, *size, *size, R2_DOUBLE));
    least = fmin (least, ratio);
    mean *= *size % 512 == 0 && *size <= 16384 ? pow (ratio, 1. / 6) : 1;
  }
  printf ("The geometric mean of the powers of two from 512 to 16384, single: %.2f\n", mean);
  report_at_least ("Single, times MKL, worst size", least, 1.05);
}

int
main (void)
{
  const char *best = r2_cpu_name (r2_cpu_best ());
  bool has_avx2 = r2_cpu_runs (R2_CPU_AVX2);
  double ns[N_RIVALS];
  double mean_best = 1, mean_avx2 = 1, least_single = INFINITY, least_double = INFINITY;
  double least_short = INFINITY;

  printf ("Real transform, single precision, ns\n%8s %10s %10s %10s %10s %10s\n", "size", "FFTW",
      best, has_avx2 ? "avx2" : best, "gst-fft", "FFTW/ours");
  for (size_t size = 64; size <= 1 << 20; size *= 2) {
    measure (size, R2_SINGLE, N_RIVALS, ns);
    least_single = fmin (least_single, ns[FFTW] / ns[BEST]);
    if (size >= 512 && size <= 16384) {
      mean_best *= pow (ns[FFTW] / ns[BEST], 1. / 6);
      mean_avx2 *= pow (ns[FFTW] / ns[AVX2], 1. / 6);
    }
  }
  printf ("The shortest\n");
  for (size_t size = 16; size <= 32; size *= 2) {
    measure (size, R2_SINGLE, N_RIVALS, ns);
    least_short = fmin (least_short, ns[FFTW] / ns[BEST]);
  }
  report_at_least ("16 and 32, times FFTW, the worse", least_short, 1);
  small_primes ();
  printf ("Radix 7, and chirp-z\n");
  measure (882, R2_SINGLE, N_RIVALS, ns);
  measure (4410, R2_SINGLE, N_RIVALS, ns);
  measure (254, R2_SINGLE, N_RIVALS, ns);

  printf ("Real transform, double precision, ns\n%8s %10s %10s %10s\n", "size", "FFTW", best,
      "FFTW/ours");
  for (size_t size = 256; size <= 65536; size *= 2) {
    measure (size, R2_DOUBLE, BEST + 1, ns);
    least_double = fmin (least_double, ns[FFTW] / ns[BEST]);
  }

  against_mkl ();
  if (r2_cpu_best () == R2_CPU_AVX512) {
    report_at_least ("AVX-512, times FFTW, geometric mean of 512 to 16384", mean_best, 1.9);
    report_at_most ("AVX-512, the time of 256 over that of 512",
        over_ours (BEST, 256, 512, R2_SINGLE), 0.5);
    report_at_most ("AVX-512, the time of 400 over that of 512",
        over_ours (BEST, 400, 512, R2_SINGLE), 1.1);
  }
  if (has_avx2)
    report_at_least ("AVX2, times FFTW, geometric mean of 512 to 16384", mean_avx2, 1.2);
  report_at_least ("Single, times FFTW, worst size of 64 to 2^20", least_single, 1);
  report_at_least ("Double, times FFTW, worst size of 256 to 65536", least_double, 1);
  report_at_most ("Making a plan of 65536, in gst-fft transforms",
      plan_cost_in_gst_fft_transforms (), 20);
  return 0;
}
