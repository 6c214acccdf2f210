/* The pipeline for each mode, from the decoded audio on. */
#pragma once

#include "cli/options.h"

#include <gst/audio/audio.h>

/* Audio of this format goes into its open sink pad, and an output's bytes come from its open source
 * pad. It has an "analyser", and for pictures a "scope", which may be in a "vis". */
GstElement *pipeline_new (const Options *options, const GstAudioInfo *info, GError **error);
