/* The pipeline for each mode, from the decoded audio on. */
#pragma once

#include "options.h"

#include <gst/audio/audio.h>

/* The audio goes into the element "head". The others are "analyser" and "scope"; and "file", the
 * filesink, if there is one. The user's properties are set. */
GstElement *pipeline_new (const Options *options, const GstAudioInfo *info, gboolean microphone,
    GError **error);
