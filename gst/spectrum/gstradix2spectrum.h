/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum's state, for the files that share its work. Each calls only those below it:
 *
 *   gstradix2spectrum.c   the type, its life cycle, and setting properties
 *   configuration.c       putting changed properties and formats into force
 *   events.c              events and queries
 *   negotiation.c         pads, caps and latency
 *   streams.c             where one stream gives way to the next
 *   runs.c                audio in, results out */
#pragma once

#include "delivery.h"

#include "base/elements.h"
#include "base/filter.h"

#define GST_CAT_DEFAULT gst_radix2_debug
#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (g_type_class_peek (GST_TYPE_RADIX2_FILTER))

G_DECLARE_FINAL_TYPE (GstRadix2Spectrum, gst_radix2_spectrum, GST, RADIX2_SPECTRUM, GstRadix2Filter)

/* Each state has more in place than the one before it. */
typedef enum {
  /* No audio format has come yet, or the settings were an error. */
  GST_RADIX2_UNCONFIGURED,
  /* The settings do not fit, and with strict=false the audio passes through unanalysed. */
  GST_RADIX2_SUSPENDED,
  /* The settings are in force, but downstream has not agreed to what they give. */
  GST_RADIX2_UNNEGOTIATED,
  /* A run can begin. */
  GST_RADIX2_IDLE,
  /* A run is under way. No other state has results. */
  GST_RADIX2_RUNNING
} GstRadix2State;

typedef enum {
  GST_RADIX2_NO_STREAM_START,
  GST_RADIX2_REPEATED_ID,
  GST_RADIX2_NEW_ID
} GstRadix2StreamStart;

typedef struct {
  /* NULL before the first stream, and after EOS. */
  char *id;
  /* The stream-start that has yet to take effect, and for a repeated id the stream time at which it
   * came, which may be GST_CLOCK_TIME_NONE. */
  GstRadix2StreamStart pending;
  GstClockTime reached;
  /* NULL, or the audio since a new id, which may be of either stream. */
  GstBufferList *undecided;
} GstRadix2Stream;

struct _GstRadix2Spectrum {
  GstRadix2Filter parent;

  /* Under the object lock. Properties are set in `staged`, and `committed` when the whole
   * g_object_set() is done, so that two which must agree can change together. */
  GstRadix2SpectrumProperties staged, committed;
  /* How many values have been staged, how many of those are committed, and the last one's thread.
   */
  guint writes, committed_writes;
  GThread *writer;
  /* The audio's rate, or 0. Only the streaming thread writes it. */
  int rate;
  R2Scale scale;
  GstClockTime delay;
  /* Atomic: `committed` or the format has changed since the last update. */
  int outdated;
  /* Atomic: sinks may be waiting for something to preroll on. */
  int sinks_wait;
  /* Atomic: the element has played since it was last stopped. */
  int has_played;
  /* Atomic: `reset` has been emitted since the last samples were analysed. */
  int reset_pending;

  /* The streaming thread's. */
  GstRadix2SpectrumProperties active;
  int channels;
  guint integer_bits;
  GstRadix2State state;
  /* While the element is suspended: why the settings do not fit. */
  char *settings_error;
  /* How a run would start that began with the next sample. Audio makes it R2_START_SEAMLESS, and
   * each break can only loosen it. */
  R2Start next_start;
  /* The running time from which no audio has come; GST_CLOCK_TIME_NONE until the programme has had
   * audio or a GAP event. And whether the last audio went unanalysed. */
  GstClockTime empty_since;
  gboolean has_skipped;
  GstRadix2Stream stream;
  /* R2Notice bits, for the settings and the output in force. */
  guint delivery_notices;
  R2Config config;
  R2Analyser *analyser;
  GstRadix2Timeline timeline;
  GstRadix2Delivery delivery;
};

extern GParamSpec *gst_radix2_spectrum_frequencies_pspec;

/* Each function fills in the virtual methods that its file has. */
void gst_radix2_spectrum_class_init_configuration (GstRadix2SpectrumClass *klass);
void gst_radix2_spectrum_class_init_negotiation (GstRadix2SpectrumClass *klass);
void gst_radix2_spectrum_class_init_events (GstRadix2SpectrumClass *klass);
void gst_radix2_spectrum_class_init_streams (GstRadix2SpectrumClass *klass);
void gst_radix2_spectrum_class_init_runs (GstRadix2SpectrumClass *klass);

/* After new settings or a new output: tells the application of new frequencies, and the pipeline of
 * a new latency, and notes what the next buffer must warn of. */
void gst_radix2_spectrum_announce (GstRadix2Spectrum *self);
/* Narrows the answer to upstream's caps query. */
void gst_radix2_spectrum_ask_for_rate (GstRadix2Spectrum *self, GstQuery *query);
/* Whether the audio would go on downstream with that `output`. */
gboolean gst_radix2_spectrum_can_pass_audio (GstRadix2Spectrum *self, GstRadix2Output output);
gboolean gst_radix2_spectrum_handle_caps (GstRadix2Spectrum *self, GstEvent *event);
/* For each event from upstream, before it is handled. */
void gst_radix2_spectrum_follow_stream (GstRadix2Spectrum *self, GstEvent *event);
void gst_radix2_spectrum_clear_stream (GstRadix2Spectrum *self);
/* Ending a run delivers what it has gathered; dropping it does not. Both may be called between
 * runs. The next run starts as `next` says, or more loosely. The cause is for the log. */
GstFlowReturn gst_radix2_spectrum_end_run (GstRadix2Spectrum *self, R2Start next,
    const char *cause);
void gst_radix2_spectrum_drop_run (GstRadix2Spectrum *self, R2Start next);
GstFlowReturn gst_radix2_spectrum_end_stream (GstRadix2Spectrum *self);
/* Between runs: loudness and tempo start again. */
void gst_radix2_spectrum_forget (GstRadix2Spectrum *self, const char *cause,
    gboolean keeps_auto_gain);
