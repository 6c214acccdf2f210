/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "grid.h"

#include "analysis/settings/config.h"

#include <math.h>

void
grid_from_analyser (Grid *grid, GstElement *analyser, int rate)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (analyser->srcpads->data);
  const GstStructure *fields = gst_caps_get_structure (caps, 0);

  grid->rate = rate;
  grid->scale = g_intern_string (gst_structure_get_string (fields, "band-scale"));
  gst_structure_get (fields, "frame-size", G_TYPE_INT, &grid->frame, "fft-size", G_TYPE_INT,
      &grid->transform, "hop-size", G_TYPE_INT, &grid->hop, NULL);
  g_object_get (analyser, "bands", &grid->bands, "max-frequency", &grid->max_hz, NULL);
  g_object_get_property (G_OBJECT (analyser), "frequencies", &grid->centres);
}

static gboolean
has_fixed_widths (const Grid *grid)
{
  return g_str_equal (grid->scale, "octave") || g_str_equal (grid->scale, "note");
}

static double
centre (const Grid *grid, guint band)
{
  return g_value_get_double (gst_value_array_get_value (&grid->centres, band));
}

/* Bands that divide the range are cut off at the last that fits. Its end is a linear band's centre,
 * a log band's edge, and a mel filter's foot. */
static void
cut_range (const Grid *grid, GstElement *analyser, int rate)
{
  guint all = gst_value_array_get_size (&grid->centres), next = all - 1;
  gboolean is_linear = g_str_equal (grid->scale, "linear");

  /* Fixed frames would keep an octave band that Nyquist cuts. */
  if (g_str_equal (grid->scale, "octave") && grid->frame > 0 &&
      centre (grid, next) > r2_whole_octaves_hz (rate))
    g_object_set (analyser, "max-frequency", (double) r2_whole_octaves_hz (rate), NULL);
  if (all < 3 || has_fixed_widths (grid) || (is_linear && grid->bands == 0) ||
      (centre (grid, next) < rate / 2. &&
          2 * centre (grid, next) - centre (grid, next - 1) < rate / 2.))
    return;
  while (next > 2 && centre (grid, next) > rate / 2.)
    next--;
  g_object_set (analyser, "bands", next, "max-frequency",
      is_linear                              ? centre (grid, next - 1)
          : g_str_equal (grid->scale, "log") ? sqrt (centre (grid, next - 1) * centre (grid, next))
                                             : centre (grid, next),
      NULL);
}

void
grid_apply (const Grid *grid, GstElement *analyser, int rate)
{
  double share = (double) rate / grid->rate;

  g_object_set (analyser, "bands", has_fixed_widths (grid) ? 0 : grid->bands, "max-frequency",
      grid->max_hz, NULL);
  if (grid->frame > 0)
    g_object_set (analyser, "frame-size", (guint) fmax (round (grid->frame * share), 2), "fft-size",
        (guint) fmax (round (grid->transform * share), 2), "hop-size",
        (guint) fmax (round (grid->hop * share), 1), NULL);
  if (rate < grid->rate)
    cut_range (grid, analyser, rate);
}

void
grid_clear (Grid *grid)
{
  if (G_IS_VALUE (&grid->centres))
    g_value_unset (&grid->centres);
}
