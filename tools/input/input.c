/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input.h"
#include "gaps.h"

#include "analysis/settings/measures.h"
#include "cli/error.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Reading */

/* Takes `buffer`. NULL if none of it is wanted. */
static GstBuffer *
cut (Input *input, GstBuffer *buffer)
{
  int bpf = input->decoder->info.bpf;
  guint64 start = to_samples (input, input->request.start), at = input->position;

  input->position += samples_in (input, buffer);

  guint64 from = MAX (at, start), to = MIN (input->position, to_samples (input, input->end));

  if (from >= to) {
    gst_buffer_unref (buffer);
    return NULL;
  }
  if (from > at || to < input->position)
    buffer = gst_audio_buffer_truncate (buffer, bpf, from - at, to - from);
  buffer = gst_buffer_make_writable (buffer);
  GST_BUFFER_PTS (buffer) = from == start ? input->request.start : to_time (input, from);
  GST_BUFFER_DURATION (buffer) = to_time (input, to) - to_time (input, from);
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_CORRUPTED);
  GST_BUFFER_FLAGS (buffer) |= input->after_gap ? GST_BUFFER_FLAG_DISCONT : 0;
  input->after_gap = FALSE;
  input->seconds_read += (double) (to - from) / input->decoder->info.rate;
  return buffer;
}

static void
check_end (Input *input, GError **error)
{
  Decoder *decoder = input->decoder;
  GstClockTime end = input->position ? to_time (input, input->position) : 0;

  if (*error && input->seconds_read > 0 && input_is_live (input)) {
    input->failure = g_steal_pointer (error);
    decoder->damaged = FALSE;
  } else if (decoder->duration_is_stated && end > 0) {
    decoder->damaged |= decoder->may_lack_end
        ? end + 10 * GST_MSECOND < decoder->duration
        : end + 2 * GAP_THRESHOLD < decoder->duration / 100 * 99;
  } else {
    decoder->damaged |= decoder->may_lack_end;
  }
}

GstBuffer *
input_read (Input *input, GError **error)
{
  GstBuffer *buffer = g_steal_pointer (&input->first);

  while (!buffer && !g_atomic_int_get (input->request.interrupted) &&
      (input->position == 0 || input->position < to_samples (input, input->end))) {
    if (!input->next && (input->next = input->decoder->read (input->decoder, error)))
      gaps_follow_times (input, input->next);
    if (!input->next) {
      check_end (input, error);
      break;
    }
    buffer =
        cut (input, input->silence ? gaps_make_silence (input) : g_steal_pointer (&input->next));
  }
  if (!buffer && input->damaged_at)
    gaps_warn_of_damage (input);
  return buffer;
}

GstClockTime
input_expected (const Input *input)
{
  GstClockTime end = MIN (input->decoder->duration, input->end);

  return end > input->request.start && GST_CLOCK_TIME_IS_VALID (end) ? end - input->request.start
                                                                     : GST_CLOCK_TIME_NONE;
}

/* Opening */

Request
input_request (const Options *options, const int *interrupted)
{
  return (Request){ .track = options->track,
    .start = options->start,
    .rate = options->as_whisper ? options->rate : 0,
    .mixes = options->as_whisper && options->mixes,
    .compresses = options->as_whisper,
    .keeps_order = options->counts_channels,
    .weighs_channels = r2_measures_overlap (options->measures,
        R2_MEASURES (R2_LUFS_M, R2_LUFS_S, R2_LUFS_I, R2_LRA)),
    .fills_gaps = g_strcmp0 (options->extension, "npy") == 0,
    .device = options->device,
    .interrupted = interrupted };
}

char *
input_path (const char *name)
{
  if (!strstr (name, "://") || g_file_test (name, G_FILE_TEST_EXISTS) || !gst_uri_is_valid (name))
    return g_strdup (name);
  return g_filename_from_uri (name, NULL, NULL);
}

/* Opening a pipe must not wait, as nothing could interrupt that. */
static gboolean
open_source (Source *source, const char *name, GError **error)
{
  struct stat status;

  source->path = input_path (name);
  if (!source->path) {
    source->uri = g_strdup (name);
    return TRUE;
  }
  source->descriptor = g_str_equal (name, "-")
      ? dup (STDIN_FILENO)
      : open (source->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (source->descriptor < 0 || fstat (source->descriptor, &status) != 0) {
    const char *cause = errno == ENOENT ? "there is no such file" : g_strerror (errno);

    return FAIL (error, "%s", cause);
  }
  if (isatty (source->descriptor))
    return FAIL (error, "it is a terminal; send audio through a pipe");
  source->bytes = S_ISREG (status.st_mode) && lseek (source->descriptor, 0, SEEK_CUR) == 0
      ? status.st_size
      : -1;
  return source->bytes != 0 || FAIL_AS (error, ERROR_NO_AUDIO, "the file is empty");
}

static gboolean
begin (Input *input, Decoder *decoder, GError **error)
{
  input->decoder = decoder;
  input->first = decoder ? input_read (input, error) : NULL;
  if (input->first && decoder->is_guess)
    g_async_queue_push (input->request.warnings,
        g_strdup_printf ("its format (%s) is only a guess; " RAW_PCM_ADVICE, decoder->description));
  if (input->first && input->request.weighs_channels && decoder->info.channels > 2 &&
      GST_AUDIO_INFO_IS_UNPOSITIONED (&decoder->info))
    g_async_queue_push (input->request.warnings,
        g_strdup_printf (
            "its %d channels have no positions that can be used, so loudness weighs them all alike",
            decoder->info.channels));
  if (!input->first && g_atomic_int_get (input->request.interrupted)) {
    g_clear_error (error);
    return FAIL (error, "interrupted before any audio was read");
  }
  if (input->first || !decoder || *error)
    return input->first != NULL;
  if (decoder->damaged)
    return FAIL (error, "it is truncated or damaged, and no audio could be read");
  if (input->position > to_samples (input, input->request.start))
    return FAIL (error, "there is no audio between --start and --end");
  return FAIL (error,
      input->position ? "the audio ends before --start" : "it holds no audio samples");
}

gboolean
input_open (Input *input, const char *name, const Request *request, GstClockTime end,
    GError **error)
{
  const Source *source = &input->source;
  g_autoptr (GError) second = NULL;

  *input = (Input){ .request = *request, .end = end, .after_gap = TRUE };
  input->source = (Source){ NULL, NULL, -1, -1 };
  input->request.warnings = g_async_queue_new_full (g_free);
  if (!name)
    return begin (input, microphone_decoder_new (&input->request, error), error);
  if (!open_source (&input->source, name, error))
    return FALSE;
#ifdef HAVE_FFMPEG
  if (source->path || g_regex_match_simple ("^https?:", name, 0, 0)) {
    /* FFmpeg has the last word unless it lacks the demuxer or the decoder. A pipe cannot be read
     * twice. */
    if (begin (input, ffmpeg_decoder_new (source, &input->request, error), error) ||
        ((*error)->code != ERROR_UNKNOWN_FORMAT && (*error)->code != ERROR_UNSUPPORTED) ||
        (source->path && source->bytes < 0))
      return *error == NULL;
    if (input->decoder)
      input->decoder->free (input->decoder);
  }
#endif
  if (begin (input, gstreamer_decoder_new (source, &input->request, &second), &second) ||
      second->code == ERROR_UNSUPPORTED || second->code == ERROR_STALLED || input->position > 0 ||
      (source->uri && second->code == ERROR_FAILED))
    g_clear_error (error);
  if (!*error)
    *error = g_steal_pointer (&second);
  return *error == NULL;
}

void
input_clear (Input *input)
{
  gst_clear_buffer (&input->first);
  gst_clear_buffer (&input->next);
  g_clear_pointer (&input->request.warnings, g_async_queue_unref);
  g_clear_error (&input->failure);
  if (input->decoder)
    input->decoder->free (input->decoder);
  if (input->source.path && input->source.descriptor >= 0)
    close (input->source.descriptor);
  g_free (input->source.path);
  g_free (input->source.uri);
}
