/* The tool's errors. Each message is a cause, to follow a file's name and a colon. */
#pragma once

#include <glib.h>

#define TOOL_ERROR (g_quark_from_static_string ("gst-radix2-error"))

/* Sets `error`, and is FALSE. */
#define FAIL(error, ...) (g_set_error (error, TOOL_ERROR, 0, __VA_ARGS__), FALSE)
