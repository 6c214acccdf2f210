/* The pipeline for each mode, from the decoded audio on. */
#pragma once

#include "options.h"

/* The audio is to be linked to the element "head", or with `microphone` is its own. The others are
 * "format", a capsfilter; "analyser" and "scope"; and "file", the filesink, if there is one. The
 * user's properties are set. */
GstElement *pipeline_new (const Options *options, gboolean microphone, GError **error);
