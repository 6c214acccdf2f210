/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a job for each task, several at once, and prints their output in the tasks' order. */
#pragma once

#include "tasks.h"

/* `interrupted` is atomic. Returns how many jobs failed. */
guint batch_run (const Options *options, const GArray *tasks, const int *interrupted);
