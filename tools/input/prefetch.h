/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes an input on a thread of its own, a little ahead of the one that analyses it. */
#pragma once

#include "input.h"

typedef struct Prefetch Prefetch;

/* The input must not be live, and is the thread's until prefetch_free(). NULL if no thread can be
 * made. */
Prefetch *prefetch_new (Input *input);
void prefetch_free (Prefetch *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Prefetch, prefetch_free)

/* As input_read(). It is not to be called again once it has returned NULL. */
GstBuffer *prefetch_read (Prefetch *self, GError **error);
