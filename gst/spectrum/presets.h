/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Presets: values for the properties that the user has not set. */
#pragma once

#include "properties.h"

#include "analysis/settings/config.h"

GType gst_radix2_preset_get_type (void);

/* Gives each property of `owner` that is not `chosen` its preset's value, or else its default,
 * unless that has to give way. `rate` is 0 until it is known. Returns the GParamSpecs of those that
 * changed. */
GSList *gst_radix2_preset_apply (GType owner, GstRadix2SpectrumProperties *properties, int rate);

/* The R2Notice flags for what the user has chosen to no effect, or against the preset's purpose. */
guint gst_radix2_preset_notices (const GstRadix2SpectrumProperties *properties,
    const R2Config *config);
