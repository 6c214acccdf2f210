/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "minimum.h"

#include <string.h>

gboolean
r2_minimum_configure (R2Minimum *self, const R2Config *config, const R2Settings *old)
{
  const R2Settings *s = &config->settings;

  if (!r2_minimum_is_wanted (config) || s->units != old->units || s->gain_db != old->gain_db ||
      s->normalization != old->normalization)
    r2_minimum_clear (self);
  if (self->frame || !r2_minimum_is_wanted (config))
    return TRUE;
  self->count = (size_t) config->channels * config->bands;
  self->frame = r2_alloc (self->count * sizeof (float));
  self->least = r2_alloc (self->count * sizeof (float));
  self->is_empty = TRUE;
  return self->frame && self->least;
}

void
r2_minimum_clear (R2Minimum *self)
{
  g_clear_pointer (&self->frame, r2_free);
  g_clear_pointer (&self->least, r2_free);
}

void
r2_minimum_add_frame (R2Minimum *self)
{
  for (size_t i = 0; i < self->count; i++)
    self->least[i] = self->is_empty ? self->frame[i] : MIN (self->least[i], self->frame[i]);
  self->is_empty = FALSE;
}

void
r2_minimum_take (R2Minimum *self, float *magnitude)
{
  if (self->least && !self->is_empty)
    memcpy (magnitude, self->least, self->count * sizeof (float));
  self->is_empty = TRUE;
}
