/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder for the microphone. Its audio is timed by its samples, and checked against the clock.
 *
 * A buffer's latency is the clock's time less the stream's. Its least value, the floor, moves only
 * as slowly as a card's crystal drifts. A backlog raises the latency until it has been read; lost
 * audio raises it for good. */
#include "decoder.h"
#include "timeout.h"

#include "cli/error.h"
#include "cli/terminal.h"

#include <time.h>

/* The floor may rise by this share of the audio's length. Cards are within a tenth of it. */
#define MOST_DRIFT 0.005
/* A backlog has been read once the latency has not fallen by this much for this long. */
#define LEAST_FALL (20 * GST_MSECOND)
#define SETTLING_TIME (500 * GST_MSECOND)
#define MAY_HAVE_MOVED "radix2-may-have-moved"

typedef struct {
  Decoder decoder;
  const Request *request;
  /* The sound input, and its audio as its element times it. */
  SoundInput input;
  Decoder *device;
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

static void
announce_format (Microphone *self)
{
  Decoder *decoder = &self->decoder;
  const GstAudioInfo *info = &self->device->info;

  decoder->info = *info;
  if (self->input.is_unpositioned) {
    decoder->info.flags |= GST_AUDIO_FLAG_UNPOSITIONED;
    for (int channel = 0; channel < info->channels; channel++)
      decoder->info.position[channel] = GST_AUDIO_CHANNEL_POSITION_NONE;
  }
  decoder->coding = (Coding){ "PCM", info->rate, info->finfo->depth, info->channels, FALSE };
  g_snprintf (decoder->description, sizeof decoder->description, "%d Hz, %d bits%s, %d channel%s",
      info->rate, info->finfo->depth, GST_AUDIO_INFO_IS_FLOAT (info) ? " (float)" : "",
      info->channels, info->channels > 1 ? "s" : "");
  terminal_say ("recording %s: %s", self->input.label, decoder->description);
}

/* PulseAudio moves a stream whose input goes away, and pulsesrc cannot forbid that. */
static void
on_device_change (GObject *source)
{
  g_object_set_data (source, MAY_HAVE_MOVED, source);
}

static gboolean
check_place (const SoundInput *input, GError **error)
{
  g_autofree char *id = NULL;

  if (g_object_steal_data (G_OBJECT (input->source), MAY_HAVE_MOVED))
    g_object_get (input->source, "current-device", &id, NULL);
  return !id || g_str_equal (id, input->id) ||
      FAIL (error, "the sound server moved the recording from %s to %s", input->id, id);
}

/* Waits for a buffer, and holds it. Returns its duration, or 0 at the end. */
static GstClockTime
hold_next (Microphone *self)
{
  if (self->failure)
    return 0;

  /* A source may open its device only now, and print why it cannot. */
  if (self->samples == 0)
    terminal_mute_libraries ();

  GstBuffer *buffer = self->device->read (self->device, &self->failure);

  if (self->samples == 0)
    terminal_unmute_libraries ();
  if (buffer && !check_place (&self->input, &self->failure))
    gst_clear_buffer (&buffer);
  if (self->failure)
    g_prefix_error (&self->failure, self->samples ? "it has failed: " : "it cannot be opened: ");
  else if (!buffer && !g_atomic_int_get (self->request->interrupted))
    (void) FAIL (&self->failure, "it has gone away");
  if (!buffer)
    return 0;
  if (self->samples == 0)
    announce_format (self);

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

  self->device->free (self->device);
  g_queue_clear_full (&self->held, (GDestroyNotify) gst_mini_object_unref);
  g_clear_error (&self->failure);
  sound_input_clear (&self->input);
  g_free (self);
}

typedef struct {
  char *name;
  SoundInput input;
  GError *error;
} Opening;

static gpointer
open_input (gpointer data)
{
  Opening *opening = data;

  if (!devices_open (&opening->input, opening->name, &opening->error))
    sound_input_clear (&opening->input);
  g_free (opening->name);
  return NULL;
}

Decoder *
microphone_decoder_new (const Request *request, GError **error)
{
  Opening *opening = g_new0 (Opening, 1);

  opening->name = g_strdup (request->device);
  if (!timeout_await (open_input, opening, request->interrupted, error))
    return NULL;

  SoundInput input = opening->input;

  *error = opening->error;
  g_free (opening);
  if (*error)
    return NULL;
  g_signal_connect (input.source, "notify::current-device", G_CALLBACK (on_device_change), NULL);

  Decoder *device = gstreamer_decoder_for_device (&input, request, error);

  if (!device) {
    sound_input_clear (&input);
    return NULL;
  }

  Microphone *self = g_new (Microphone, 1);

  *self = (Microphone){ .decoder = { .read = microphone_read,
                            .free = microphone_free,
                            .duration = GST_CLOCK_TIME_NONE },
    .request = request,
    .device = device,
    .input = input,
    .floor = G_MAXINT64 };
  return &self->decoder;
}
