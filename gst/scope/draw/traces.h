/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures, drawn against time: those in Hz over the spectrogram, and the others in strips.
 *
 * Views keep measures as they keep levels. Each measure of each channel is two R2Levels, a code for
 * its value and the negative of that, so that merging by the greatest keeps both its top and its
 * bottom. */
#pragma once

#include "chart.h"

#include "analysis/settings/measures.h"

/* The measures that are drawn over the spectrogram. */
R2MeasureSet r2_traces_overlaid (const R2Look *look);
R2MeasureSet r2_traces_in_strip (const R2Look *look, R2Strip strip);
gboolean r2_traces_have_strip (const R2Look *look, R2Strip strip);

/* R2Levels for all channels. */
size_t r2_traces_cells (const R2Look *look);
/* Makes the cells of one channel's measures. A value at the floor of all levels is none. */
void r2_traces_encode (R2MeasureSet measures, R2Units units, const float *values, R2Level *cells);

/* The value that one channel's cells hold for a measure; -INFINITY if they hold none. */
double r2_traces_value (R2MeasureSet measures, const R2Level *cells, R2MeasureId id);

/* In fitting and in drawing, `rows` has a row of `width` for each cell. */

/* Fits the strips' ranges to the values. */
void r2_traces_fit (R2Look *look, const R2Level *rows, size_t width);
void r2_traces_draw (R2Chart *chart, const R2Canvas *canvas, const R2Level *rows);
