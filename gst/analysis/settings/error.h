/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why an analysis cannot be set up. */
#pragma once

#include <glib.h>

#define R2_ERROR (r2_error_quark ())
GQuark r2_error_quark (void);

typedef enum {
  R2_ERROR_SETTINGS,
  R2_ERROR_MEMORY
} R2Error;

/* Both functions set `error` and return FALSE. */
gboolean r2_refuse (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);
gboolean r2_out_of_memory (GError **error);
