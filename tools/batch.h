/* Runs a job for each input, several at once, and speaks for them in the inputs' order. */
#pragma once

#include "options.h"

/* `targets` is NULL if nothing is written. `interrupted` is atomic. Returns how many jobs failed.
 */
guint batch_run (const Options *options, const GPtrArray *targets, const int *interrupted);
