/* Sets the elements' properties: the user's, and the tool's own choices, which yield to them. */
#pragma once

#include "cli/options.h"

void choices_make (GstBin *pipeline, const Options *options, int rate);

/* A preset is left to itself, unless it has no bands to show. */
gboolean choices_leave_to_preset (const Options *options);
/* Whether what the user set leaves room for frame-size=0, on this scale unless they set another. */
gboolean choices_allow_multi_resolution (const GstStructure *chosen, const char *scale);
/* Sets each NAME=VALUE of a list with spaces, unless `chosen` has it. That may be NULL. */
void choices_suggest (GstElement *element, const GstStructure *chosen, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
