#include "easel.h"

#include "analysis/measures/table.h"
#include "base/runend.h"

/* The scope draws nothing at this level. */
#define BLANK (-999.F)

typedef struct {
  char *names;
  guint streams, first;
  gboolean is_still;
  /* Of the first stream. */
  int bands, measures;
  gboolean has_caps;
  /* How many streams have begun, and where. */
  guint begun;
  GstClockTime start;
} Easel;

static void
free_easel (gpointer data)
{
  g_free (((Easel *) data)->names);
  g_free (data);
}

/* Takes `event`. */
static GstEvent *
rewrite_caps (Easel *self, GstEvent *event)
{
  GstCaps *own;

  gst_event_parse_caps (event, &own);

  g_autoptr (GstCaps) caps = gst_caps_copy (own);
  GstStructure *fields = gst_caps_get_structure (caps, 0);
  const char *measures = gst_structure_get_string (fields, "measures");

  gst_event_unref (event);
  gst_structure_get_int (fields, "bands", &self->bands);
  self->measures = measures ? __builtin_popcount (r2_measures_parse (measures)) : 0;
  self->has_caps = TRUE;
  if (self->names)
    gst_structure_set (fields, "channels", G_TYPE_INT, self->streams, "channel-names",
        G_TYPE_STRING, self->names, NULL);
  /* Without it, a result is drawn at its timestamp. */
  if (self->is_still)
    gst_structure_remove_field (fields, "frame-size");
  return gst_event_new_caps (caps);
}

/* Takes `result`, and puts its row among blank ones. */
static GstBuffer *
widen (const Easel *self, GstBuffer *result)
{
  size_t columns = self->bands + self->measures, count = self->streams * columns;
  size_t own_bands = gst_buffer_get_size (result) / sizeof (float) - self->measures;
  float *values = g_new (float, count),
        *row = values + picture_in_turn (self->first, self->begun - 1) * columns;

  for (size_t i = 0; i < count; i++)
    values[i] = BLANK;
  gst_buffer_extract (result, 0, row, MIN (own_bands, (size_t) self->bands) * sizeof (float));
  gst_buffer_extract (result, own_bands * sizeof (float), row + self->bands,
      self->measures * sizeof (float));

  GstBuffer *wide = gst_buffer_new_wrapped (values, count * sizeof (float));

  gst_buffer_copy_into (wide, result, GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_FLAGS, 0, -1);
  gst_buffer_unref (result);
  return wide;
}

static GstPadProbeReturn
take_event (Easel *self, GstPadProbeInfo *info)
{
  const GstSegment *segment;

  switch (GST_EVENT_TYPE (info->data)) {
    case GST_EVENT_CAPS:
      if (self->has_caps)
        return GST_PAD_PROBE_DROP;
      info->data = rewrite_caps (self, info->data);
      return GST_PAD_PROBE_OK;
    case GST_EVENT_SEGMENT:
      gst_event_parse_segment (info->data, &segment);
      self->start = segment->start;
      return self->begun++ ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
    case GST_EVENT_STREAM_START:
      return self->has_caps ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
    default:
      return self->is_still && gst_event_has_name (info->data, GST_RADIX2_RUN_END)
          ? GST_PAD_PROBE_DROP
          : GST_PAD_PROBE_OK;
  }
}

static GstPadProbeReturn
take (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Easel *self = data;

  if (!(info->type & GST_PAD_PROBE_TYPE_BUFFER))
    return take_event (self, info);
  info->data = self->names ? widen (self, info->data) : gst_buffer_make_writable (info->data);
  if (self->is_still) {
    GST_BUFFER_PTS (info->data) = self->start;
    GST_BUFFER_DURATION (info->data) = GST_MSECOND;
  }
  return GST_PAD_PROBE_OK;
}

void
easel_add (GstElement *scope, const Picture *picture, const char *names, gboolean is_still)
{
  Easel *self = g_new (Easel, 1);

  *self = (Easel){ .names = g_strdup (names),
    .streams = picture->count,
    .first = picture->first,
    .is_still = is_still };
  gst_pad_add_probe (scope->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, take, self, free_easel);
}
