/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the sound output of --play from a thread of its own. When that fails or stalls, its clock
 * stops, and whatever waits on the clock waits for good: the feed would never get to read the
 * error. */
#pragma once

#include "plan.h"

typedef struct Speaker Speaker;

/* The plan has the elements "split" and "backlog" on the way to its sound output. */
Speaker *speaker_watch (const Plan *plan);
/* Once the pipeline has stopped. */
void speaker_free (Speaker *self);
