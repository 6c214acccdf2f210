/* The last step from power to output values: gain, units and floor. */
#pragma once

#include "config.h"

/* Writes a value per band, from `power` times `factor`. Returns R2Notice bits. */
guint r2_units_convert (const R2Config *config, const float *padded_power, double factor,
    float *values);
/* The same for one value. */
double r2_units_of (const R2Config *config, double power);
