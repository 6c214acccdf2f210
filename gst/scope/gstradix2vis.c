/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-radix2vis
 * @title: radix2vis
 *
 * A visualisation that takes raw audio: radix2spectrum and radix2scope behind a queue, with an
 * analysis that follows the style and the picture's size. It has the scope's properties, except
 * `still`, `panel-names` and `panel`. The analyser's properties are set as `analyser::NAME`.
 *
 * * The sink caps are `audio/x-raw`, in any format, layout and rate.
 * * The source caps are those of radix2scope: `video/x-raw` of the size that downstream chooses.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 autoaudiosrc ! radix2vis ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.2
 */
#include "properties.h"
#include "video.h"

#include "base/elements.h"
#include "base/enums.h"
#include "base/filter.h"

#define DEFAULT_MIN_DB (-90)
#define PIXELS_PER_BAR 12
#define PIXELS_PER_POINT 4
/* The analyser's own floor, and the lowest that single precision reaches. */
#define USUAL_FLOOR_DB (-120)
#define SINGLE_FLOOR_DB (-140)
#define FEWEST_BANDS 12
#define MOST_BANDS 324
#define FRAME_INTERVAL 16666667
#define BARS_RELEASE (120 * GST_MSECOND)
/* A live source goes on while the video sink waits out the latency. */
#define QUEUE_TIME (2 * GST_SECOND)

G_DECLARE_FINAL_TYPE (GstRadix2Vis, gst_radix2_vis, GST, RADIX2_VIS, GstBin)

enum {
  BANDS,
  RELEASE,
  THRESHOLD,
  PRECISION,
  INTERVAL,
  MULTI_CHANNEL,
  PRESET,
  SUPPLIES
};

/* One of the analyser's properties, which the bin supplies until the user sets it. */
typedef struct {
  const char *name;
  gint64 supplied;
  gboolean is_supplied;
  /* Notifications may be frozen, so the one for `supplied` can come at any later time. */
  gboolean awaits_notify, chosen;
} Supply;

struct _GstRadix2Vis {
  GstBin parent;
  GstElement *analyser, *scope;

  /* Guards all below, and is held while the bin sets the analyser's properties. */
  GRecMutex lock;
  Supply supplies[SUPPLIES];
  int width, height;
};

G_DEFINE_TYPE (GstRadix2Vis, gst_radix2_vis, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE (radix2vis, "radix2vis", GST_RANK_NONE, gst_radix2_vis_get_type ())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_AUDIO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_VIDEO_CAPS));

/* Supplying the analyser's properties */

static GstRadix2Style
style_of (GstRadix2Vis *self)
{
  int style;

  g_object_get (self->scope, "style", &style, NULL);
  return style;
}

static gint64
value_of (GstRadix2Vis *self, const Supply *supply)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (self->analyser), supply->name,
      g_value_init (&value, G_TYPE_INT64));
  return g_value_get_int64 (&value);
}

static void
supply_value (GstRadix2Vis *self, Supply *supply, gint64 number)
{
  g_auto (GValue) value = G_VALUE_INIT;

  supply->chosen |= supply->is_supplied && value_of (self, supply) != supply->supplied;
  if (supply->chosen)
    return;
  supply->supplied = number;
  supply->is_supplied = supply->awaits_notify = TRUE;
  g_value_set_int64 (g_value_init (&value, G_TYPE_INT64), number);
  g_object_set_property (G_OBJECT (self->analyser), supply->name, &value);
}

static void
supply_preset (GstRadix2Vis *self, const char *nick)
{
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (self->analyser), "preset");

  supply_value (self, &self->supplies[PRESET], gst_radix2_enum_value (pspec->value_type, nick));
}

/* Bars are a few pixels wide and fall slowly, and so does a curve. A spectrogram has a band for
 * every other row, and keeps its own history. The floor lies no higher than the scale's. */
static void
update_analyser (GstRadix2Vis *self)
{
  int style, min_db, scale;

  g_object_get (self->scope, "style", &style, "min-db", &min_db, NULL);
  g_object_get (self->analyser, "band-scale", &scale, NULL);

  int pixels = style == GST_RADIX2_STYLE_BARS ? PIXELS_PER_BAR
      : style == GST_RADIX2_STYLE_LINE        ? PIXELS_PER_POINT
                                              : 0;

  g_rec_mutex_lock (&self->lock);
  g_object_freeze_notify (G_OBJECT (self->analyser));
  supply_value (self, &self->supplies[BANDS],
      r2_scale_is_standard (scale)
          ? 0
          : CLAMP (pixels ? self->width / pixels : self->height / 2, FEWEST_BANDS, MOST_BANDS));
  supply_value (self, &self->supplies[RELEASE], pixels ? BARS_RELEASE : 0);
  /* Until the scale asks for more, `threshold` and `precision` are left to any preset. */
  if (min_db < USUAL_FLOOR_DB || self->supplies[THRESHOLD].is_supplied) {
    supply_value (self, &self->supplies[THRESHOLD], MIN (min_db, USUAL_FLOOR_DB));
    supply_value (self, &self->supplies[PRECISION],
        min_db < SINGLE_FLOOR_DB ? R2_DOUBLE : R2_SINGLE);
  }
  /* Until there has been a meter, `interval` and `multi-channel` are left to any preset. */
  if (style == GST_RADIX2_STYLE_METER || self->supplies[INTERVAL].is_supplied) {
    supply_value (self, &self->supplies[INTERVAL], FRAME_INTERVAL);
    supply_value (self, &self->supplies[MULTI_CHANNEL], style == GST_RADIX2_STYLE_METER);
  }
  supply_preset (self, style == GST_RADIX2_STYLE_METER ? "monitor" : "visualiser");
  g_object_thaw_notify (G_OBJECT (self->analyser));
  g_rec_mutex_unlock (&self->lock);
}

static void
detect_user_choice (GObject *analyser, GParamSpec *pspec, GstRadix2Vis *self)
{
  Supply *supply = self->supplies;

  while (!g_str_equal (supply->name, pspec->name))
    supply++;
  g_rec_mutex_lock (&self->lock);
  supply->chosen |= !supply->awaits_notify || value_of (self, supply) != supply->supplied;
  supply->awaits_notify = FALSE;
  g_rec_mutex_unlock (&self->lock);
}

/* Octaves and notes take no count of bands. */
static void
follow_scale (GObject *analyser, GParamSpec *pspec, GstRadix2Vis *self)
{
  int scale;

  g_object_get (analyser, "band-scale", &scale, NULL);
  g_rec_mutex_lock (&self->lock);
  if (r2_scale_is_standard (scale) != (self->supplies[BANDS].supplied == 0) &&
      !self->supplies[BANDS].chosen)
    update_analyser (self);
  g_rec_mutex_unlock (&self->lock);
}

static void
follow_size (GstPad *pad, GParamSpec *pspec, GstRadix2Vis *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstEvent) segment = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);

  /* Other bands would empty an overview that is under way. */
  if (!caps || (segment && style_of (self) == GST_RADIX2_STYLE_OVERVIEW))
    return;
  g_rec_mutex_lock (&self->lock);
  gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT, &self->width, "height",
      G_TYPE_INT, &self->height, NULL);
  g_rec_mutex_unlock (&self->lock);
  update_analyser (self);
}

/* Properties and life cycle */

static void
gst_radix2_vis_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRadix2Vis *self = GST_RADIX2_VIS (object);

  g_object_set_property (G_OBJECT (self->scope), pspec->name, value);
  if (g_str_equal (pspec->name, "style") || g_str_equal (pspec->name, "min-db"))
    update_analyser (self);
}

static void
gst_radix2_vis_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_object_get_property (G_OBJECT (GST_RADIX2_VIS (object)->scope), pspec->name, value);
}

static void
gst_radix2_vis_finalize (GObject *object)
{
  g_rec_mutex_clear (&GST_RADIX2_VIS (object)->lock);
  G_OBJECT_CLASS (gst_radix2_vis_parent_class)->finalize (object);
}

static void
gst_radix2_vis_class_init (GstRadix2VisClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = gst_radix2_vis_set_property;
  object_class->get_property = gst_radix2_vis_get_property;
  object_class->finalize = gst_radix2_vis_finalize;
  gst_radix2_scope_install_properties (object_class, GST_RADIX2_STYLE_BARS, DEFAULT_MIN_DB);

  gst_element_class_set_static_metadata (element_class, "Spectrum visualiser", "Visualization",
      "Draws audio as calibrated bars, a curve, a spectrogram or a level meter; set "
      "radix2spectrum's properties as analyser::NAME",
      GST_RADIX2_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
}

static void
expose (GstRadix2Vis *self, GstElement *child, const char *name)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (child, name);

  gst_element_add_pad (GST_ELEMENT (self),
      gst_ghost_pad_new_from_template (name, pad,
          gst_element_get_pad_template (GST_ELEMENT (self), name)));
}

static void
gst_radix2_vis_init (GstRadix2Vis *self)
{
  static const char *const names[SUPPLIES] = { "bands", "release", "threshold", "precision",
    "interval", "multi-channel", "preset" };
  GstElement *queue = gst_element_factory_make_full ("queue", "name", "queue", "max-size-time",
      (guint64) QUEUE_TIME, "max-size-buffers", 0, "silent", TRUE, NULL);

  g_rec_mutex_init (&self->lock);
  self->analyser = gst_element_factory_make ("radix2spectrum", "analyser");
  self->scope = gst_element_factory_make ("radix2scope", "scope");
  gst_util_set_object_arg (G_OBJECT (self->analyser), "preset", "visualiser");
  g_object_set (self->scope, "style", GST_RADIX2_STYLE_BARS, "min-db", DEFAULT_MIN_DB, NULL);
  gst_bin_add_many (GST_BIN (self), queue, self->analyser, self->scope, NULL);
  gst_element_link_many (queue, self->analyser, self->scope, NULL);
  expose (self, queue, "sink");
  expose (self, self->scope, "src");

  for (int i = 0; i < SUPPLIES; i++) {
    g_autofree char *signal = g_strconcat ("notify::", names[i], NULL);

    self->supplies[i].name = names[i];
    g_signal_connect_object (self->analyser, signal, G_CALLBACK (detect_user_choice), self, 0);
  }
  g_signal_connect_object (self->analyser, "notify::band-scale", G_CALLBACK (follow_scale), self,
      0);
  g_signal_connect_object (self->scope->srcpads->data, "notify::caps", G_CALLBACK (follow_size),
      self, 0);
  update_analyser (self);
}
