/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a frequency response as makers supply it, and as editors and spreadsheets save it. */
#pragma once

#include "calibration.h"

/* Returns at least two R2Points, in rising order. An error names the line and the cause. */
GArray *r2_response_parse (const char *bytes, gsize count, GError **error);
