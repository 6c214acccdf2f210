/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A queue of items, and a thread that sends the oldest when it is due. Four things vary, each by
 * itself:
 *
 *   pace      PAUSED    messages wait; an event at the head of the queue still goes
 *             PLAYING   the oldest message waits on the clock
 *             SETTLING  after a flush while playing. The element stays in PLAYING with the old base
 *                       time until the sinks have prerolled, and nothing announces the new one, so
 *                       the thread polls until the pipeline has left its state change
 *             UNTIMED   the element was left in PAUSED while its audio plays, as GES leaves an
 *                       effect. It has no base time, so messages go at once
 *   flushing  from flush-start to flush-stop; the queue is empty, and what comes is dropped
 *   sender    who is sending an item, outside the lock: the thread, or another that cannot wait.
 *             One sends at a time, which keeps the order
 *   EOS held  the last item is EOS. Sinks would preroll on it, so they get a gap instead; if the
 *             pipeline then neither pauses nor lets the element play, everything is sent at once */
#include "scheduler.h"
#include "host.h"

#define BACKLOG_LIMIT_BYTES ((gsize) 64 << 20)
#define MESSAGE_OVERHEAD_BYTES 1024
#define SETTLING_POLL_US (2 * G_TIME_SPAN_MILLISECOND)
/* A state change takes less than this. One that takes twice as long is blamed on the held EOS. */
#define STATE_CHANGE_TIMEOUT_US (G_TIME_SPAN_SECOND / 2)
/* Audio that only prerolls fills its queues within this time. */
#define PREROLL_US (100 * G_TIME_SPAN_MILLISECOND)
/* The last message is due at least this long before a sink posts EOS, for the sake of a bus sync
 * handler, which sees that EOS before the scheduler does. */
#define LEAD_ON_EOS (5 * GST_MSECOND)
/* How long pulsesink's clock is left alone after a flush or a pause. With libpulse 15.99.1 to 16.1,
 * a reading just after the stream resumes can underflow, and the clock then stands still. */
#define QUIET_US (50 * G_TIME_SPAN_MILLISECOND)

typedef enum {
  PAUSED,
  SETTLING,
  PLAYING,
  UNTIMED
} Pace;

typedef struct {
  /* A message; or an event, which waits for nothing but the items before it. */
  GstMiniObject *object;
  /* GST_CLOCK_TIME_NONE: as soon as the pipeline plays. */
  GstClockTime running_time;
  gsize bytes;
} Item;

/* After an instant rate change the sinks run `multiplier` times as fast as our segment says, from
 * the moment that is `upstream_time` to us and `sink_time` to them. */
typedef struct {
  double multiplier;
  GstClockTime sink_time, upstream_time;
} RateChange;

struct GstRadix2Scheduler {
  GstElement *element;
  GstPad *srcpad;

  /* Guards all below. It is never held while posting, or while taking an object's lock. */
  GMutex lock;
  GCond changed;
  /* Counts changes, so that the thread can tell when what it worked out is stale. */
  guint version;
  /* The thread runs until `thread` is cleared, and has its own reference to the scheduler, because
   * a bus handler may shut the element down from that very thread. */
  GThread *thread;
  GstClockID wait;
  GQueue items;
  gsize bytes;
  /* The thread that is sending an item, and whether that is an event. */
  GThread *sender;
  gboolean sending_event;
  Pace pace;
  /* When the queue was last empty, and until when the clock is left alone. */
  gint64 held_since_us, quiet_until_us;
  gboolean flushing;
  /* While EOS is held: where the stream ends, when to check that the sinks have prerolled, and
   * whether the last check found that they had not. */
  GstClockTime end;
  gint64 deadline_us;
  gboolean looked_stuck;
  GstClockTime latency;
  RateChange rate_change;

  /* The streaming thread's, from the first EOS on: the pipeline's bus, and the handler that awaits
   * its EOS message. */
  GstBus *bus;
  gulong eos_handler;
};

GstRadix2Scheduler *
gst_radix2_scheduler_new (GstElement *element, GstPad *srcpad)
{
  GstRadix2Scheduler *self = g_atomic_rc_box_new0 (GstRadix2Scheduler);

  self->element = element;
  self->srcpad = srcpad;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  return self;
}

static void
clear_locks (gpointer data)
{
  GstRadix2Scheduler *self = data;

  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
}

static void
unref (gpointer scheduler, GClosure *closure)
{
  g_atomic_rc_box_release_full (scheduler, clear_locks);
}

void
gst_radix2_scheduler_free (GstRadix2Scheduler *scheduler)
{
  gst_radix2_scheduler_stop (scheduler);
  unref (scheduler, NULL);
}

/* With the lock held */

static void
wake (GstRadix2Scheduler *self)
{
  self->version++;
  if (self->wait)
    gst_clock_id_unschedule (self->wait);
  g_cond_broadcast (&self->changed);
}

static gboolean
holds_eos (GstRadix2Scheduler *self)
{
  const Item *newest = g_queue_peek_tail (&self->items);

  return newest && GST_IS_EVENT (newest->object) &&
      GST_EVENT_TYPE (newest->object) == GST_EVENT_EOS;
}

static GstMiniObject *
pop (GstRadix2Scheduler *self)
{
  g_autofree Item *item = g_queue_pop_head (&self->items);

  self->bytes -= item->bytes;
  if (self->items.length == 0)
    self->deadline_us = 0;
  return item->object;
}

static void
drop_all (GstRadix2Scheduler *self)
{
  while (self->items.length > 0)
    gst_mini_object_unref (pop (self));
  self->rate_change = (RateChange){ 0 };
}

static void
send_oldest (GstRadix2Scheduler *self)
{
  GstMiniObject *object = pop (self);
  gboolean is_event = GST_IS_EVENT (object);

  self->sender = g_thread_self ();
  self->sending_event = is_event;
  wake (self);
  g_mutex_unlock (&self->lock);
  if (is_event)
    gst_pad_push_event (self->srcpad, GST_EVENT (object));
  else
    gst_element_post_message (self->element, GST_MESSAGE (object));
  g_mutex_lock (&self->lock);
  self->sender = NULL;
  self->sending_event = FALSE;
  wake (self);
}

/* Sends the oldest items until at most `bytes` are held and none is on its way. */
static void
send_down_to (GstRadix2Scheduler *self, gsize bytes)
{
  while (!self->flushing && (self->bytes > bytes || (bytes == 0 && self->sender))) {
    if (self->sender)
      g_cond_wait (&self->changed, &self->lock);
    else
      send_oldest (self);
  }
}

static GstClockTime
time_at_sinks (const GstRadix2Scheduler *self, GstClockTime running_time)
{
  const RateChange *change = &self->rate_change;

  if (change->multiplier > 0) {
    double since = ((double) running_time - (double) change->upstream_time) / change->multiplier;

    running_time = (GstClockTime) CLAMP ((double) change->sink_time + since, 0, 0x1p62);
  }
  return running_time + self->latency;
}

/* The thread */

/* Some elements give their sink nothing to preroll on until EOS. Early is better than never. A
 * pipeline that is only just resuming looks the same, so it has to look stuck twice. */
static void
release_if_stuck (GstRadix2Scheduler *self)
{
  self->deadline_us = 0;
  g_mutex_unlock (&self->lock);

  GstState state = gst_radix2_pipeline_state (self->element);

  g_mutex_lock (&self->lock);
  if (state == GST_STATE_PAUSED || !holds_eos (self) || self->deadline_us || self->pace == PLAYING)
    return;
  if (self->looked_stuck)
    send_down_to (self, 0);
  else
    self->deadline_us = g_get_monotonic_time () + STATE_CHANGE_TIMEOUT_US;
  self->looked_stuck = !self->looked_stuck;
}

static gboolean
is_pulse_clock (GstClock *clock)
{
  return g_strcmp0 (GST_OBJECT_NAME (clock), "GstPulseSinkClock") == 0;
}

/* Returns TRUE when the message is due, and FALSE as soon as anything changes. */
static gboolean
wait_for_message (GstRadix2Scheduler *self, GstClockTime running_time)
{
  guint version = self->version;
  gboolean settling = self->pace == SETTLING;

  g_mutex_unlock (&self->lock);
  settling = settling && gst_radix2_pipeline_state (self->element) == GST_STATE_VOID_PENDING;

  g_autoptr (GstClock) clock = gst_element_get_clock (self->element);
  GstClockTime base_time = gst_element_get_base_time (self->element);

  g_mutex_lock (&self->lock);
  if (version != self->version)
    return FALSE;
  if (self->pace == SETTLING && !settling)
    self->quiet_until_us = g_get_monotonic_time () + QUIET_US;
  self->pace = settling ? SETTLING : PLAYING;
  if (settling) {
    g_cond_wait_until (&self->changed, &self->lock, g_get_monotonic_time () + SETTLING_POLL_US);
    return FALSE;
  }
  if (!clock || !GST_CLOCK_TIME_IS_VALID (running_time))
    return TRUE;
  if (g_get_monotonic_time () < self->quiet_until_us && is_pulse_clock (clock)) {
    g_cond_wait_until (&self->changed, &self->lock, self->quiet_until_us);
    return FALSE;
  }

  GstClockTime due = base_time + time_at_sinks (self, running_time);
  GstClockID wait = self->wait = gst_clock_new_single_shot_id (clock, MIN (due, G_MAXINT64));

  g_mutex_unlock (&self->lock);
  gst_clock_id_wait (wait, NULL);

  gboolean same_base_time = base_time == gst_element_get_base_time (self->element);

  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->wait, gst_clock_id_unref);
  return same_base_time && version == self->version;
}

static void
send_oldest_when_due (GstRadix2Scheduler *self)
{
  const Item *oldest = g_queue_peek_head (&self->items);

  if (GST_IS_EVENT (oldest->object) || self->pace == UNTIMED ||
      wait_for_message (self, oldest->running_time))
    send_oldest (self);
}

static gpointer
run (gpointer data)
{
  GstRadix2Scheduler *self = data;

  g_mutex_lock (&self->lock);
  while (self->thread == g_thread_self ()) {
    const Item *oldest = self->sender ? NULL : g_queue_peek_head (&self->items);

    if (oldest && self->deadline_us && g_get_monotonic_time () >= self->deadline_us)
      release_if_stuck (self);
    else if (oldest && (self->pace != PAUSED || GST_IS_EVENT (oldest->object)))
      send_oldest_when_due (self);
    else if (oldest && self->deadline_us)
      g_cond_wait_until (&self->changed, &self->lock, self->deadline_us);
    else
      g_cond_wait (&self->changed, &self->lock);
  }
  g_mutex_unlock (&self->lock);
  unref (self, NULL);
  return NULL;
}

/* The interface */

static Item *
item_new (void *object, GstClockTime running_time, gsize bytes)
{
  return g_memdup2 (&(Item){ object, running_time, bytes }, sizeof (Item));
}

/* With the lock held. Returns FALSE if a flush dropped the object instead. */
static gboolean
hold (GstRadix2Scheduler *self, void *object, GstClockTime running_time, gsize bytes)
{
  if (self->flushing) {
    gst_mini_object_unref (object);
    return FALSE;
  }
  if (self->items.length == 0)
    self->held_since_us = g_get_monotonic_time ();
  g_queue_push_tail (&self->items, item_new (object, running_time, bytes));
  self->bytes += bytes;
  g_cond_broadcast (&self->changed);
  return TRUE;
}

/* With the lock held. */
static void
check_if_left_paused (GstRadix2Scheduler *self)
{
  if (self->pace != PAUSED || g_get_monotonic_time () < self->held_since_us + PREROLL_US)
    return;
  g_mutex_unlock (&self->lock);

  gboolean plays = gst_radix2_pipeline_state (self->element) == GST_STATE_PLAYING;

  g_mutex_lock (&self->lock);
  if (plays && self->pace == PAUSED) {
    self->pace = UNTIMED;
    wake (self);
  }
}

void
gst_radix2_scheduler_hold (GstRadix2Scheduler *scheduler, GstMessage *message,
    GstClockTime running_time, gsize bytes)
{
  bytes += MESSAGE_OVERHEAD_BYTES;
  g_mutex_lock (&scheduler->lock);
  send_down_to (scheduler, BACKLOG_LIMIT_BYTES - MIN (bytes, BACKLOG_LIMIT_BYTES));
  if (hold (scheduler, message, running_time, bytes))
    check_if_left_paused (scheduler);
  if (!scheduler->thread)
    scheduler->thread =
        g_thread_try_new ("radix2-messages", run, g_atomic_rc_box_acquire (scheduler), NULL);
  if (!scheduler->thread) {
    g_atomic_rc_box_release (scheduler);
    send_down_to (scheduler, 0);
  }
  g_mutex_unlock (&scheduler->lock);
}

/* The bus calls this handler before it queues the pipeline's EOS message, in a thread that holds a
 * sink's locks. Another sender may be in a bus handler that needs those, so it is awaited only so
 * long. */
static void
precede_eos_message (GstBus *bus, GstMessage *message, GstRadix2Scheduler *self)
{
  gint64 deadline_us = g_get_monotonic_time () + STATE_CHANGE_TIMEOUT_US;

  g_mutex_lock (&self->lock);
  while ((self->items.length > 0 || self->sender) && self->sender != g_thread_self ()) {
    if (!self->sender)
      send_oldest (self);
    else if (!g_cond_wait_until (&self->changed, &self->lock, deadline_us))
      break;
  }
  g_mutex_unlock (&self->lock);
}

static void
await_eos_message (GstRadix2Scheduler *self)
{
  g_autoptr (GstElement) pipeline = gst_radix2_pipeline_of (self->element);

  if (self->bus || !(self->bus = gst_element_get_bus (pipeline)))
    return;
  self->eos_handler = g_signal_connect_data (self->bus, "sync-message::eos",
      G_CALLBACK (precede_eos_message), g_atomic_rc_box_acquire (self), unref, 0);
  gst_bus_enable_sync_message_emission (self->bus);
}

void
gst_radix2_scheduler_finish_by (GstRadix2Scheduler *scheduler, GstClockTime running_time)
{
  GstClockTime latest = running_time - MIN (running_time, LEAD_ON_EOS);

  await_eos_message (scheduler);
  g_mutex_lock (&scheduler->lock);
  for (GList *each = scheduler->items.head; each; each = each->next) {
    Item *item = each->data;

    if (GST_CLOCK_TIME_IS_VALID (item->running_time))
      item->running_time = MIN (item->running_time, latest);
  }
  wake (scheduler);
  g_mutex_unlock (&scheduler->lock);
}

/* Sinks that are asked to pause need something to preroll on. */
static void
help_to_preroll (GstRadix2Scheduler *self)
{
  if (GST_CLOCK_TIME_IS_VALID (self->end))
    g_queue_push_head (&self->items,
        item_new (gst_event_new_gap (self->end, 0), GST_CLOCK_TIME_NONE, 0));
  self->deadline_us = g_get_monotonic_time () + STATE_CHANGE_TIMEOUT_US;
  wake (self);
}

void
gst_radix2_scheduler_hold_eos (GstRadix2Scheduler *scheduler, GstEvent *eos, GstClockTime end)
{
  await_eos_message (scheduler);
  /* An audio sink that has not filled its buffer starts playing, and so starts its clock, only on
   * EOS or a gap. */
  if (GST_CLOCK_TIME_IS_VALID (end))
    gst_pad_push_event (scheduler->srcpad, gst_event_new_gap (end, 0));

  g_mutex_lock (&scheduler->lock);
  if (hold (scheduler, eos, GST_CLOCK_TIME_NONE, 1)) {
    scheduler->end = end;
    scheduler->looked_stuck = FALSE;
    scheduler->deadline_us = g_get_monotonic_time () + STATE_CHANGE_TIMEOUT_US;
    if (scheduler->pace == PAUSED)
      help_to_preroll (scheduler);
  }
  g_mutex_unlock (&scheduler->lock);
}

gboolean
gst_radix2_scheduler_is_empty (GstRadix2Scheduler *scheduler)
{
  g_mutex_lock (&scheduler->lock);

  gboolean empty = scheduler->items.length == 0 && !scheduler->sender;

  g_mutex_unlock (&scheduler->lock);
  return empty;
}

void
gst_radix2_scheduler_release (GstRadix2Scheduler *scheduler)
{
  g_mutex_lock (&scheduler->lock);
  send_down_to (scheduler, 0);
  g_mutex_unlock (&scheduler->lock);
}

void
gst_radix2_scheduler_observe (GstRadix2Scheduler *scheduler, GstEvent *event)
{
  RateChange *change = &scheduler->rate_change;

  g_mutex_lock (&scheduler->lock);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      drop_all (scheduler);
      scheduler->flushing = GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START;
      scheduler->pace = scheduler->pace == PLAYING ? SETTLING : scheduler->pace;
      wake (scheduler);
      /* An EOS from before the flush must not arrive after it. */
      while (!scheduler->flushing && scheduler->sending_event &&
          scheduler->sender != g_thread_self ())
        g_cond_wait (&scheduler->changed, &scheduler->lock);
      break;
    case GST_EVENT_STREAM_START:
      /* A held EOS must not follow the next stream's start. */
      if (holds_eos (scheduler) || scheduler->sending_event)
        send_down_to (scheduler, 0);
      break;
    case GST_EVENT_LATENCY:
      gst_event_parse_latency (event, &scheduler->latency);
      wake (scheduler);
      break;
    case GST_EVENT_INSTANT_RATE_SYNC_TIME:
      gst_event_parse_instant_rate_sync_time (event, &change->multiplier, &change->sink_time,
          &change->upstream_time);
      wake (scheduler);
      break;
    default:
      break;
  }
  g_mutex_unlock (&scheduler->lock);
}

void
gst_radix2_scheduler_set_playing (GstRadix2Scheduler *scheduler, gboolean playing)
{
  g_mutex_lock (&scheduler->lock);
  scheduler->pace = playing ? PLAYING : PAUSED;
  scheduler->looked_stuck = FALSE;
  if (playing)
    scheduler->quiet_until_us = g_get_monotonic_time () + QUIET_US;
  if (!playing && holds_eos (scheduler))
    help_to_preroll (scheduler);
  wake (scheduler);
  g_mutex_unlock (&scheduler->lock);
}

/* The pipeline itself posts the messages, because GES drops the messages of a clip that it is
 * stopping. */
static void
post_if_pipeline_goes_on (GstElement *element, GQueue *objects)
{
  g_autoptr (GstElement) pipeline = gst_radix2_pipeline_of (element);

  GST_OBJECT_LOCK (pipeline);
  gboolean goes_on = GST_STATE_TARGET (pipeline) >= GST_STATE_PAUSED;
  GST_OBJECT_UNLOCK (pipeline);

  for (GstMiniObject *object; (object = g_queue_pop_head (objects));) {
    if (goes_on && GST_IS_MESSAGE (object))
      gst_element_post_message (pipeline, GST_MESSAGE (object));
    else
      gst_mini_object_unref (object);
  }
}

void
gst_radix2_scheduler_stop (GstRadix2Scheduler *scheduler)
{
  GQueue left = G_QUEUE_INIT;

  if (scheduler->bus) {
    gst_bus_disable_sync_message_emission (scheduler->bus);
    g_signal_handler_disconnect (scheduler->bus, scheduler->eos_handler);
    gst_clear_object (&scheduler->bus);
  }
  g_mutex_lock (&scheduler->lock);

  GThread *thread = g_steal_pointer (&scheduler->thread);

  while (scheduler->items.length > 0)
    g_queue_push_tail (&left, pop (scheduler));
  scheduler->pace = scheduler->pace == UNTIMED ? PAUSED : scheduler->pace;
  scheduler->flushing = FALSE;
  scheduler->latency = 0;
  scheduler->rate_change = (RateChange){ 0 };
  wake (scheduler);
  g_mutex_unlock (&scheduler->lock);
  if (thread == g_thread_self ())
    g_thread_unref (thread);
  else if (thread)
    g_thread_join (thread);
  if (left.length > 0)
    post_if_pipeline_goes_on (scheduler->element, &left);
}
