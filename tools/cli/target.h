/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the name of an output stands for. */
#pragma once

#include <glib.h>

/* Follows symbolic links, even to a file that is not there. */
char *target_resolve (const char *name);
/* The descriptor of ours that `name` names, as -, /dev/stdout and /dev/fd/63 do; otherwise -1. */
int target_descriptor (const char *name);
/* Whether the output is written to and never replaced: a descriptor, a FIFO, or a device such as
 * /dev/null. */
gboolean target_is_stream (const char *name);
const char *target_describe (const char *name);
