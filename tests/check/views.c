/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst/scope/draw by itself: what is drawn agrees with what the axes say. */
#include "scope/draw/palette.h"
#include "scope/draw/view.h"

#include <math.h>
#include <string.h>

#define SECOND ((gint64) R2_NS_PER_SECOND)

static const int sizes[][2] = { { 320, 180 }, { 427, 240 }, { 640, 480 }, { 1280, 720 },
  { 1080, 1920 }, { 3840, 2160 } };

static R2Look
look_of (R2ScaleType type, const int *size, guint channels)
{
  guint bands = type == R2_SCALE_LINEAR ? 4801 : 1500;

  return (R2Look){ size[0], size[1], channels,
    r2_scale_make (type, bands, 3, type == R2_SCALE_LOG || type == R2_SCALE_OCTAVE ? 20 : 0, 24000,
        R2_A4_HZ),
    R2_NORMALIZATION_FULL_SCALE, -120, 0, 10 * SECOND, R2_PALETTE_HEAT, .log_axis = TRUE };
}

/* What a reader takes a label to mean. */
static double
value_of (const R2Label *label)
{
  gboolean negative = g_str_has_prefix (label->text, "\u2212");
  char *end;
  double value = g_ascii_strtod (label->text + (negative ? strlen ("\u2212") : 0), &end);

  g_assert_true (*end == '\0' || g_str_equal (end, "k"));
  return (negative ? -value : value) * (*end ? 1000 : 1);
}

static GPtrArray *
labels_on (const R2Chart *chart, R2AxisName axis)
{
  GPtrArray *found = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < chart->labels->len; i++)
    if (g_array_index (chart->labels, R2Label, i).axis == axis)
      g_ptr_array_add (found,
          g_memdup2 (&g_array_index (chart->labels, R2Label, i), sizeof (R2Label)));
  g_assert_cmpuint (found->len, >=, 2);
  return found;
}

static guint32 *
picture_of (R2View *view, gint64 now_ns)
{
  guint32 *pixels = g_new (guint32, (size_t) view->chart->look.width * view->chart->look.height);

  g_assert_true (view->klass->draw (view, now_ns,
      &(R2Canvas){ pixels, 4L * view->chart->look.width }));
  return pixels;
}

static guint32
pixel_at (const R2Chart *chart, const guint32 *pixels, int x, int y)
{
  return pixels[(size_t) y * chart->look.width + x] & 0xffffff;
}

static gboolean
shows (const R2Chart *chart, const guint32 *pixels, int x, int y, int db)
{
  return pixel_at (chart, pixels, x, y) ==
      (r2_palette_colour (chart->palette, (R2Level) (db * R2_LEVELS_PER_DB)) & 0xffffff);
}

/* Silence, but for one band of the last channel, or all of them if `band` is negative. */
static void
add (R2View *view, long band, int db, gint64 from_ns, gint64 to_ns)
{
  const R2Look *look = &view->chart->look;
  size_t count = (size_t) look->channels * look->scale.bands;
  g_autofree R2Level *levels = g_new (R2Level, count);

  for (size_t i = 0; i < count; i++)
    levels[i] = (R2Level) ((band < 0 || i == count - look->scale.bands + band ? db : -120) *
        R2_LEVELS_PER_DB);
  for (size_t channel = 0; channel < look->channels; channel++)
    view->klass->add (view, channel, levels + channel * look->scale.bands, from_ns, to_ns);
}

static void
check_labels (const R2Chart *chart)
{
  g_autofree guint32 *pixels = g_new (guint32, (size_t) chart->look.width * chart->look.height);
  cairo_region_t *taken = cairo_region_create_rectangle (&chart->legend);
  cairo_rectangle_int_t panel = chart->panel;
  g_autoptr (GPtrArray) titles = labels_on (chart, R2_AXIS_NONE);

  r2_chart_paint (chart, &(R2Canvas){ pixels, 4L * chart->look.width });
  g_assert_cmpuint (titles->len, ==, chart->look.channels > 1 ? 3 + chart->look.channels : 3);
  for (R2AxisName axis = R2_AXIS_X; axis <= R2_AXIS_LEGEND; axis++)
    g_ptr_array_unref (labels_on (chart, axis));
  for (guint channel = 0; channel < chart->look.channels; channel++, panel.y += chart->pitch)
    cairo_region_union_rectangle (taken, &panel);

  for (guint i = 0; i < chart->labels->len; i++) {
    const R2Label *label = &g_array_index (chart->labels, R2Label, i);
    double size = label->axis == R2_AXIS_NONE ? 0 : fabs (value_of (label));
    double digits = size > 0 ? size / pow (10, floor (log10 (size)) - 2) : 0;

    g_assert_cmpint (cairo_region_contains_rectangle (taken, &label->box), ==,
        CAIRO_REGION_OVERLAP_OUT);
    cairo_region_union_rectangle (taken, &label->box);
    g_assert_cmpfloat_with_epsilon (digits / 5, round (digits / 5), 1e-6);
    /* The label's tick is drawn, where the margin would otherwise show. */
    if (label->axis == R2_AXIS_Y)
      g_assert_cmpuint (pixel_at (chart, pixels, chart->panel.x - 2, label->tick), !=,
          pixel_at (chart, pixels, 0, 0));
  }
  for (int x = 0; x < chart->look.width; x++)
    g_assert_cmpuint (pixel_at (chart, pixels, x, chart->look.height - 1), ==,
        pixel_at (chart, pixels, x, 0));
  for (int y = 0; y < chart->look.height; y++)
    g_assert_cmpuint (pixel_at (chart, pixels, chart->look.width - 1, y), ==,
        pixel_at (chart, pixels, 0, y));
  cairo_region_destroy (taken);
}

static void
labels_are_round_whole_and_apart (void)
{
  static const double seconds[] = { 0.013, 2.7, 600, 86400 };

  for (size_t size = 0; size < G_N_ELEMENTS (sizes); size++) {
    for (R2ScaleType type = R2_SCALE_LINEAR; type <= R2_SCALE_MEL_HTK; type++) {
      R2Look look = look_of (type, sizes[size], (size + type) % 2 + 1);
      R2Chart *charts[] = { r2_chart_new_levels (&look),
        r2_chart_new_spectrogram (&look, 0, seconds[(size + type) % 4]) };

      for (int i = 0; i < 2; i++) {
        check_labels (charts[i]);
        r2_chart_free (charts[i]);
      }
    }
  }
}

/* Each tone is one band among more than the picture has pixels for. */
static void
a_tone_lands_on_its_label (void)
{
  const R2ViewClass *styles[] = { &r2_view_overview, &r2_view_spectrogram, &r2_view_bars };

  for (int i = 0; i < 15; i++) {
    R2Look look = look_of (i / 3, sizes[2], 1);
    gboolean bars = styles[i % 3] == &r2_view_bars;
    R2View *empty = r2_view_new (styles[i % 3], &look);
    g_autoptr (GPtrArray) labels = labels_on (empty->chart, bars ? R2_AXIS_X : R2_AXIS_Y);

    for (guint k = 0; k < labels->len; k++) {
      const R2Label *label = labels->pdata[k];
      R2View *view = r2_view_new (styles[i % 3], &look);
      long band = 0;

      while (band + 1 < look.scale.bands &&
          r2_scale_hz (&look.scale, (double) band + 0.5) < value_of (label))
        band++;
      add (view, band, 0, 0, 10 * SECOND);

      g_autofree guint32 *pixels = picture_of (view, 10 * SECOND);
      const R2Chart *chart = view->chart;
      int hits = 0;

      for (int at = 0; at < (bars ? chart->panel.width : chart->panel.height); at++) {
        int x = chart->panel.x + (bars ? at : 100);
        int y = chart->panel.y + (bars ? 0 : at);

        /* A bar is topped by its cap, the brightest thing in the picture. */
        if (bars ? (pixel_at (chart, pixels, x, y) & 0xff) > 0xe0
                 : shows (chart, pixels, x, y, 0)) {
          g_assert_cmpint (ABS ((bars ? x : y) - label->tick), <=,
              1 + (bars ? chart->panel.width : chart->panel.height) / look.scale.bands / 2);
          hits++;
        }
      }
      g_assert_cmpint (hits, >, 0);
      r2_view_free (view);
    }
    r2_view_free (empty);
  }
}

/* The column of the one place where the last panel is at 0 dB. */
static int
find_click (const R2Chart *chart, const guint32 *pixels)
{
  int found = -1;

  for (int x = chart->panel.x; x < chart->panel.x + chart->panel.width; x++) {
    if (shows (chart, pixels, x, chart->panel.y + 5, 0)) {
      g_assert_cmpint (found, ==, -1);
      found = x;
    }
  }
  return found;
}

static void
a_click_lands_on_its_label (void)
{
  const R2Look look = look_of (R2_SCALE_OCTAVE, sizes[2], 1);
  const gint64 step = SECOND / 200;

  /* An overview of 120000 results, the same in reverse, and a scrolling view. */
  for (int kind = 0; kind < 3; kind++) {
    R2View *view = r2_view_new (kind < 2 ? &r2_view_overview : &r2_view_spectrogram, &look);
    gint64 end = (kind < 2 ? 600 : 44) * SECOND;
    gint64 click = (kind < 2 ? 400 : 40) * SECOND;
    int checked = 0;

    for (gint64 t = 0; t < end; t += step) {
      gint64 from = kind == 1 ? end - step - t : t;

      add (view, -1, from == click ? 0 : -100, from, from + step);
    }

    g_autofree guint32 *pixels = picture_of (view, end);
    g_autoptr (GPtrArray) labels = labels_on (view->chart, R2_AXIS_X);

    for (guint k = 0; k < labels->len; k++) {
      if (value_of (labels->pdata[k]) == (kind < 2 ? 400 : -4)) {
        g_assert_cmpint (ABS (find_click (view->chart, pixels) -
                             ((R2Label *) labels->pdata[k])->tick),
            <=, 1);
        checked++;
      }
    }
    g_assert_cmpint (checked, ==, 1);
    r2_view_free (view);
  }
}

static void
each_channel_has_its_own_panel (void)
{
  R2Look look = look_of (R2_SCALE_OCTAVE, sizes[3], 3);
  R2View *view = r2_view_new (&r2_view_overview, &look);

  add (view, 15, -30, 0, SECOND);

  g_autofree guint32 *pixels = picture_of (view, 0);
  const R2Chart *chart = view->chart;

  for (int channel = 0; channel < 3; channel++)
    g_assert_true (shows (chart, pixels, 300,
        chart->panel.y + channel * chart->pitch + (chart->panel.height - 1) / 2,
        channel == 2 ? -30 : -120));
  r2_view_free (view);
}

static void
assert_cap_at (R2View *view, gint64 now_ns, int db)
{
  g_autofree guint32 *pixels = picture_of (view, now_ns);
  g_autoptr (GPtrArray) labels = labels_on (view->chart, R2_AXIS_Y);
  int y = view->chart->panel.y;

  while ((pixel_at (view->chart, pixels, view->chart->panel.x + 10, y) & 0xff) < 0xe0)
    y++;
  for (guint k = 0; k < labels->len; k++)
    g_assert_cmpint (value_of (labels->pdata[k]) == db, ==,
        ((R2Label *) labels->pdata[k])->tick == y);
}

static void
a_cap_holds_and_then_falls (void)
{
  R2Look look = look_of (R2_SCALE_OCTAVE, sizes[3], 1);
  R2View *view = r2_view_new (&r2_view_bars, &look);

  add (view, 0, -20, 0, 1);
  assert_cap_at (view, 0, -20);
  assert_cap_at (view, SECOND / 2, -20);
  assert_cap_at (view, 3 * SECOND / 2, -50);
  r2_view_free (view);
}

/* The light that the low byte stands for, in sRGB. */
static double
linear (guint32 byte)
{
  double encoded = (byte & 0xff) / 255.;

  return encoded <= 0.04045 ? encoded / 12.92 : pow ((encoded + 0.055) / 1.055, 2.4);
}

static void
every_colour_map_changes_evenly (void)
{
  static const double steps[] = { 0.092, 0.092, 0.1, -0.1 };

  for (R2Palette palette = R2_PALETTE_HEAT; palette <= R2_PALETTE_PRINT; palette++) {
    g_autofree guint32 *colours = r2_palette_new (palette, -100, 0, FALSE);
    double previous = 0;

    for (int db = -100; db <= 0; db += 10) {
      guint32 rgb = r2_palette_colour (colours, (R2Level) (db * R2_LEVELS_PER_DB));
      double lightness =
          cbrt (0.2126 * linear (rgb >> 16) + 0.7152 * linear (rgb >> 8) + 0.0722 * linear (rgb));

      if (db > -100)
        g_assert_cmpfloat_with_epsilon (lightness - previous, steps[palette], 0.025);
      previous = lightness;
    }
  }
}

static void
notes_are_labelled_by_name (void)
{
  R2Look look = look_of (R2_SCALE_LINEAR, sizes[3], 1);

  look.scale = r2_scale_make (R2_SCALE_NOTE, 0, 0, 27.5, 4186, R2_A4_HZ);

  R2Chart *chart = r2_chart_new_levels (&look);
  g_autoptr (GPtrArray) labels = labels_on (chart, R2_AXIS_X);
  int found = 0;

  for (guint k = 0; k < labels->len; k++) {
    const R2Label *label = labels->pdata[k];

    /* The piano's 40th key of 88. */
    if (g_str_equal (label->text, "C4") && ++found)
      g_assert_cmpint (label->tick, ==, chart->panel.x + (int) (chart->panel.width * 39.5 / 88));
  }
  g_assert_cmpint (found, ==, 1);
  r2_chart_free (chart);
}

#define ADD(test) g_test_add_func ("/views/" #test, test)

static void
a_curve_labels_its_peak_and_a_long_title_is_shortened (void)
{
  for (size_t size = 0; size < G_N_ELEMENTS (sizes); size++) {
    g_autofree char *letters = g_strnfill (999, 'x');
    g_autoptr (GRefString) title = g_ref_string_new (letters);
    R2Look look = look_of (R2_SCALE_LINEAR, sizes[size], 2);
    guint found = 0;

    look.title = title;

    R2View *view = r2_view_new (&r2_view_line, &look);

    add (view, 200, -20, 0, 1);
    g_free (picture_of (view, 1));
    for (guint i = 0; i < view->chart->labels->len; i++) {
      const char *text = g_array_index (view->chart->labels, R2Label, i).text;

      found += g_str_equal (text, "1000 Hz, \u221220.0") || g_str_has_prefix (text, "xxxxx");
    }
    g_assert_cmpuint (found, ==, 2);
    r2_view_free (view);
  }
}

/* A peak beside a higher plateau, where a label centred on it would lie across the curve. */
static void
a_peaks_label_is_clear_of_the_curve (void)
{
  R2Look look = look_of (R2_SCALE_LOG, sizes[3], 1);
  R2View *view = r2_view_new (&r2_view_line, &look);
  const R2Chart *chart = view->chart;
  R2Level levels[1500];

  for (int band = 0; band < 1500; band++)
    levels[band] = (R2Level) ((band == 700 ? -60 : band > 740 ? -50 : -100) * R2_LEVELS_PER_DB);
  view->klass->add (view, 0, levels, 0, 1);
  g_free (picture_of (view, 1));
  g_assert_cmpuint (chart->labels->len, ==, chart->own_labels + 1);

  cairo_rectangle_int_t box = g_array_index (chart->labels, R2Label, chart->own_labels).box;

  g_assert_cmpint (box.x + box.width, <, chart->panel.x + chart->panel.width * 740 / 1500);
  r2_view_free (view);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  ADD (labels_are_round_whole_and_apart);
  ADD (a_tone_lands_on_its_label);
  ADD (notes_are_labelled_by_name);
  ADD (a_click_lands_on_its_label);
  ADD (each_channel_has_its_own_panel);
  ADD (a_cap_holds_and_then_falls);
  ADD (a_peaks_label_is_clear_of_the_curve);
  ADD (every_colour_map_changes_evenly);
  g_test_add_func ("/a_curve_labels_its_peak_and_a_long_title_is_shortened",
      a_curve_labels_its_peak_and_a_long_title_is_shortened);
  return g_test_run ();
}
