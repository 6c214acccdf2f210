/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "alloc.h"

#include <stdint.h>
#include <stdlib.h>

/* Windows has no aligned_alloc(), so this aligns a larger block, whose address goes in front. */
void *
r2_alloc (size_t bytes)
{
  char *block = calloc (bytes / R2_CACHE_LINE + 2, R2_CACHE_LINE);

  if (!block)
    return NULL;

  void **aligned = (void **) (block + R2_CACHE_LINE - (uintptr_t) block % R2_CACHE_LINE);

  aligned[-1] = block;
  return aligned;
}

void
r2_free (void *memory)
{
  if (memory)
    free (((void **) memory)[-1]);
}
