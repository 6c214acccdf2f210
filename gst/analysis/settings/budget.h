/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The limit on working memory. */
#pragma once

#include <glib.h>

/* Fails if `bytes` is over the limit. `format` names the properties that need so much. */
gboolean r2_check_memory (double bytes, GError **error, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
