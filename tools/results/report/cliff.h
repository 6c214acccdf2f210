/* Says what a cutoff looks like, from how steep it is. */
#pragma once

#include <glib.h>

/* Writes a line, from a mean spectrum of `count` bins that reach to half the rate. */
void cliff_write (double cutoff_hz, const double *power, gsize count, double bin_hz, GString *out);
