/* Output files. Each is written under a passing name, and takes its own only when it is whole. */
#pragma once

#include "options.h"

/* The output's name for each input; NULL if two would be one, or one would replace an input. */
GPtrArray *targets_name (const Options *options, GError **error);

/* Makes an empty file beside `path`, and returns its name. */
char *target_begin (const char *path, GError **error);
gboolean target_commit (const char *draft, const char *path, GError **error);
