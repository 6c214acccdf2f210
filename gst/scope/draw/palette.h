/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour maps. In each, perceived lightness changes evenly with level, so all of them also read
 * correctly in grey and to colour-blind eyes. */
#pragma once

#include "level.h"

typedef enum {
  R2_PALETTE_HEAT,
  R2_PALETTE_SEA,
  R2_PALETTE_GREY,
  R2_PALETTE_PRINT
} R2Palette;

/* The xRGB colours of everything but the data. */
typedef struct {
  guint32 background, panel, grid, rules, numbers, titles;
} R2Theme;

const R2Theme *r2_palette_theme (R2Palette palette);

/* How one of several curves is drawn: its colour, its width as a multiple, and the length of its
 * dashes in font heights, which is 0 if it has none. */
typedef struct {
  guint32 rgb;
  double weight, dash;
} R2Stroke;

R2Stroke r2_palette_stroke (R2Palette palette, guint series);

/* An ARGB pixel for every R2Level; if it is `transparent`, those up to `min_db` are clear. Index it
 * with r2_palette_colour(), and g_free() it. */
guint32 *r2_palette_new (R2Palette palette, int min_db, int max_db, gboolean transparent);

static inline guint32
r2_palette_colour (const guint32 *colours, R2Level level)
{
  return colours[(guint16) level];
}
