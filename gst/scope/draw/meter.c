/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A level meter: for each channel a bar of its RMS, a cap that holds its sample peak, and a lamp
 * that lights when it clips. The bars lie along the picture's longer side. */
#include "axes.h"
#include "traces.h"
#include "view.h"

#include <math.h>

/* The time constant of a sound level meter's "Fast". */
#define RMS_SECONDS 0.125
#define CAP_HOLD_SECONDS 1.5
#define LAMP_HOLD_NS (2 * (gint64) R2_NS_PER_SECOND)
#define LAMP_RGB 0xff2a1a
/* A bar takes its colours from this share of the palette on, since the start is as dark as the
 * background. */
#define LOWEST_SHADE 0.3
/* A bar is at least this many times as long as it is thick, unless the picture is bare. */
#define LEAST_ASPECT_RATIO 10
#define FONTS_PER_LENGTH 40
#define SMALLEST_FONT_PX 9

typedef struct {
  /* The running mean square; negative before the first result. */
  double power;
  /* The greatest values in the frame under way. */
  double greatest_power, peak_db;
  gboolean clips;
  R2Cap cap;
  gboolean has_clipped;
  gint64 clipped_ns;
} Channel;

typedef struct {
  R2View view;
  Channel *channels;
} Meter;

/* Layout. The chart's panel is the first channel's bar, and its legend is that channel's lamp. */

static gboolean
is_upright (const R2Look *look)
{
  return look->height >= look->width;
}

/* The part of a channel's bar or lamp that lies from one pixel to another, counted from its foot.
 */
static cairo_rectangle_int_t
part_of (const R2Chart *chart, cairo_rectangle_int_t first, guint channel, int from, int to)
{
  int shift = (int) channel * chart->pitch;

  if (is_upright (&chart->look))
    return (cairo_rectangle_int_t){ first.x + shift, first.y + first.height - to, first.width,
      to - from };
  return (cairo_rectangle_int_t){ first.x + from, first.y + shift, to - from, first.height };
}

static int
length_of (const R2Chart *chart, cairo_rectangle_int_t area)
{
  return is_upright (&chart->look) ? area.height : area.width;
}

static cairo_rectangle_int_t
whole_of (const R2Chart *chart, cairo_rectangle_int_t first, guint channel)
{
  return part_of (chart, first, channel, 0, length_of (chart, first));
}

/* Shares an area among the channels, in its middle. */
static void
place_bars (R2Chart *chart, cairo_rectangle_int_t area, gboolean is_bare)
{
  gboolean upright = is_upright (&chart->look);
  int count = (int) chart->look.channels, length = length_of (chart, area);
  int breadth = upright ? area.width : area.height;
  int pitch = is_bare ? breadth / count : MIN (breadth / count, length / LEAST_ASPECT_RATIO);
  int gap = pitch < 4 ? 0 : MAX (pitch / 5, 1), lamp = MAX (length / 30, 1);
  int shift = (breadth - count * pitch + gap) / 2;

  *(upright ? &area.x : &area.y) += shift;
  *(upright ? &area.width : &area.height) = pitch - gap;
  chart->pitch = pitch;
  chart->panel = part_of (chart, area, 0, 0, MAX (length - lamp - lamp / 2, 0));
  chart->legend = part_of (chart, area, 0, length - lamp, length);
}

static char *
name_channel (const R2Look *look, guint channel)
{
  char *name = r2_chart_channel_name (look, channel);

  if (name)
    return g_strdelimit (name, "\t", '\0');
  return look->channels > 1 ? g_strdup_printf ("%u", channel) : g_strdup ("");
}

static void
draw_bar_frames (const R2Pen *pen, int name_room)
{
  const R2Chart *chart = pen->chart;

  for (guint channel = 0; channel < chart->look.channels; channel++) {
    cairo_rectangle_int_t bar = whole_of (chart, chart->panel, channel),
                          lamp = whole_of (chart, chart->legend, channel);
    g_autofree char *name = name_channel (&chart->look, channel);
    int room = is_upright (&chart->look) ? chart->pitch : name_room;
    int width = MIN (r2_pen_text_width (pen, name), room);
    int x =
        is_upright (&chart->look) ? bar.x + (bar.width - width) / 2 : bar.x - 2 * pen->tick - width;
    int y = is_upright (&chart->look) ? bar.y + bar.height + pen->em : bar.y + bar.height / 2;

    r2_pen_fill_background (pen, pen->theme->panel, bar);
    r2_pen_fill_background (pen, pen->theme->panel, lamp);
    r2_pen_outline (pen, bar);
    r2_pen_outline (pen, lamp);
    if (*name)
      r2_pen_caption (pen, name, x, y, MAX (room, 2 * pen->em));
  }
}

/* The scale lies to the left of upright bars, and otherwise below. */
static void
draw_scale (const R2Pen *pen)
{
  const R2Chart *chart = pen->chart;
  R2Axis axis = r2_axes_of_level (&chart->look);
  gboolean upright = is_upright (&chart->look);
  cairo_rectangle_int_t bar =
      whole_of (chart, chart->panel, upright ? 0 : chart->look.channels - 1);
  g_autoptr (GArray) ticks = upright ? r2_axes_choose_up (pen, &axis, bar.height)
                                     : r2_axes_choose_across (pen, &axis, bar.width);

  if (upright) {
    r2_axes_draw_up (pen, ticks, bar, R2_AXIS_Y, FALSE);
    r2_pen_label (pen, (R2Label){ 0 }, "dBFS", bar.x - pen->tick,
        bar.y + bar.height + 5 * pen->em / 4, 2);
  } else {
    r2_axes_draw_across (pen, ticks, bar, TRUE, FALSE);
    r2_pen_label (pen, (R2Label){ 0 }, "dBFS", bar.x + bar.width + pen->em,
        bar.y + bar.height + pen->tick + pen->em * 3 / 4, 0);
  }
}

static int
room_for_names (const R2Pen *pen)
{
  const R2Look *look = &pen->chart->look;
  int widest = 0;

  for (guint channel = 0; channel < look->channels; channel++) {
    g_autofree char *name = name_channel (look, channel);

    widest = MAX (widest, r2_pen_text_width (pen, g_utf8_validate (name, -1, NULL) ? name : ""));
  }
  return MIN (widest, look->width / 4);
}

static R2Chart *
new_chart (const R2View *view, const R2Look *look)
{
  R2Chart *chart = r2_chart_new_blank (look);
  gboolean upright = is_upright (look);
  int length = MAX (look->width, look->height), breadth = MIN (look->width, look->height);

  if (!chart)
    return NULL;
  chart->font_px = MAX (SMALLEST_FONT_PX, MIN (length / FONTS_PER_LENGTH, breadth / 8));

  g_auto (R2Pen) pen = r2_pen_begin (chart, NULL);
  int em = pen.em, names = room_for_names (&pen), unit = r2_pen_text_width (&pen, "dBFS");
  int left = upright ? unit + 3 * pen.tick : MAX (names + 3 * pen.tick, 3 * em / 2);
  int right = upright ? em / 2 : MAX (unit + 3 * em / 2 - length / 25, em / 2);
  int top = em / 2 + (look->title ? 3 * em / 2 : 0), bottom = 2 * em;
  cairo_rectangle_int_t area = { left, top, look->width - left - right,
    look->height - top - bottom };

  /* A picture too small for a scale is all data. */
  if (look->bare || MIN (area.width, area.height) < 4 * (int) look->channels ||
      length_of (chart, area) < 6 * em) {
    place_bars (chart, (cairo_rectangle_int_t){ 0, 0, look->width, look->height }, TRUE);
    return chart;
  }
  place_bars (chart, area, FALSE);
  if (look->title)
    r2_pen_caption (&pen, look->title, upright ? pen.tick : left,
        (upright ? top : chart->panel.y) - em,
        look->width - (upright ? 2 * pen.tick : left + right));
  draw_bar_frames (&pen, names);
  draw_scale (&pen);
  return chart;
}

/* Levels */

static gboolean
init (R2View *view)
{
  Meter *self = (Meter *) view;

  self->channels = g_new (Channel, view->chart->look.channels);
  for (guint channel = 0; channel < view->chart->look.channels; channel++)
    self->channels[channel] = (Channel){ .power = -1, .peak_db = -INFINITY, .cap.db = -INFINITY };
  return TRUE;
}

static void
clear (R2View *view)
{
  g_free (((Meter *) view)->channels);
}

static void
add (R2View *view, size_t index, const R2Level *levels, gint64 from_ns, gint64 to_ns)
{
  const R2Look *look = &view->chart->look;
  const R2Level *cells = levels + look->scale.bands;
  Channel *channel = &((Meter *) view)->channels[index];
  double power = pow (10, r2_traces_value (look->measures, cells, R2_RMS) / 10);
  double peak_db = r2_traces_value (look->measures, cells, R2_SAMPLE_PEAK);
  double pace = -expm1 (-(double) (to_ns - from_ns) / R2_NS_PER_SECOND / RMS_SECONDS);

  channel->power = channel->power < 0 ? power : channel->power + pace * (power - channel->power);
  channel->greatest_power = fmax (channel->greatest_power, channel->power);
  channel->peak_db = fmax (channel->peak_db, peak_db);
  channel->clips |= r2_measures_have (look->measures, R2_CLIPPED)
      ? r2_traces_value (look->measures, cells, R2_CLIPPED) > 0
      : peak_db >= 0;
}

/* How many pixels of a bar reach up to a level. */
static int
pixels_for (const R2Chart *chart, double db)
{
  double fraction = (db - chart->look.min_db) / (chart->look.max_db - chart->look.min_db);

  return (int) lround (CLAMP (fraction, 0, 1) * length_of (chart, chart->panel));
}

static void
fill (const R2Pen *pen, guint32 rgb, cairo_rectangle_int_t area)
{
  r2_pen_fill (pen, rgb, area.x, area.y, area.width, area.height);
}

static void
draw_channel (const R2Pen *pen, const Channel *channel, guint index, gint64 now_ns)
{
  const R2Chart *chart = pen->chart;
  const R2Look *look = &chart->look;
  int length = length_of (chart, chart->panel), thickness = MAX (length / 150, 2);
  int cap = pixels_for (chart, r2_cap_db (&channel->cap, now_ns, CAP_HOLD_SECONDS));
  gboolean is_grey = look->palette == R2_PALETTE_GREY || look->palette == R2_PALETTE_PRINT;

  for (int at = 0, end = pixels_for (chart, 10 * log10 (channel->greatest_power)); at < end; at++) {
    double db = look->min_db +
        (look->max_db - look->min_db) * (LOWEST_SHADE + (1 - LOWEST_SHADE) * at / length);

    fill (pen, r2_palette_colour (chart->palette, (R2Level) lround (db * R2_LEVELS_PER_DB)),
        part_of (chart, chart->panel, index, at, at + 1));
  }
  /* The dark edge shows the cap over video as light as it is. */
  fill (pen, pen->theme->panel,
      part_of (chart, chart->panel, index, MAX (cap - thickness - 1, 0), cap));
  fill (pen, pen->theme->titles,
      part_of (chart, chart->panel, index, MAX (cap - thickness, 0), cap));
  if (channel->has_clipped && ABS (now_ns - channel->clipped_ns) < LAMP_HOLD_NS)
    fill (pen, is_grey ? pen->theme->titles : LAMP_RGB, whole_of (chart, chart->legend, index));
}

static gboolean
draw (R2View *view, gint64 now_ns, const R2Canvas *canvas)
{
  Channel *channels = ((Meter *) view)->channels;
  guint count = view->chart->look.channels;

  for (Channel *each = channels; each < channels + count; each++) {
    if (each->peak_db >= r2_cap_db (&each->cap, now_ns, CAP_HOLD_SECONDS))
      each->cap = (R2Cap){ each->peak_db, now_ns };
    each->has_clipped |= each->clips;
    each->clipped_ns = each->clips ? now_ns : each->clipped_ns;
  }
  if (canvas) {
    r2_chart_paint (view->chart, canvas);

    g_auto (R2Pen) pen = r2_pen_begin (view->chart, canvas);

    for (guint index = 0; index < count; index++)
      draw_channel (&pen, &channels[index], index, now_ns);
  }
  for (Channel *each = channels; each < channels + count; each++) {
    each->greatest_power = 0;
    each->peak_db = -INFINITY;
    each->clips = FALSE;
  }
  return TRUE;
}

const R2ViewClass r2_view_meter = { .size = sizeof (Meter),
  .resizable = TRUE,
  .new_chart = new_chart,
  .init = init,
  .add = add,
  .draw = draw,
  .clear = clear };
