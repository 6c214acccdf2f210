/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds an element's messages until their time on the pipeline's clock, and posts them from a
 * thread of its own. End-of-stream queues up behind them, so that the pipeline's EOS comes last. */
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
/* `end` is the timestamp at which the stream ends, or GST_CLOCK_TIME_NONE if it is not in time. */
void gst_radix2_scheduler_hold_eos (GstRadix2Scheduler *scheduler, GstEvent *eos, GstClockTime end);
gboolean gst_radix2_scheduler_is_empty (GstRadix2Scheduler *scheduler);
/* Sends all that is held, now. */
void gst_radix2_scheduler_release (GstRadix2Scheduler *scheduler);

/* For any thread. */

/* Follows flushes, new streams, latency and instant rate changes. Call it before passing `event`
 * on. */
void gst_radix2_scheduler_observe (GstRadix2Scheduler *scheduler, GstEvent *event);
void gst_radix2_scheduler_set_playing (GstRadix2Scheduler *scheduler, gboolean playing);
/* Drops all that is held and ends the thread, once streaming has stopped. */
void gst_radix2_scheduler_stop (GstRadix2Scheduler *scheduler);
