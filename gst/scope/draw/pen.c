/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pen.h"

#include "base/text.h"

#include <math.h>
#include <string.h>
#ifdef HAVE_PANGO
#include <pango/pangocairo.h>
#endif

#define FONT "sans-serif"
#define BASELINE 0.85
#define LONGEST_CAPTION 1024

R2Pen
r2_pen_begin (R2Chart *chart, const R2Canvas *canvas)
{
  int em = chart->font_px;
  cairo_surface_t *surface = canvas
      ? cairo_image_surface_create_for_data (canvas->pixels, CAIRO_FORMAT_ARGB32, chart->look.width,
            chart->look.height, (int) canvas->stride_bytes)
      : cairo_surface_reference (chart->surface);
  R2Pen pen = { chart, cairo_create (surface), em, (em + 1) / 3, MAX (1, em / 15),
    r2_palette_theme (chart->look.palette) };
  cairo_font_options_t *options = cairo_font_options_create ();

  cairo_surface_destroy (surface);
  /* Subpixel smoothing would leave coloured fringes on any other screen. */
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options (pen.cr, options);
  cairo_font_options_destroy (options);
  cairo_select_font_face (pen.cr, FONT, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size (pen.cr, em);
  return pen;
}

void
r2_pen_end (R2Pen *pen)
{
  cairo_surface_flush (cairo_get_target (pen->cr));
  cairo_destroy (pen->cr);
}

void
r2_pen_set_colour (const R2Pen *pen, guint32 rgb)
{
  cairo_set_source_rgb (pen->cr, (rgb >> 16 & 0xff) / 255., (rgb >> 8 & 0xff) / 255.,
      (rgb & 0xff) / 255.);
}

void
r2_pen_fill (const R2Pen *pen, guint32 rgb, int x, int y, int width, int height)
{
  r2_pen_set_colour (pen, rgb);
  cairo_rectangle (pen->cr, x, y, width, height);
  cairo_fill (pen->cr);
}

void
r2_pen_fill_background (const R2Pen *pen, guint32 rgb, cairo_rectangle_int_t area)
{
  if (!pen->chart->look.transparent)
    r2_pen_fill (pen, rgb, area.x, area.y, area.width, area.height);
}

void
r2_pen_outline (const R2Pen *pen, cairo_rectangle_int_t area)
{
  r2_pen_set_colour (pen, pen->theme->rules);
  cairo_set_line_width (pen->cr, pen->rule);
  cairo_rectangle (pen->cr, area.x - pen->rule / 2., area.y - pen->rule / 2.,
      area.width + pen->rule, area.height + pen->rule);
  cairo_stroke (pen->cr);
}

int
r2_pen_text_width (const R2Pen *pen, const char *text)
{
  cairo_text_extents_t extents;

  cairo_text_extents (pen->cr, text, &extents);
  return (int) ceil (extents.x_advance);
}

/* Labels */

static gboolean
has_room_for (const R2Chart *chart, const cairo_rectangle_int_t *box)
{
  if (box->x < 0 || box->y < 0 || box->x + box->width > chart->look.width ||
      box->y + box->height > chart->look.height)
    return FALSE;
  for (guint i = 0; i < chart->labels->len; i++) {
    const cairo_rectangle_int_t *other = &g_array_index (chart->labels, R2Label, i).box;

    if (box->x < other->x + other->width && other->x < box->x + box->width &&
        box->y < other->y + other->height && other->y < box->y + box->height)
      return FALSE;
  }
  return TRUE;
}

static gboolean
reserve_label_box (const R2Pen *pen, R2Label label, const char *text)
{
  if (!has_room_for (pen->chart, &label.box))
    return FALSE;
  g_strlcpy (label.text, text, sizeof label.text);
  g_array_append_val (pen->chart->labels, label);
  r2_pen_set_colour (pen, label.axis == R2_AXIS_NONE ? pen->theme->titles : pen->theme->numbers);
  return TRUE;
}

/* Strokes the path of some text, so that the text can be read over any video. */
static void
draw_halo (const R2Pen *pen)
{
  cairo_save (pen->cr);
  r2_pen_set_colour (pen, pen->theme->background);
  cairo_set_line_width (pen->cr, fmax (2, pen->em / 5.));
  cairo_set_line_join (pen->cr, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke (pen->cr);
  cairo_restore (pen->cr);
}

gboolean
r2_pen_label (const R2Pen *pen, R2Label label, const char *text, int x, int y, int halves)
{
  int length = r2_pen_text_width (pen, text);
  int width = label.upright ? pen->em : length;
  int height = label.upright ? length : pen->em;

  label.box = (cairo_rectangle_int_t){ x - width * halves / 2, y - height / 2, width, height };
  if (!reserve_label_box (pen, label, text))
    return FALSE;
  cairo_save (pen->cr);
  cairo_translate (pen->cr, label.box.x, label.box.y + (label.upright ? length : 0));
  cairo_rotate (pen->cr, label.upright ? -G_PI / 2 : 0);
  cairo_translate (pen->cr, 0, round (BASELINE * pen->em));
  if (pen->chart->look.transparent) {
    cairo_move_to (pen->cr, 0, 0);
    cairo_text_path (pen->cr, text);
    draw_halo (pen);
  }
  cairo_move_to (pen->cr, 0, 0);
  cairo_show_text (pen->cr, text);
  cairo_new_path (pen->cr);
  cairo_restore (pen->cr);
  return TRUE;
}

/* Captions */

#ifdef HAVE_PANGO
/* Pango finds a font for each script, and shapes it. It takes tens of milliseconds to start. */
static int
caption_in_any_script (const R2Pen *pen, const char *text, int x, int y, int room)
{
  PangoLayout *layout = pango_cairo_create_layout (pen->cr);
  PangoFontDescription *font = pango_font_description_from_string (FONT);
  int width;

  pango_font_description_set_absolute_size (font, pen->em * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  pango_layout_set_auto_dir (layout, FALSE);
  pango_layout_set_width (layout, room * PANGO_SCALE);
  pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_MIDDLE);
  pango_layout_set_text (layout, text, -1);
  pango_layout_get_pixel_size (layout, &width, NULL);
  if (reserve_label_box (pen, (R2Label){ .box = { x, y - pen->em / 2, width, pen->em } }, text)) {
    PangoLayoutLine *line = pango_layout_get_line_readonly (layout, 0);
    int baseline = y - pen->em / 2 + (int) lround (BASELINE * pen->em);

    if (pen->chart->look.transparent) {
      cairo_move_to (pen->cr, x, baseline);
      pango_cairo_layout_line_path (pen->cr, line);
      draw_halo (pen);
    }
    cairo_move_to (pen->cr, x, baseline);
    pango_cairo_show_layout_line (pen->cr, line);
    cairo_new_path (pen->cr);
  }
  g_object_unref (layout);
  return width;
}
#endif

/* At most that many characters, with an ellipsis for the middle. */
static char *
shorten (const char *text, glong most)
{
  glong length = g_utf8_strlen (text, -1);

  if (length <= most)
    return g_strdup (text);

  g_autofree char *start = g_utf8_substring (text, 0, most / 2);

  return g_strconcat (start, "\u2026", g_utf8_offset_to_pointer (text, length - (most - 1) / 2),
      NULL);
}

/* One line of characters that cairo takes. */
static char *
make_printable (const char *bytes)
{
  g_autofree char *valid = g_utf8_make_valid (bytes, -1);
  GString *text = g_string_new (NULL);

  for (const char *at = valid; *at; at = g_utf8_next_char (at)) {
    gunichar c = g_utf8_get_char (at);

    if (r2_is_layout_control (c))
      g_string_append_printf (text, "\\u%04x", c);
    else
      g_string_append_unichar (text,
          g_unichar_isspace (c) || g_unichar_iscntrl (c) ? ' '
              : g_unichar_isdefined (c)                  ? c
                                                         : 0xfffd);
  }
  return g_string_free (text, FALSE);
}

int
r2_pen_caption (const R2Pen *pen, const char *text, int x, int y, int room)
{
  g_autofree char *printable = make_printable (text);
  g_autofree char *shown = shorten (printable, LONGEST_CAPTION);

  if (room < 2 * pen->em)
    return 0;
#ifdef HAVE_PANGO
  if (!g_str_is_ascii (shown))
    return caption_in_any_script (pen, shown, x, y, room);
#endif
  for (int width;
       (width = r2_pen_text_width (pen, shown)) > room && g_utf8_strlen (shown, -1) > 1;) {
    glong most = g_utf8_strlen (shown, -1) * room / width;

    g_free (shown);
    shown = shorten (printable, MAX (most, 1));
  }
  r2_pen_label (pen, (R2Label){ 0 }, shown, x, y, 0);
  return r2_pen_text_width (pen, shown);
}

/* Curves */

void
r2_pen_stroke (const R2Pen *pen, guint series, cairo_rectangle_int_t area, gboolean outlined)
{
  R2Stroke stroke = r2_palette_stroke (pen->chart->look.palette, series);
  double width = fmax (1, pen->em / 10.) * stroke.weight;
  double dashes[] = { stroke.dash * pen->em, pen->em / 4. };
  cairo_path_t *path = cairo_copy_path (pen->cr);

  cairo_save (pen->cr);
  cairo_new_path (pen->cr);
  cairo_rectangle (pen->cr, area.x, area.y, area.width, area.height);
  cairo_clip (pen->cr);
  cairo_append_path (pen->cr, path);
  cairo_path_destroy (path);
  cairo_set_line_join (pen->cr, CAIRO_LINE_JOIN_BEVEL);
  if (outlined) {
    r2_pen_set_colour (pen, pen->theme->panel);
    cairo_set_line_width (pen->cr, 2.5 * width);
    cairo_stroke_preserve (pen->cr);
  }
  r2_pen_set_colour (pen, stroke.rgb);
  cairo_set_line_width (pen->cr, width);
  cairo_set_dash (pen->cr, dashes, stroke.dash > 0 ? 2 : 0, 0);
  cairo_stroke (pen->cr);
  cairo_restore (pen->cr);
}

int
r2_pen_key (const R2Pen *pen, guint series, const char *name, int x, int y, int room)
{
  int sample = 3 * pen->em / 2, indent = sample + pen->tick;
  int width = r2_pen_caption (pen, name, x + indent, y, room - indent);

  if (width == 0)
    return 0;
  cairo_move_to (pen->cr, x, y + 0.5);
  cairo_rel_line_to (pen->cr, sample, 0);
  r2_pen_stroke (pen, series, (cairo_rectangle_int_t){ x, y - pen->em, sample, 2 * pen->em },
      FALSE);
  return indent + width;
}
