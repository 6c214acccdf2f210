/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "peer.h"

#include <fftw3.h>

#define PLANS 5
#define REPLAN_MAX_SIZE 16384

static void
run_single (void *plan)
{
  fftwf_execute (plan);
}

static void
run_double (void *plan)
{
  fftw_execute (plan);
}

static Contender
plan_afresh (int size, R2Precision precision, void *in, void *out)
{
  fftw_forget_wisdom ();
  fftwf_forget_wisdom ();
  if (precision == R2_DOUBLE)
    return (Contender){ .run = run_double,
      .data = fftw_plan_dft_r2c_1d (size, in, out, FFTW_MEASURE) };
  return (Contender){ .run = run_single,
    .data = fftwf_plan_dft_r2c_1d (size, in, out, FFTW_MEASURE) };
}

/* FFTW plans by timing, which noise can mislead. Where planning is quick, it gets several tries. */
Contender
peer_fftw_start (size_t size, R2Precision precision, void *in, void *out)
{
  Contender tries[PLANS];
  int best = 0;

  if (size > REPLAN_MAX_SIZE)
    return plan_afresh ((int) size, precision, in, out);
  for (int i = 0; i < PLANS; i++)
    tries[i] = plan_afresh ((int) size, precision, in, out);
  race (tries, PLANS);
  for (int i = 1; i < PLANS; i++) {
    bool faster = paired_ratio (&tries[i], &tries[best]) < 1;

    peer_fftw_finish (&tries[faster ? best : i]);
    best = faster ? i : best;
  }
  return tries[best];
}

void
peer_fftw_finish (const Contender *contender)
{
  if (contender->run == run_double)
    fftw_destroy_plan (contender->data);
  else
    fftwf_destroy_plan (contender->data);
}
