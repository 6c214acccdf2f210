/* The decoder for the microphone. Its audio is timed by its samples, and checked against the clock.
 *
 * A buffer's latency is the clock's time less the stream's. Its least value, the floor, moves only
 * as slowly as a card's crystal drifts. A backlog raises the latency until it has been read; lost
 * audio raises it for good. */
#include "decoder.h"
#include "devices.h"
#include "timeout.h"

#include <gst/app/gstappsink.h>
#include <time.h>

#define PIPELINE \
  "autoaudiosrc name=source ! audioconvert ! audioresample ! appsink name=sink sync=false " \
  "max-buffers=1000"
#define POLL_TIME (20 * GST_MSECOND)
/* The floor may rise by this share of the audio's length. Cards are within a tenth of it. */
#define MOST_DRIFT 0.005
/* A backlog has been read once the latency has not fallen by this much for this long. */
#define LEAST_FALL (20 * GST_MSECOND)
#define SETTLING_TIME (500 * GST_MSECOND)

typedef struct {
  Decoder decoder;
  const Request *request;
  GstElement *pipeline, *sink;
  /* Buffers that have come and are not yet handed on, and what ended them. */
  GQueue held;
  GError *failure;
  /* How many samples have come, and how much time has been lost between them. */
  guint64 samples;
  GstClockTime lost;
  GstClockTimeDiff floor;
  /* Where the source's own timestamps expect the next buffer; and the held buffer before which they
   * jumped the most, and by how much. */
  GstClockTime expected;
  GstBuffer *after_jump;
  GstClockTimeDiff jump;
} Microphone;

/* Time that the machine spends suspended is lost too. */
static GstClockTimeDiff
now (void)
{
#ifdef CLOCK_BOOTTIME
  struct timespec time;

  if (clock_gettime (CLOCK_BOOTTIME, &time) == 0)
    return GST_TIMESPEC_TO_TIME (time);
#endif
  return g_get_monotonic_time () * GST_USECOND;
}

static GstClockTime
position (const Microphone *self)
{
  return self->lost +
      gst_util_uint64_scale_int (self->samples, GST_SECOND, self->decoder.info.rate);
}

static GstClockTimeDiff
latency (const Microphone *self)
{
  return now () - (GstClockTimeDiff) position (self);
}

static gboolean
goes_on (Microphone *self, Timeout *timeout)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (self->pipeline), GST_MESSAGE_ERROR);
  g_autoptr (GError) cause = NULL;

  if (message) {
    gst_message_parse_error (message, &cause, NULL);
    return FAIL (&self->failure, "it has failed: %s", cause->message);
  }
  if (gst_app_sink_is_eos (GST_APP_SINK (self->sink)))
    return FAIL (&self->failure, "it has gone away");
  return !g_atomic_int_get (self->request->interrupted) &&
      (!timeout_has_expired (timeout) || FAIL_STALLED (&self->failure));
}

static void
learn_format (Microphone *self, GstCaps *caps)
{
  Decoder *decoder = &self->decoder;

  gst_audio_info_from_caps (&decoder->info, caps);
  g_snprintf (decoder->description, sizeof decoder->description, "%d Hz", decoder->info.rate);
  gst_app_sink_set_caps (GST_APP_SINK (self->sink), caps);
}

/* Waits for a buffer, and holds it. Returns its duration, or 0 at the end. */
static GstClockTime
hold_next (Microphone *self)
{
  g_autoptr (GstSample) sample = NULL;
  Timeout timeout = { 0 };

  while (!self->failure &&
      !(sample = gst_app_sink_try_pull_sample (GST_APP_SINK (self->sink), POLL_TIME)) &&
      goes_on (self, &timeout))
    continue;
  if (!sample)
    return 0;
  if (self->samples == 0)
    learn_format (self, gst_sample_get_caps (sample));

  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (sample));
  GstClockTimeDiff jump = GST_CLOCK_DIFF (self->expected, GST_BUFFER_PTS (buffer));

  if (self->held.length == 0 || jump > self->jump + (GstClockTimeDiff) LEAST_FALL) {
    self->after_jump = buffer;
    self->jump = jump;
  }
  self->expected = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
  GST_BUFFER_PTS (buffer) = position (self);
  self->samples += gst_buffer_get_size (buffer) / self->decoder.info.bpf;
  GST_BUFFER_DURATION (buffer) = position (self) - GST_BUFFER_PTS (buffer);
  g_queue_push_tail (&self->held, buffer);
  return MAX (GST_BUFFER_DURATION (buffer), 1);
}

/* Reads on through any backlog. Returns the least latency. */
static GstClockTimeDiff
drain_backlog (Microphone *self)
{
  GstClockTimeDiff least = latency (self), marked = least, marked_at = now ();

  while (least > self->floor + (GstClockTimeDiff) LEAST_FALL &&
      now () < marked_at + (GstClockTimeDiff) SETTLING_TIME && hold_next (self)) {
    least = MIN (least, latency (self));
    if (least < marked - (GstClockTimeDiff) LEAST_FALL) {
      marked = least;
      marked_at = now ();
    }
  }
  return least;
}

static void
open_gap (Microphone *self, GstClockTime length)
{
  for (GList *each = g_queue_find (&self->held, self->after_jump); each; each = each->next)
    GST_BUFFER_PTS (each->data) += length;
  self->lost += length;
}

static void
take_more (Microphone *self)
{
  GstClockTime duration = hold_next (self);

  if (duration == 0)
    return;

  GstClockTimeDiff late = latency (self),
                   drift = (GstClockTimeDiff) (MOST_DRIFT * (double) duration);

  if (late - GAP_THRESHOLD > self->floor)
    late = drain_backlog (self);
  if (late - GAP_THRESHOLD > self->floor)
    open_gap (self, late - self->floor);
  else
    self->floor = MIN (late - drift, self->floor) + drift;
  self->decoder.clock_origin = g_get_real_time () * GST_USECOND - now () + self->floor;
}

static GstBuffer *
microphone_read (Decoder *decoder, GError **error)
{
  Microphone *self = (Microphone *) decoder;

  if (self->held.length == 0)
    take_more (self);
  if (self->held.length == 0 && self->failure)
    g_propagate_error (error, g_steal_pointer (&self->failure));
  return g_queue_pop_head (&self->held);
}

static void
microphone_free (Decoder *decoder)
{
  Microphone *self = (Microphone *) decoder;

  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  g_queue_clear_full (&self->held, (GDestroyNotify) gst_mini_object_unref);
  g_clear_error (&self->failure);
  gst_object_unref (self->sink);
  gst_object_unref (self->pipeline);
  g_free (self);
}

Decoder *
microphone_decoder_new (const Request *request, GError **error)
{
  GstElement *pipeline = gst_parse_launch_full (PIPELINE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (!pipeline)
    return NULL;

  g_autoptr (GstElement) source = gst_bin_get_by_name (gst_object_ref_sink (pipeline), "source");
  Microphone *self = g_new (Microphone, 1);

  *self = (Microphone){ .decoder = { .read = microphone_read,
                            .free = microphone_free,
                            .duration = GST_CLOCK_TIME_NONE },
    .request = request,
    .pipeline = pipeline,
    .sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink"),
    .floor = G_MAXINT64 };
  if (!has_device (source)) {
    microphone_free (&self->decoder);
    (void) FAIL (error, "there is no usable sound input");
    return NULL;
  }
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  return &self->decoder;
}
