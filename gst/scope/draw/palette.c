#include "palette.h"

#include <math.h>

#define SHADES 1024
#define DARKEST 0.13
#define LIGHTEST 0.98

/* Evenly spaced stops in the Oklab colour space, from dark to light. */
static const struct {
  double chroma, hue_degrees;
} stops[] = { { 0.02, 265 }, { 0.09, 275 }, { 0.15, 300 }, { 0.18, 335 }, { 0.19, 375 },
  { 0.18, 410 }, { 0.16, 442 }, { 0.07, 465 } };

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
shade (double fraction)
{
  size_t last_stop = G_N_ELEMENTS (stops) - 1;
  size_t i = MIN ((size_t) (fraction * (double) last_stop), last_stop - 1);
  double along = fraction * (double) last_stop - (double) i;
  double chroma = stops[i].chroma + along * (stops[i + 1].chroma - stops[i].chroma);
  double hue = stops[i].hue_degrees + along * (stops[i + 1].hue_degrees - stops[i].hue_degrees);
  double rgb[3];
  guint32 pixel = 0xff;

  /* Giving up chroma keeps the lightness, where clipping would not. */
  while (!to_linear_rgb (DARKEST + fraction * (LIGHTEST - DARKEST), chroma, hue, rgb))
    chroma *= 0.99;
  for (int k = 0; k < 3; k++) {
    double encoded = rgb[k] <= 0.0031308 ? 12.92 * rgb[k] : 1.055 * pow (rgb[k], 1 / 2.4) - 0.055;

    pixel = pixel << 8 | (guint32) lround (255 * encoded);
  }
  return pixel;
}

guint32 *
r2_palette_new (int min_db, int max_db)
{
  guint32 *palette = g_new (guint32, G_MAXUINT16 + 1);
  guint32 shades[SHADES];

  for (int i = 0; i < SHADES; i++)
    shades[i] = shade (i / (SHADES - 1.));
  for (int level = G_MININT16; level <= G_MAXINT16; level++) {
    double fraction = ((double) level / R2_LEVELS_PER_DB - min_db) / (max_db - min_db);

    palette[(guint16) level] = shades[lround (CLAMP (fraction, 0, 1) * (SHADES - 1))];
  }
  return palette;
}
