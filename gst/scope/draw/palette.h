/* The colour map: black through violet, red and orange to pale yellow. Its perceived lightness
 * rises evenly, so it also reads correctly in grey and to colour-blind eyes. */
#pragma once

#include "level.h"

/* An xRGB pixel for every R2Level. Index it with r2_palette_colour(), and g_free() it. */
guint32 *r2_palette_new (int min_db, int max_db);

static inline guint32
r2_palette_colour (const guint32 *palette, R2Level level)
{
  return palette[(guint16) level];
}
