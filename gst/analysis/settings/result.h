/* One spectrum, as the analyser hands it over. */
#pragma once

#include <glib.h>

typedef struct {
  /* Set by the caller: room for channels x bands values, and whether to look for the peak. */
  float *magnitude;
  gboolean want_peak;

  /* From the start of the run. */
  guint64 start_ns;
  guint64 duration_ns;
  /* The same shape, good until the next call; NULL unless the last frame's phase was asked for. */
  const float *phase;
  double peak_hz;
  double peak_magnitude;
  /* If the settings ask for it; 0 Hz if there is none. */
  double pitch_hz, pitch_confidence;
} R2Result;
