/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Live bars in the terminal, drawn from the analyser's messages. */
#pragma once

#include "result.h"

/* Adds the settings of an "analyser" that passes its audio on. */
gboolean bars_plan (Plan *plan, GError **error);
/* Draws each result on the thread that posts it, since the feed's thread waits on the speakers. */
void bars_begin (Result *result);
