/* An element that makes whatever a decoder gives into one plain stream: on one timeline across
 * chained streams, timed by its samples, without the encoder's delay, and cut to the part that was
 * asked for. */
#pragma once

#include "source.h"

#include <gst/audio/audio.h>

/* Application messages: the pipeline's owner is to call feed_seek(); the stream has ended with
 * nothing sent on, not even EOS. */
#define FEED_WANTS_SEEK "feed-wants-seek"
#define FEED_IS_EMPTY "feed-is-empty"

G_DECLARE_FINAL_TYPE (Feed, feed, TOOL, FEED, GstElement)

/* Called from the streaming thread before any audio goes on, with its likely duration. */
typedef void (*FeedBegins) (const GstAudioInfo *info, GstClockTime duration, gpointer data);

/* `source` must outlive it, and `end` may be GST_CLOCK_TIME_NONE. */
GstElement *feed_new (const Source *source, GstClockTime start, GstClockTime end, FeedBegins begins,
    gpointer data);

void feed_seek (Feed *self);
/* Ends the stream where it has got to. */
void feed_stop (Feed *self);

/* For any thread: how much audio has gone on, and how much there should be, or GST_CLOCK_TIME_NONE.
 */
GstClockTime feed_delivered (Feed *self);
GstClockTime feed_expected (Feed *self);
