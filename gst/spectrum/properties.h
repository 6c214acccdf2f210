/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The writable properties of radix2spectrum. */
#pragma once

#include "analysis/settings/settings.h"
#include "base/message.h"

typedef enum {
  GST_RADIX2_OUTPUT_AUTO,
  GST_RADIX2_OUTPUT_MESSAGES,
  GST_RADIX2_OUTPUT_BUFFERS,
  GST_RADIX2_OUTPUT_BOTH
} GstRadix2Output;

/* More than any property's id. */
#define GST_RADIX2_SPECTRUM_IDS 512

typedef struct {
  int preset;
  /* A result has the measures of `measures` and `extra-measures`, and those in `analysis`, which
   * are the preset's that have no flag. */
  guint measure_flags;
  const char *extra_measures;
  R2Settings analysis;
  gboolean strict;
  int input_rate;
  guint64 alignment_threshold_ns;
  guint64 discont_wait_ns;
  GstRadix2Output output;
  gboolean post_messages;
  gboolean message_magnitude;
  gboolean message_phase;
  gboolean message_pitch;
  GstRadix2MessageFormat message_format;
  gboolean sync_messages;
  /* By property id: the user has set it, so no preset does. */
  guint8 chosen[GST_RADIX2_SPECTRUM_IDS];
} GstRadix2SpectrumProperties;

G_STATIC_ASSERT (offsetof (GstRadix2SpectrumProperties, chosen) < GST_RADIX2_SPECTRUM_IDS);

void gst_radix2_spectrum_install_properties (GObjectClass *klass);
/* The analysis, with the settings that follow from other properties. */
R2Settings gst_radix2_spectrum_settings (const GstRadix2SpectrumProperties *properties);
/* The value in force of `extra-measures`, or NULL: the user's names, and then the preset's. */
char *gst_radix2_spectrum_extra_measures (const GstRadix2SpectrumProperties *properties);
/* Fails if `extra-measures` has a name that is unknown. */
gboolean gst_radix2_spectrum_check_names (const GstRadix2SpectrumProperties *properties,
    GError **error);
/* Each copy holds a reference to its calibration. */
void gst_radix2_spectrum_copy_properties (GstRadix2SpectrumProperties *to,
    const GstRadix2SpectrumProperties *from);
