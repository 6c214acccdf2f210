/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-radix2scope
 * @title: radix2scope
 *
 * Draws the results of radix2spectrum as video: a scrolling spectrogram, bars, a curve, level bars,
 * or one picture of the whole stream.
 *
 * * The sink caps are `application/x-spectrum`, in any units but `complex`. An optional string
 *   `channel-names`, with a line for each channel, labels the panels.
 * * The source caps are `video/x-raw` in BGRx, or in BGRA with #GstRadix2Scope:transparent; on a
 *   big-endian machine, xRGB or ARGB. Downstream chooses the size, up to 8192x8192, and the rate.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 audiotestsrc wave=ticks ! radix2spectrum interval=0 ! radix2scope ! \
 *     videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "properties.h"
#include "rows.h"
#include "video.h"

#include "base/consumer.h"
#include "base/elements.h"
#include "base/preroll.h"
#include "base/runend.h"
#include "base/segment.h"

#define GST_CAT_DEFAULT gst_radix2_debug

#define SLOWEST_FPS 30
#define FASTEST_FPS 60
/* For a result whose buffer and caps both fail to say. */
#define DEFAULT_DURATION (100 * GST_MSECOND)
/* A longer break in the results is skipped, and not filled with frames. */
#define LONGEST_BRIDGED_GAP GST_SECOND
/* A piano's range, as MIDI numbers. */
#define LOWEST_NOTE 21
#define HIGHEST_NOTE 108
#define SLOWEST_BPM 50
#define FASTEST_BPM 220
#define WIDEST_LU 30
#define LONGEST_SILENCE_SECONDS 10
#define MOST_CLIPPED 100
/* Keeps sums of times within a gint64. */
#define LATEST_TIME ((GstClockTime) 1 << 61)

G_DECLARE_FINAL_TYPE (GstRadix2Scope, gst_radix2_scope, GST, RADIX2_SCOPE, GstRadix2Consumer)

struct _GstRadix2Scope {
  GstRadix2Consumer parent;

  /* Under the object lock. */
  GstRadix2ScopeProperties properties;

  /* The streaming thread's. */
  GstRadix2Video video;
  R2View *view;
  /* What the view is made for: the current caps, or the first of the streams that it compares. */
  GstRadix2SpectrumInfo shown;
  gboolean is_still, compares;
  GstRadix2Rows rows;
  /* NULL, or a GRefString from the caps. */
  char *names;
  /* The segment that the frames under way belong to. */
  GstSegment segment;
  /* Timestamps: where the last result ended, where its audio did, and where the run will. */
  GstClockTime position, heard_to, run_end;
  GstClockTimeDiff centre_offset;
  /* Where drawing has got to: stream time in a still, and otherwise running time. */
  GstClockTime drawn_to;
  /* Added to stream time in an overview, so that streams which each start at 0 follow on. */
  GstClockTime stream_offset;
  gboolean new_segment;
};

G_DEFINE_TYPE (GstRadix2Scope, gst_radix2_scope, GST_TYPE_RADIX2_CONSUMER)
GST_ELEMENT_REGISTER_DEFINE (radix2scope, "radix2scope", GST_RANK_NONE,
    gst_radix2_scope_get_type ())

static const R2ViewClass *const styles[] = {
  [GST_RADIX2_STYLE_SPECTROGRAM] = &r2_view_spectrogram,
  [GST_RADIX2_STYLE_BARS] = &r2_view_bars,
  [GST_RADIX2_STYLE_OVERVIEW] = &r2_view_overview,
  [GST_RADIX2_STYLE_LINE] = &r2_view_line,
  [GST_RADIX2_STYLE_METER] = &r2_view_meter,
};

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_VIDEO_CAPS));

static void
replace_text (char **held, const char *text)
{
  g_clear_pointer (held, g_ref_string_release);
  *held = text && *text ? g_ref_string_new (text) : NULL;
}

static char *
hold_text (char *text)
{
  return text ? g_ref_string_acquire (text) : NULL;
}

static void
gst_radix2_scope_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRadix2ScopeProperties *properties = &GST_RADIX2_SCOPE (object)->properties;

  if (!G_IS_PARAM_SPEC_STRING (pspec)) {
    gst_radix2_property_set (object, properties, id, value);
    return;
  }
  GST_OBJECT_LOCK (object);
  replace_text (gst_radix2_scope_text (properties, id), g_value_get_string (value));
  GST_OBJECT_UNLOCK (object);
}

static void
gst_radix2_scope_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRadix2ScopeProperties *properties = &GST_RADIX2_SCOPE (object)->properties;

  if (!G_IS_PARAM_SPEC_STRING (pspec)) {
    gst_radix2_property_get (object, properties, id, value);
    return;
  }
  GST_OBJECT_LOCK (object);
  g_value_set_string (value, *gst_radix2_scope_text (properties, id));
  GST_OBJECT_UNLOCK (object);
}

/* Setting up */

static gboolean
is_overview (const GstRadix2Scope *self)
{
  return self->view && self->view->klass == &r2_view_overview;
}

/* Whether one picture is drawn, at the end. An overview always is. */
static gboolean
is_still (const GstRadix2Scope *self)
{
  return self->view && self->is_still;
}

static void
forget_picture (GstRadix2Scope *self)
{
  g_clear_pointer (&self->view, r2_view_free);
  gst_radix2_video_start_at (&self->video, GST_CLOCK_TIME_NONE);
  self->drawn_to = self->stream_offset = 0;
  self->heard_to = GST_CLOCK_TIME_NONE;
}

/* As many frames as results, within what looks smooth and what a screen shows. */
static int
preferred_fps (const GstRadix2Scope *self)
{
  GstClockTime period = self->parent.info.period;

  if (self->is_still)
    return 0;
  return period && period < GST_SECOND * 2 / (SLOWEST_FPS + FASTEST_FPS) ? FASTEST_FPS
                                                                         : SLOWEST_FPS;
}

/* After a gain or a tilt, levels are no longer relative to full scale. */
static R2Normalization
normalization_of (const GstRadix2SpectrumInfo *info)
{
  gboolean shifted = info->gain_db != 0 || info->auto_gain_db != 0 || info->tilt_db_per_octave != 0;

  return shifted && info->normalization == R2_NORMALIZATION_FULL_SCALE ? R2_NORMALIZATION_NONE
                                                                       : info->normalization;
}

static gboolean
check_look (GstRadix2Scope *self, const R2Look *look)
{
  if (look->min_db >= look->max_db) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("min-db (%d) must be below max-db (%d)", look->min_db, look->max_db), (NULL));
    return FALSE;
  }
  if (look->channels > (guint) look->height) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("A picture of height %d has no room for a panel for each of %u channels", look->height,
            look->channels),
        (NULL));
    return FALSE;
  }
  return TRUE;
}

static guint
count_lines (const char *text)
{
  guint count = 1;

  for (; *text; text++)
    count += *text == '\n';
  return count;
}

static gboolean
has_meter_measures (const GstRadix2SpectrumInfo *info)
{
  return r2_measures_have (info->measures, R2_RMS) &&
      r2_measures_have (info->measures, R2_SAMPLE_PEAK);
}

/* Measures alone can only be drawn against time, or as a meter. A meter that is asked for while
 * playing shows once its measures come. */
static const R2ViewClass *
choose_view (const GstRadix2ScopeProperties *properties, const GstRadix2SpectrumInfo *info)
{
  if (properties->style == GST_RADIX2_STYLE_METER)
    return has_meter_measures (info) ? &r2_view_meter
        : info->scale.bands          ? &r2_view_bars
                                     : &r2_view_spectrogram;

  const R2ViewClass *style = info->scale.bands || properties->style == GST_RADIX2_STYLE_OVERVIEW
      ? styles[properties->style]
      : &r2_view_spectrogram;

  return properties->still && style == &r2_view_spectrogram ? &r2_view_overview : style;
}

/* Brings the video caps and the view up to date with the properties and both neighbours. */
static GstFlowReturn
prepare (GstRadix2Scope *self)
{
  const GstRadix2SpectrumInfo *info = &self->shown;
  GstPad *srcpad = self->parent.srcpad;

  GST_OBJECT_LOCK (self);
  GstRadix2ScopeProperties properties = self->properties;
  g_autoptr (GRefString) title = hold_text (properties.title);
  g_autoptr (GRefString) panel_names = hold_text (properties.panel_names);
  GST_OBJECT_UNLOCK (self);

  if (!panel_names || !self->view ||
      !r2_measures_equal (info->measures, self->parent.info.measures))
    self->shown = self->parent.info;

  if (properties.style == GST_RADIX2_STYLE_METER && !has_meter_measures (info) &&
      !self->video.pool) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("style=meter needs the measures rms and sample-peak: give radix2spectrum preset=monitor "
         "multi-channel=true, and name any others in extra-measures"),
        (NULL));
    return GST_FLOW_ERROR;
  }

  const R2ViewClass *style = choose_view (&properties, info);
  gboolean wants_still = properties.still || style == &r2_view_overview;

  if (self->view && (self->view->klass != style || self->is_still != wants_still))
    forget_picture (self);
  self->is_still = wants_still;
  self->compares = panel_names != NULL;
  if (self->video.needs_alpha != properties.transparent)
    gst_pad_mark_reconfigure (srcpad);
  self->video.needs_alpha = properties.transparent;
  self->video.is_inset = properties.transparent && style == &r2_view_meter;
  if ((gst_pad_check_reconfigure (srcpad) || !self->view) &&
      !gst_radix2_video_negotiate (&self->video, preferred_fps (self),
          MAX (0, -gst_radix2_info_centre_offset (info, info->hop)))) {
    gst_pad_mark_reconfigure (srcpad);
    return GST_PAD_IS_FLUSHING (srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }

  guint panels = !panel_names ? info->channels
      : self->view && self->view->chart->look.names == panel_names
      ? self->view->chart->look.channels
      : count_lines (panel_names);
  R2Look look = { self->video.info.width, self->video.info.height, panels, info->scale,
    normalization_of (info), properties.min_db, properties.max_db, properties.span_ns,
    properties.palette, !properties.axes, properties.log_axis, info->measures,
    { { info->low_hz, MAX (info->high_hz, info->low_hz + 1) },
        { properties.min_db, properties.max_db }, { LOWEST_NOTE, HIGHEST_NOTE },
        { SLOWEST_BPM, FASTEST_BPM }, { 0, WIDEST_LU }, { 0, LONGEST_SILENCE_SECONDS },
        { 0, MOST_CLIPPED }, { 0, 1 }, { -1, 1 } },
    title, panel_names ? panel_names : self->names, info->weighting, properties.transparent };

  if (!check_look (self, &look))
    return GST_FLOW_ERROR;
  if (self->view && r2_view_restyle (self->view, &look))
    return GST_FLOW_OK;

  if (is_overview (self) && self->drawn_to > 0)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The spectrum's channels, measures or frequencies changed, so the overview starts again"),
        (NULL));
  g_clear_pointer (&self->view, r2_view_free);
  self->heard_to = GST_CLOCK_TIME_NONE;
  self->view = r2_view_new (style, &look);
  if (!self->view)
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Out of memory for a picture of %dx%d", look.width, look.height), (NULL));
  return self->view ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/* Drawing */

static void
add_to_view (GstRadix2Scope *self, GstClockTime from, GstClockTime to)
{
  gst_radix2_rows_add (&self->rows, self->view, (gint64) from, (gint64) to);
  self->drawn_to = is_still (self) ? MAX (self->drawn_to, to) : to;
}

static GstClockTime
stream_time (const GstRadix2Scope *self, GstClockTime pts)
{
  return MIN (gst_radix2_stream_time (&self->segment, pts), LATEST_TIME);
}

static void
add_to_still (GstRadix2Scope *self, GstClockTime pts, GstClockTime duration)
{
  GstClockTime start = stream_time (self, pts);
  GstClockTime end = stream_time (self, pts + duration);

  add_to_view (self, MIN (start, end) + self->stream_offset,
      MAX (start, end) + self->stream_offset);
}

/* Sends the frame under way, if it has anything in it, and stops the frame clock. */
static GstFlowReturn
finish_frames (GstRadix2Scope *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (self->view && self->drawn_to > gst_radix2_video_frame_time (&self->video, 0))
    flow = gst_radix2_video_send_frame (&self->video, self->view, &self->segment);
  gst_radix2_video_start_at (&self->video, GST_CLOCK_TIME_NONE);
  return flow;
}

/* Shares a result among the frames that it overlaps, and sends those that it completes. */
static GstFlowReturn
add_to_frames (GstRadix2Scope *self, GstClockTime pts, GstClockTime duration)
{
  gboolean forward = self->segment.rate > 0;
  GstClockTime from = gst_radix2_running_time (&self->segment, forward ? pts : pts + duration);
  GstClockTime to = gst_radix2_running_time (&self->segment, forward ? pts + duration : pts);
  GstRadix2Video *video = &self->video;
  GstFlowReturn flow = GST_FLOW_OK;

  if (to > LATEST_TIME) {
    from = self->drawn_to;
    to = MIN (from + duration, LATEST_TIME);
  }
  if (MAX (from, self->drawn_to) - MIN (from, self->drawn_to) > LONGEST_BRIDGED_GAP)
    flow = finish_frames (self);
  if (!GST_CLOCK_TIME_IS_VALID (video->origin))
    gst_radix2_video_start_at (video, from);

  for (GstClockTime end;
       flow == GST_FLOW_OK && (end = gst_radix2_video_frame_time (video, 1)) <= to;) {
    if (from < end)
      add_to_view (self, from, end);
    from = MAX (from, end);
    flow = gst_radix2_video_send_frame (video, self->view, &self->segment);
  }
  if (flow == GST_FLOW_OK && (from < to || duration == 0))
    add_to_view (self, from, to);
  return flow;
}

/* Draws the latest levels between two timestamps, in the order of playing. */
static GstFlowReturn
add_span (GstRadix2Scope *self, GstClockTime from, GstClockTime to)
{
  if (!is_still (self))
    return add_to_frames (self, MIN (from, to), MAX (from, to) - MIN (from, to));
  add_to_still (self, MIN (from, to), MAX (from, to) - MIN (from, to));
  return GST_FLOW_OK;
}

/* Of two timestamps, the one that is played first. */
static GstClockTime
sooner (const GstRadix2Scope *self, GstClockTime a, GstClockTime b)
{
  return self->segment.rate > 0 ? MIN (a, b) : MAX (a, b);
}

/* When the audio that is stamped `pts` is heard. Frames reach on in the direction of playing. */
static GstClockTime
heard_at (const GstRadix2Scope *self, GstClockTime pts)
{
  GstClockTimeDiff centre_offset = self->centre_offset;
  GstClockTimeDiff time =
      (GstClockTimeDiff) pts + (self->segment.rate > 0 ? centre_offset : -centre_offset);
  GstClockTime heard = (GstClockTime) CLAMP (time, 0, (GstClockTimeDiff) LATEST_TIME);

  return self->run_end <= LATEST_TIME ? sooner (self, heard, self->run_end) : heard;
}

/* No frame is centred near a run's ends, so its first and last results stand for them. */
static GstFlowReturn
add_result (GstRadix2Scope *self, GstClockTime start, GstClockTime end, gboolean first)
{
  GstClockTime from = heard_at (self, start);
  GstClockTime to = self->heard_to = heard_at (self, end);

  /* An overview sizes its columns by the first span that it gets. */
  if (first && is_overview (self) && from != to && sooner (self, start, from) == start) {
    add_span (self, from, to);
    return from == start ? GST_FLOW_OK : add_span (self, start, from);
  }
  return add_span (self, first ? sooner (self, start, to) : from, to);
}

static GstFlowReturn
finish_run (GstRadix2Scope *self)
{
  GstClockTime from = self->heard_to;
  GstClockTime to = self->run_end;

  self->heard_to = self->run_end = GST_CLOCK_TIME_NONE;
  if (!self->view || MAX (from, to) > LATEST_TIME || sooner (self, from, to) == to)
    return GST_FLOW_OK;
  return add_span (self, from, to);
}

static GstFlowReturn
gst_radix2_scope_consume (GstRadix2Consumer *consumer, const GstRadix2Result *result)
{
  GstRadix2Scope *self = (GstRadix2Scope *) consumer;
  GstClockTime pts = result->times.pts;
  GstClockTime duration = result->times.duration;
  gboolean forward = self->segment.rate > 0;

  /* In playbin, running time starts again with each track. */
  if (self->new_segment && forward && !is_still (self) && pts <= LATEST_TIME &&
      gst_radix2_running_time (&self->segment, pts) + DEFAULT_DURATION < self->drawn_to)
    forget_picture (self);

  GstFlowReturn flow = prepare (self);

  if (flow != GST_FLOW_OK)
    return flow;
  if (!GST_CLOCK_TIME_IS_VALID (duration))
    duration = consumer->info.period ? consumer->info.period : DEFAULT_DURATION;
  pts = MIN (GST_CLOCK_TIME_IS_VALID (pts) ? pts : self->position, LATEST_TIME);
  self->position = pts + MIN (duration, LATEST_TIME);

  if (self->new_segment && forward && is_overview (self) && !self->compares &&
      stream_time (self, pts) + self->stream_offset < self->drawn_to)
    self->stream_offset = MIN (self->drawn_to - stream_time (self, pts), LATEST_TIME);
  self->new_segment = FALSE;
  if (result->tells_run_end)
    self->run_end = result->times.run_end;
  /* A run's last result may be cut short, and yet lines up with the others. */
  if (!GST_CLOCK_TIME_IS_VALID (self->run_end) || result->discont)
    self->centre_offset = gst_radix2_info_centre_offset (&self->shown, duration);
  if (!self->compares)
    self->rows.first_panel = 0;
  gst_radix2_rows_fill (&self->rows, &consumer->info, result->values, &self->view->chart->look);
  return add_result (self, forward ? pts : self->position, forward ? self->position : pts,
      result->discont);
}

static GstFlowReturn
finish_stream (GstRadix2Scope *self)
{
  if (self->view && !is_still (self))
    return finish_frames (self);

  GstFlowReturn flow = self->parent.info.channels ? prepare (self) : GST_FLOW_OK;
  g_autoptr (GstEvent) segment =
      gst_pad_get_sticky_event (self->parent.srcpad, GST_EVENT_SEGMENT, 0);

  if (flow != GST_FLOW_OK || !is_still (self))
    return flow;
  if (!segment)
    gst_pad_push_event (self->parent.srcpad, gst_event_new_segment (&self->segment));
  flow = gst_radix2_video_send_still (&self->video, self->view, self->segment.start);
  forget_picture (self);
  return flow;
}

/* Events and queries */

static void
reset_stream (GstRadix2Scope *self)
{
  forget_picture (self);
  gst_radix2_video_update_qos (&self->video, NULL);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->position = 0;
  self->run_end = GST_CLOCK_TIME_NONE;
}

static gboolean
handle_gap (GstRadix2Scope *self, GstEvent *event)
{
  GstClockTime duration;

  if (is_still (self) && !gst_radix2_sinks_can_await_a_still (self->parent.srcpad)) {
    gst_event_unref (event);
    return TRUE;
  }
  /* An empty gap only lets sinks preroll, and does not interrupt the frames. */
  gst_event_parse_gap (event, NULL, &duration);
  if (duration != 0 && !is_still (self))
    finish_frames (self);
  return gst_pad_push_event (self->parent.srcpad, event);
}

static gboolean
gst_radix2_scope_sink_event (GstRadix2Consumer *consumer, GstEvent *event)
{
  GstRadix2Scope *self = GST_RADIX2_SCOPE (consumer);
  GstCaps *caps;
  gboolean done;

  if (gst_radix2_run_end_parse (event, &self->run_end, &done)) {
    gst_event_unref (event);
    return !done || finish_run (self) == GST_FLOW_OK;
  }
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      replace_text (&self->names,
          gst_structure_get_string (gst_caps_get_structure (caps, 0), "channel-names"));
      gst_event_unref (event);
      gst_pad_mark_reconfigure (consumer->srcpad);
      return prepare (self) == GST_FLOW_OK;
    case GST_EVENT_SEGMENT:
      finish_frames (self);
      self->segment = consumer->segment;
      self->position = self->segment.start;
      self->new_segment = TRUE;
      g_object_get (self, "panel", &self->rows.first_panel, NULL);
      event = gst_radix2_segment_event_in_time (event);
      break;
    case GST_EVENT_GAP:
      return handle_gap (self, event);
    case GST_EVENT_SEGMENT_DONE:
      finish_frames (self);
      break;
    case GST_EVENT_EOS:
      gst_radix2_consumer_check_last_flow (consumer, finish_stream (self));
      break;
    case GST_EVENT_FLUSH_STOP:
      reset_stream (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (consumer->sinkpad, GST_OBJECT (self), event);
}

static gboolean
gst_radix2_scope_src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_QOS)
    return gst_pad_event_default (pad, parent, event);

  /* The QoS event goes no further: late video is no reason for upstream to drop audio. */
  gst_radix2_video_update_qos (&GST_RADIX2_SCOPE (parent)->video, event);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
gst_radix2_scope_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (!gst_pad_query_default (pad, parent, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY) {
    GST_OBJECT_LOCK (parent);
    gst_radix2_query_add_latency (query, GST_RADIX2_SCOPE (parent)->video.latency);
    GST_OBJECT_UNLOCK (parent);
  }
  return TRUE;
}

/* Life cycle */

static void
gst_radix2_scope_stop (GstRadix2Consumer *consumer)
{
  reset_stream (GST_RADIX2_SCOPE (consumer));
  gst_radix2_video_clear (&GST_RADIX2_SCOPE (consumer)->video);
}

static void
gst_radix2_scope_constructed (GObject *object)
{
  GstRadix2Scope *self = GST_RADIX2_SCOPE (object);

  G_OBJECT_CLASS (gst_radix2_scope_parent_class)->constructed (object);
  gst_pad_set_event_function (self->parent.srcpad, gst_radix2_scope_src_event);
  gst_pad_set_query_function (self->parent.srcpad, gst_radix2_scope_src_query);
  gst_radix2_video_init (&self->video, GST_ELEMENT (self), self->parent.srcpad);
}

static void
gst_radix2_scope_finalize (GObject *object)
{
  GstRadix2Scope *self = GST_RADIX2_SCOPE (object);

  replace_text (&self->properties.title, NULL);
  replace_text (&self->properties.panel_names, NULL);
  replace_text (&self->names, NULL);
  g_array_unref (self->rows.levels);
  G_OBJECT_CLASS (gst_radix2_scope_parent_class)->finalize (object);
}

static void
gst_radix2_scope_class_init (GstRadix2ScopeClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = gst_radix2_scope_set_property;
  object_class->get_property = gst_radix2_scope_get_property;
  object_class->constructed = gst_radix2_scope_constructed;
  object_class->finalize = gst_radix2_scope_finalize;
  gst_radix2_scope_install_properties (object_class, GST_RADIX2_STYLE_SPECTROGRAM, -120);
  gst_radix2_scope_install_still_properties (object_class);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Spectrum scope",
      "Filter/Analyzer/Video",
      "Follows radix2spectrum, and draws its spectra as a spectrogram, bars, a curve, level bars, "
      "or an overview of the whole stream",
      GST_RADIX2_AUTHOR);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);

  klass->parent_class.consume = gst_radix2_scope_consume;
  klass->parent_class.sink_event = gst_radix2_scope_sink_event;
  klass->parent_class.stop = gst_radix2_scope_stop;
}

static void
gst_radix2_scope_init (GstRadix2Scope *self)
{
  gst_radix2_properties_init (gst_radix2_scope_get_type (), &self->properties);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->heard_to = self->run_end = GST_CLOCK_TIME_NONE;
  self->rows.levels = g_array_new (FALSE, FALSE, sizeof (R2Level));
}
