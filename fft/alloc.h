/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Memory for vectors. */
#pragma once

#include <stddef.h>

#define R2_CACHE_LINE 64

/* Zeroed memory that starts and ends on a cache line, or NULL. */
void *r2_alloc (size_t bytes);
void r2_free (void *memory);
