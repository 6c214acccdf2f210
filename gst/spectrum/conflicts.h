/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resolves conflicts between properties: a value that came from a default or a preset gives way to
 * those that the user set. */
#pragma once

#include "properties.h"

/* Changes properties that are not `chosen`, where they would contradict those that are, for audio
 * at that rate. Settings that work together stay as they are. `chosen` has a flag for each property
 * id. */
void gst_radix2_properties_resolve_conflicts (GstRadix2SpectrumProperties *properties,
    const guint8 *chosen, guint rate);
