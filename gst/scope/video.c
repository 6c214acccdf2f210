/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "video.h"

#include "base/elements.h"

#define GST_CAT_DEFAULT gst_radix2_debug

#define DEFAULT_WIDTH 1280
#define DEFAULT_HEIGHT 720
#define INSET_DIVISOR 4
/* The pace of a moving style when downstream asks for a variable frame rate. */
#define VARIABLE_RATE_FPS 30

void
gst_radix2_video_init (GstRadix2Video *video, GstElement *element, GstPad *srcpad)
{
  *video = (GstRadix2Video){
    .element = element, .srcpad = srcpad, .origin = GST_CLOCK_TIME_NONE, .proportion = 1
  };
}

static void
release_pool (GstRadix2Video *video)
{
  if (video->pool)
    gst_buffer_pool_set_active (video->pool, FALSE);
  gst_clear_object (&video->pool);
}

void
gst_radix2_video_clear (GstRadix2Video *video)
{
  release_pool (video);
  gst_radix2_video_start_at (video, GST_CLOCK_TIME_NONE);
  gst_radix2_video_update_qos (video, NULL);
  video->drawn = video->dropped = 0;
}

static GstClockTime
duration_of (const GstRadix2Video *video, guint64 frames)
{
  if (video->info.fps_n == 0)
    return gst_util_uint64_scale (frames, GST_SECOND, VARIABLE_RATE_FPS);
  return gst_util_uint64_scale (frames, GST_SECOND * video->info.fps_d, video->info.fps_n);
}

static GstCaps *
choose_caps (GstRadix2Video *video, const char *format, int fps)
{
  g_autoptr (GstCaps) possible =
      gst_caps_make_writable (gst_pad_get_pad_template_caps (video->srcpad));

  gst_caps_set_simple (possible, "format", G_TYPE_STRING, format, NULL);

  g_autoptr (GstCaps) wanted = gst_pad_peer_query_caps (video->srcpad, possible);
  GstCaps *caps = gst_caps_intersect_full (wanted, possible, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (caps)) {
    gst_caps_unref (caps);
    return NULL;
  }
  caps = gst_caps_make_writable (gst_caps_truncate (caps));

  GstStructure *fields = gst_caps_get_structure (caps, 0);
  int divisor = video->is_inset ? INSET_DIVISOR : 1;

  gst_structure_fixate_field_nearest_int (fields, "width", DEFAULT_WIDTH / divisor);
  gst_structure_fixate_field_nearest_int (fields, "height", DEFAULT_HEIGHT / divisor);
  gst_structure_fixate_field_nearest_fraction (fields, "framerate", fps, 1);
  if (gst_structure_has_field (fields, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (fields, "pixel-aspect-ratio", 1, 1);
  return gst_caps_fixate (caps);
}

static gboolean
use_caps (GstRadix2Video *video, GstCaps *caps)
{
  GstClockTime next_frame = gst_radix2_video_frame_time (video, 0);

  if (!gst_video_info_from_caps (&video->info, caps))
    return FALSE;
  gst_radix2_video_start_at (video, next_frame);
  /* Should downstream refuse, the next push says so. */
  gst_pad_push_event (video->srcpad, gst_event_new_caps (caps));
  return TRUE;
}

/* Takes `pool`, and keeps it if it can be set up as the answered query asks. */
static gboolean
try_pool (GstRadix2Video *video, GstBufferPool *pool, GstQuery *query)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  g_autoptr (GstAllocator) allocator = NULL;
  GstAllocationParams params = { 0 };
  guint size = 0, least = 0, most = 0;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, NULL, &size, &least, &most);
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
  gst_buffer_pool_config_set_params (config, caps, MAX (size, (guint) video->info.size), least,
      most);
  gst_buffer_pool_config_set_allocator (config, allocator, &params);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  video->pool = pool;
  /* A pool that refuses may have put a configuration of its own in place. */
  if ((gst_buffer_pool_set_config (pool, config) ||
          gst_buffer_pool_set_config (pool, gst_buffer_pool_get_config (pool))) &&
      gst_buffer_pool_set_active (pool, TRUE))
    return TRUE;
  gst_clear_object (&video->pool);
  return FALSE;
}

/* Downstream's pool if it offers one that works, or else our own. */
static gboolean
find_pool (GstRadix2Video *video, GstCaps *caps)
{
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  GstBufferPool *offered = NULL;

  release_pool (video);
  if (gst_pad_peer_query (video->srcpad, query) && gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, &offered, NULL, NULL, NULL);
  return (offered && try_pool (video, offered, query)) ||
      try_pool (video, gst_video_buffer_pool_new (), query);
}

gboolean
gst_radix2_video_negotiate (GstRadix2Video *video, int fps, GstClockTime lag)
{
  g_autoptr (GstCaps) opaque = choose_caps (video, GST_RADIX2_OPAQUE_FORMAT, fps);
  g_autoptr (GstCaps) caps = opaque && !video->needs_alpha
      ? gst_caps_ref (opaque)
      : choose_caps (video, GST_RADIX2_ALPHA_FORMAT, fps);
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (video->srcpad);

  if (!caps && opaque)
    GST_ELEMENT_ERROR (video->element, CORE, NEGOTIATION,
        ("With transparent=true the video is " GST_RADIX2_ALPHA_FORMAT
         ", which downstream does not take: put videoconvert behind"),
        (NULL));
  if (!caps ||
      (!(video->pool && current && gst_caps_is_equal (caps, current)) && !use_caps (video, caps)) ||
      !find_pool (video, caps))
    return FALSE;

  /* A frame is drawn once the results cover it to its end. */
  GstClockTime latency = fps ? duration_of (video, 1) + lag : 0;

  GST_OBJECT_LOCK (video->element);
  gboolean changed = latency != video->latency;
  video->latency = latency;
  GST_OBJECT_UNLOCK (video->element);
  if (changed)
    gst_element_post_message (video->element,
        gst_message_new_latency (GST_OBJECT (video->element)));
  return TRUE;
}

void
gst_radix2_video_start_at (GstRadix2Video *video, GstClockTime running_time)
{
  video->origin = running_time;
  video->frames = 0;
}

GstClockTime
gst_radix2_video_frame_time (const GstRadix2Video *video, guint ahead)
{
  if (!GST_CLOCK_TIME_IS_VALID (video->origin))
    return GST_CLOCK_TIME_NONE;
  return video->origin + duration_of (video, video->frames + ahead);
}

static GstFlowReturn
draw_and_push (GstRadix2Video *video, R2View *view, GstClockTime now, GstClockTime pts,
    GstClockTime duration, gboolean discont)
{
  g_autoptr (GstBuffer) buffer = NULL;
  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (video->pool, &buffer, NULL);
  gboolean drawn = FALSE;
  GstVideoFrame frame;

  if (flow != GST_FLOW_OK)
    return flow;
  if (gst_video_frame_map (&frame, &video->info, buffer, GST_MAP_WRITE)) {
    R2Canvas canvas = { GST_VIDEO_FRAME_PLANE_DATA (&frame, 0),
      GST_VIDEO_FRAME_PLANE_STRIDE (&frame, 0) };

    drawn = view->klass->draw (view, (gint64) now, &canvas);
    if (drawn)
      r2_chart_finish (view->chart, &canvas);
    gst_video_frame_unmap (&frame);
  }
  if (!drawn) {
    GST_ELEMENT_ERROR (video->element, RESOURCE, NO_SPACE_LEFT, ("Out of memory for the picture"),
        (NULL));
    return GST_FLOW_ERROR;
  }
  GST_BUFFER_PTS (buffer) = pts;
  GST_BUFFER_DURATION (buffer) = duration;
  if (discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  video->drawn++;
  return gst_pad_push (video->srcpad, g_steal_pointer (&buffer));
}

/* If downstream would drop the frame, tells the application that we did. */
static gboolean
drop_if_late (GstRadix2Video *video, const GstSegment *segment, GstClockTime start,
    GstClockTime end, GstClockTime pts)
{
  GST_OBJECT_LOCK (video->element);
  /* Running time can start again with a new track, and then a later frame is one of the last track.
   */
  GstClockTime late_before = video->qos_time <= start ? video->late_before : 0;
  double proportion = video->proportion;
  GST_OBJECT_UNLOCK (video->element);

  if (end > late_before)
    return FALSE;

  GstMessage *message = gst_message_new_qos (GST_OBJECT (video->element), FALSE, start,
      gst_segment_to_stream_time (segment, GST_FORMAT_TIME, pts), pts, end - start);

  gst_message_set_qos_values (message, GST_CLOCK_DIFF (start, late_before), proportion, 1000000);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, video->drawn, ++video->dropped);
  gst_element_post_message (video->element, message);
  return TRUE;
}

static GstClockTime
position_at (const GstSegment *segment, GstClockTime running_time)
{
  GstClockTime position = GST_CLOCK_TIME_NONE;

  if (segment->rate < 0 && !GST_CLOCK_TIME_IS_VALID (segment->stop))
    return GST_CLOCK_TIME_NONE;
  return gst_segment_position_from_running_time_full (segment, GST_FORMAT_TIME, running_time,
             &position) < 0
      ? 0
      : position;
}

GstFlowReturn
gst_radix2_video_send_frame (GstRadix2Video *video, R2View *view, const GstSegment *segment)
{
  GstClockTime start = gst_radix2_video_frame_time (video, 0);
  GstClockTime end = gst_radix2_video_frame_time (video, 1);
  GstClockTime low = position_at (segment, segment->rate > 0 ? start : end);
  GstClockTime high = position_at (segment, segment->rate > 0 ? end : start);
  gboolean discont = video->frames++ == 0;

  if (!drop_if_late (video, segment, start, end, low))
    return draw_and_push (video, view, end, low, high > low ? high - low : GST_CLOCK_TIME_NONE,
        discont);
  view->klass->draw (view, (gint64) end, NULL);
  return GST_PAD_IS_FLUSHING (video->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

GstFlowReturn
gst_radix2_video_send_still (GstRadix2Video *video, R2View *view, GstClockTime pts)
{
  return draw_and_push (video, view, 0, pts,
      video->info.fps_n ? duration_of (video, 1) : GST_CLOCK_TIME_NONE, TRUE);
}

void
gst_radix2_video_update_qos (GstRadix2Video *video, GstEvent *event)
{
  GstClockTime timestamp = GST_CLOCK_TIME_NONE;
  GstClockTimeDiff lateness = 0;
  double proportion = 1;

  if (event)
    gst_event_parse_qos (event, NULL, &proportion, &lateness, &timestamp);
  /* Whatever made that frame late is probably still at it, so skip a little further. */
  if (lateness > 0)
    lateness += MIN (lateness, (GstClockTimeDiff) GST_SECOND);

  GST_OBJECT_LOCK (video->element);
  video->late_before = GST_CLOCK_TIME_IS_VALID (timestamp) ? timestamp + lateness : 0;
  video->qos_time = timestamp;
  video->proportion = proportion;
  GST_OBJECT_UNLOCK (video->element);
}
