/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "changes.h"

#define FIELD(name) offsetof (R2Settings, name), sizeof ((R2Settings *) NULL)->name
/* No state is built on it: it is read anew for each frame or result. */
#define READ_EACH_TIME 0
/* It counts only by what it works out to for the stream. */
#define WORKED_OUT 0

/* A setting that is not listed here starts everything again. */
static const struct {
  size_t offset, bytes;
  guint changes;
} settings[] = {
  { FIELD (channel), R2_CHANGE_AUDIO },
  { FIELD (surround_channels), R2_CHANGE_AUDIO },
  { FIELD (lfe_channels), R2_CHANGE_AUDIO },
  { FIELD (interval_ns), R2_CHANGE_INTERVAL },
  { FIELD (measures), R2_CHANGE_MEASURES },
  { FIELD (ignores_bins), R2_CHANGE_MEASURES },
  { FIELD (frame_samples), R2_CHANGE_FRAMES },
  { FIELD (fft_samples), R2_CHANGE_FRAMES },
  { FIELD (hop_samples), R2_CHANGE_FRAMES },
  { FIELD (edges), R2_CHANGE_FRAMES },
  { FIELD (precision), R2_CHANGE_PRECISION },
  { FIELD (calibration), R2_CHANGE_CALIBRATION },
  { FIELD (normalization), R2_CHANGE_REFERENCE },
  { FIELD (gain_db), R2_CHANGE_REFERENCE },
  { FIELD (units), R2_CHANGE_UNITS },

  { FIELD (multi_channel), WORKED_OUT },
  { FIELD (channel_mix), WORKED_OUT },
  { FIELD (max_frame_ns), WORKED_OUT },
  { FIELD (bands), WORKED_OUT },
  { FIELD (band_scale), WORKED_OUT },
  { FIELD (bands_per_octave), WORKED_OUT },
  { FIELD (reference_hz), WORKED_OUT },
  { FIELD (min_hz), WORKED_OUT },
  { FIELD (max_hz), WORKED_OUT },

  { FIELD (remove_dc), READ_EACH_TIME },
  { FIELD (null_dc), READ_EACH_TIME },
  { FIELD (pre_emphasis), READ_EACH_TIME },
  { FIELD (window), READ_EACH_TIME },
  { FIELD (kaiser_beta), READ_EACH_TIME },
  { FIELD (averaging), READ_EACH_TIME },
  { FIELD (pad_tail), READ_EACH_TIME },
  { FIELD (threshold_db), READ_EACH_TIME },
  { FIELD (onset_min_hz), READ_EACH_TIME },
  { FIELD (onset_max_hz), READ_EACH_TIME },
  { FIELD (weighting), READ_EACH_TIME },
  { FIELD (auto_gain_db), READ_EACH_TIME },
  { FIELD (tilt_db_per_octave), READ_EACH_TIME },
  { FIELD (attack_ns), READ_EACH_TIME },
  { FIELD (release_ns), READ_EACH_TIME },
  { FIELD (results_per_buffer), READ_EACH_TIME },
  { FIELD (phase), READ_EACH_TIME },
  { FIELD (immediate_pitch), READ_EACH_TIME },
};

static guint
changes_at (size_t byte)
{
  for (size_t i = 0; i < G_N_ELEMENTS (settings); i++)
    if (byte >= settings[i].offset && byte < settings[i].offset + settings[i].bytes)
      return settings[i].changes;
  return R2_CHANGE_ALL;
}

guint
r2_config_changes (const R2Config *a, const R2Config *b)
{
  const guint8 *first = (const guint8 *) &a->settings, *second = (const guint8 *) &b->settings;
  guint changes = 0;

  for (size_t byte = 0; byte < sizeof (R2Settings); byte++)
    changes |= first[byte] != second[byte] ? changes_at (byte) : 0;
  if (a->rate != b->rate || a->stream_channels != b->stream_channels)
    changes |= R2_CHANGE_AUDIO;
  if (a->inputs != b->inputs || a->channels != b->channels || a->is_side != b->is_side)
    changes |= R2_CHANGE_MIX;
  if (a->plain_bins != b->plain_bins || !r2_scale_equal (&a->scale, &b->scale))
    changes |= R2_CHANGE_BANDS;
  if (a->low_hz != b->low_hz || a->high_hz != b->high_hz)
    changes |= R2_CHANGE_RANGE;
  if (changes & R2_CHANGE_AUDIO)
    return R2_CHANGE_ALL;
  if (r2_config_is_multiresolution (a) && r2_config_frame_limit (a) != r2_config_frame_limit (b))
    changes |= R2_CHANGE_FRAMES;
  return changes;
}
