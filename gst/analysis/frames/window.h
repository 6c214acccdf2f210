/* Periodic window functions. */
#pragma once

#include <stddef.h>

/* The Hann window's noise bandwidth: a tone's bins sum to this many times its peak. */
#define R2_HANN_BINS 1.5

typedef enum {
  R2_WINDOW_RECTANGULAR,
  R2_WINDOW_HANN,
  R2_WINDOW_HAMMING,
  R2_WINDOW_BLACKMAN,
  R2_WINDOW_BLACKMAN_HARRIS,
  R2_WINDOW_FLAT_TOP,
  R2_WINDOW_KAISER,
  /* Kaldi's, and the only one that is symmetric. */
  R2_WINDOW_POVEY,
  /* The Hamming window of the stock spectrum element, whose coefficients are not rounded. */
  R2_WINDOW_STOCK_HAMMING
} R2Window;

/* A window as it is applied. */
typedef struct {
  R2Window window;
  double kaiser_beta;
  size_t length;
  /* Its sum; and the sum of its squares, once it is scaled to sum to 1. */
  double sum, energy;
} R2Taper;

void r2_window_fill (R2Window window, double kaiser_beta, double *values, size_t length);
