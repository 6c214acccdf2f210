/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When frames take the path of batch.c. */
#pragma once

#include "analysis/settings/config.h"

#define R2_LONGEST_BATCHED 512

/* Whether these settings are faster in batches. */
gboolean r2_batch_is_faster (const R2Config *config);
