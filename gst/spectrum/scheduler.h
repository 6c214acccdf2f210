/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds an element's messages until their time on the pipeline's clock, and posts them from a
 * thread of its own. All of them come before the pipeline's EOS message. */
#pragma once

#include <gst/gst.h>

typedef struct GstRadix2Scheduler GstRadix2Scheduler;

/* `element` owns the scheduler, and `srcpad` is where end-of-stream goes. */
GstRadix2Scheduler *gst_radix2_scheduler_new (GstElement *element, GstPad *srcpad);
void gst_radix2_scheduler_free (GstRadix2Scheduler *scheduler);

/* For the streaming thread. */

/* Takes a message of about `bytes`. If too much is held, the oldest are posted early. */
void gst_radix2_scheduler_hold (GstRadix2Scheduler *scheduler, GstMessage *message,
    GstClockTime running_time, gsize bytes);
/* For an EOS that goes on ahead of the messages, to a sink that plays up to `running_time`. */
void gst_radix2_scheduler_finish_by (GstRadix2Scheduler *scheduler, GstClockTime running_time);
/* Queues EOS behind the messages. `end` is the timestamp at which the stream ends, or
 * GST_CLOCK_TIME_NONE if it is not in time. */
void gst_radix2_scheduler_hold_eos (GstRadix2Scheduler *scheduler, GstEvent *eos, GstClockTime end);
gboolean gst_radix2_scheduler_is_empty (GstRadix2Scheduler *scheduler);
/* Sends all that is held, now. */
void gst_radix2_scheduler_release (GstRadix2Scheduler *scheduler);

/* For any thread. */

/* Follows flushes, new streams, latency and instant rate changes. Call it before passing `event`
 * on. */
void gst_radix2_scheduler_observe (GstRadix2Scheduler *scheduler, GstEvent *event);
void gst_radix2_scheduler_set_playing (GstRadix2Scheduler *scheduler, gboolean playing);
/* Ends the thread, once streaming has stopped. What is held is posted if the pipeline goes on
 * without the element, and otherwise dropped. */
void gst_radix2_scheduler_stop (GstRadix2Scheduler *scheduler);
