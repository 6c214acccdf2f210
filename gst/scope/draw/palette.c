/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "palette.h"

#include <math.h>

#define SHADES 1024
#define STOPS 8

/* In the Oklab colour space: lightness at the two ends, and evenly spaced stops between. */
typedef struct {
  double quietest, loudest;
  struct {
    double chroma, hue_degrees;
  } stops[STOPS];
} Map;

static const Map maps[] = {
  [R2_PALETTE_HEAT] = { 0.13, 0.98,
      { { 0.02, 265 }, { 0.09, 275 }, { 0.15, 300 }, { 0.18, 335 }, { 0.19, 375 }, { 0.18, 410 },
          { 0.16, 442 }, { 0.07, 465 } } },
  [R2_PALETTE_SEA] = { 0.13, 0.98,
      { { 0.03, 285 }, { 0.09, 275 }, { 0.11, 257 }, { 0.10, 228 }, { 0.11, 192 }, { 0.15, 160 },
          { 0.18, 132 }, { 0.10, 108 } } },
  [R2_PALETTE_GREY] = { .quietest = 0, .loudest = 1 },
  [R2_PALETTE_PRINT] = { .quietest = 1, .loudest = 0 },
};

const R2Theme *
r2_palette_theme (R2Palette palette)
{
  static const R2Theme dark = { 0x16171d, 0x0a0a0f, 0x262833, 0x767b8c, 0xc4c8d4, 0xeceef4 };
  static const R2Theme grey = { 0x171717, 0x000000, 0x292929, 0x7b7b7b, 0xc8c8c8, 0xeeeeee };
  static const R2Theme light = { 0xffffff, 0xffffff, 0xe0e0e0, 0x606060, 0x202020, 0x000000 };

  return palette == R2_PALETTE_PRINT ? &light : palette == R2_PALETTE_GREY ? &grey : &dark;
}

/* The colours are Okabe and Ito's, which the colour-blind tell apart. Without colour there are
 * three shades of different weights, and then dashes. */
R2Stroke
r2_palette_stroke (R2Palette palette, guint series)
{
  static const guint32 colours[] = { 0x56b4e9, 0xe69f00, 0xffffff, 0x009e73, 0xf0e442, 0xcc79a7,
    0xd55e00, 0x0072b2 };
  static const R2Stroke shades[] = { { 0x000000, 0.8, 0 }, { 0x999999, 1.6, 0 },
    { 0x444444, 1.2, 0.25 } };
  gboolean is_grey = palette == R2_PALETTE_GREY || palette == R2_PALETTE_PRINT;
  guint count = is_grey ? G_N_ELEMENTS (shades) : G_N_ELEMENTS (colours), round = series / count;
  R2Stroke stroke = is_grey ? shades[series % count] : (R2Stroke){ colours[series % count], 1, 0 };

  stroke.rgb ^= palette == R2_PALETTE_GREY ? 0xffffff : 0;
  stroke.dash += 0.6 * (round % 4);
  return stroke;
}

/* Björn Ottosson's matrices, from Oklab to linear sRGB. Returns whether the colour is in gamut. */
static gboolean
to_linear_rgb (double lightness, double chroma, double hue_degrees, double *rgb)
{
  double a = chroma * cos (hue_degrees * G_PI / 180);
  double b = chroma * sin (hue_degrees * G_PI / 180);
  double l = pow (lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  double m = pow (lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  double s = pow (lightness - 0.0894841775 * a - 1.2914855480 * b, 3);

  rgb[0] = 4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s;
  rgb[1] = -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s;
  rgb[2] = -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s;
  return fmin (rgb[0], fmin (rgb[1], rgb[2])) >= 0 && fmax (rgb[0], fmax (rgb[1], rgb[2])) <= 1;
}

static guint32
shade (const Map *map, double fraction)
{
  size_t last_stop = STOPS - 1;
  size_t i = MIN ((size_t) (fraction * (double) last_stop), last_stop - 1);
  double along = fraction * (double) last_stop - (double) i;
  double chroma = map->stops[i].chroma + along * (map->stops[i + 1].chroma - map->stops[i].chroma);
  double hue = map->stops[i].hue_degrees +
      along * (map->stops[i + 1].hue_degrees - map->stops[i].hue_degrees);
  double rgb[3];
  guint32 pixel = 0xff;

  /* Giving up chroma keeps the lightness, where clipping would not. */
  while (!to_linear_rgb (map->quietest + fraction * (map->loudest - map->quietest), chroma, hue,
             rgb) &&
      chroma > 0)
    chroma *= 0.99;
  for (int k = 0; k < 3; k++) {
    double encoded = rgb[k] <= 0.0031308 ? 12.92 * rgb[k] : 1.055 * pow (rgb[k], 1 / 2.4) - 0.055;

    pixel = pixel << 8 | (guint32) lround (255 * encoded);
  }
  return pixel;
}

guint32 *
r2_palette_new (R2Palette palette, int min_db, int max_db, gboolean transparent)
{
  guint32 *colours = g_new (guint32, G_MAXUINT16 + 1);
  guint32 shades[SHADES];

  for (int i = 0; i < SHADES; i++)
    shades[i] = shade (&maps[palette], i / (SHADES - 1.));
  for (int level = G_MININT16; level <= G_MAXINT16; level++) {
    double fraction = ((double) level / R2_LEVELS_PER_DB - min_db) / (max_db - min_db);

    colours[(guint16) level] =
        transparent && fraction <= 0 ? 0 : shades[lround (CLAMP (fraction, 0, 1) * (SHADES - 1))];
  }
  return colours;
}
