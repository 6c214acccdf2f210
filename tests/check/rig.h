/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element in a GstHarness with a bus, and signals to feed it. */
#pragma once

#include <gst/audio/audio.h>
#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <math.h>

#define RATE 48000
#define FOREVER "interval=18446744073709551615"
#define SPECTRUM_F32 "application/x-spectrum, format=" GST_AUDIO_NE (F32)
/* The frequency of a bin at the default size. */
#define BIN(k) ((k) * (double) RATE / 2048)

/* The check library's own fail_unless() writes to a file each time that it passes, which is too
 * slow for every value. */
#undef fail_unless
#define fail_unless(condition, ...) \
  G_STMT_START \
  { \
    if (!(condition)) \
      ck_abort_msg ("Failed. " __VA_ARGS__); \
  } \
  G_STMT_END

#define assert_near(got, expected, tolerance) \
  G_STMT_START \
  { \
    double got_ = (got), expected_ = (expected); \
    fail_unless (fabs (got_ - expected_) <= (tolerance), "%s is %.9g, not %.9g", #got, got_, \
        expected_); \
  } \
  G_STMT_END

typedef struct {
  GstHarness *harness;
  GstElement *element;
  GstBus *bus;
  GstAudioInfo info;
  /* Where the next pushed audio goes. */
  GstClockTime origin;
  guint64 pushed;
} Rig;

/* `description` is one element with properties. With no caps yet. */
Rig *rig_new_bare (const char *description, ...) G_GNUC_PRINTF (1, 2);
/* With interleaved float caps. */
Rig *rig_new (int rate, int channels, const char *description, ...) G_GNUC_PRINTF (3, 4);
void rig_free (Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

gboolean rig_set_format (Rig *rig, GstAudioFormat format, GstAudioLayout layout, int rate,
    int channels);
gboolean rig_set_caps (Rig *rig, GstCaps *caps);
void rig_set (Rig *rig, const char *property, const char *value);
void rig_jump (Rig *rig, GstClockTime time);
void rig_segment (Rig *rig, double rate, GstClockTime start, GstClockTime stop, GstClockTime time,
    GstClockTime base);
/* Ends with a new segment from 0. */
void rig_flush (Rig *rig);
void rig_eos (Rig *rig);

/* A copy of `samples` instants of audio, stamped to follow the last. NULL data is silence. */
GstBuffer *rig_buffer (Rig *rig, const void *data, size_t samples);
void rig_push (Rig *rig, const void *data, size_t samples);

/* The next spectrum message, which lasts as long as the rig; NULL if there is none. */
const GstStructure *rig_message (Rig *rig);
guint rig_count (Rig *rig, GstMessageType type);
/* There must be a message of this type, GST_MESSAGE_ERROR or _WARNING, that has these words. */
void rig_expect (Rig *rig, GstMessageType type, const char *words, const char *more_words);
/* The values of all buffers that have come out. */
GArray *rig_drain (Rig *rig);
double rig_frequency (Rig *rig, guint band);

/* Analyses float audio to its end, and returns all the results' values. */
GArray *analyse (const char *properties, int channels, const float *audio, size_t samples);

guint64 field_time (const GstStructure *message, const char *name);
double field_double (const GstStructure *message, const char *name);
int field_int (const GstStructure *message, const char *name);
/* A `magnitude` or `phase` field of any format, flattened. */
GArray *field_values (const GstStructure *message, const char *name);

#define AT(array, i) g_array_index (array, float, i)

float *tone (size_t samples, double hz, double amplitude);
void add_tone (float *audio, size_t samples, double hz, double amplitude, double phase);
/* Uniform in -0.5 to 0.5. */
float *noise (size_t samples, guint32 seed);

/* A suite with one case, whose timeout allows for the sanitizers. */
Suite *rig_suite (const char *name, TCase **tests);
