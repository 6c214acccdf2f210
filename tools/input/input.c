#include "input.h"
#include "cli/error.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static guint64
to_samples (const Input *input, GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (time)
      ? gst_util_uint64_scale_int_round (time, input->decoder->info.rate, GST_SECOND)
      : G_MAXUINT64;
}

static GstClockTime
to_time (const Input *input, guint64 samples)
{
  return gst_util_uint64_scale_int (samples, GST_SECOND, input->decoder->info.rate);
}

/* Reading */

static guint64
samples_in (const Input *input, GstBuffer *buffer)
{
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);

  return meta ? meta->samples : gst_buffer_get_size (buffer) / input->decoder->info.bpf;
}

/* Only a jump ahead is taken from the container's times. Where a packet or a block holds several
 * frames, only the first has a time. */
static void
follow_times (Input *input, GstBuffer *buffer)
{
  GstClockTime time = GST_BUFFER_PTS (buffer);

  if (!GST_CLOCK_TIME_IS_VALID (input->next_pts))
    return;
  if (!GST_BUFFER_PTS_IS_VALID (buffer) || !GST_BUFFER_DURATION_IS_VALID (buffer)) {
    input->next_pts += to_time (input, samples_in (input, buffer));
    return;
  }
  if (time > input->next_pts + GAP_THRESHOLD) {
    input->position += to_samples (input, time - input->next_pts);
    input->after_gap = TRUE;
    input->skipped = time - input->next_pts;
  }
  input->next_pts = time + GAP_THRESHOLD < input->next_pts ? GST_CLOCK_TIME_NONE
                                                           : time + GST_BUFFER_DURATION (buffer);
}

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
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_FLAGS (buffer) |= input->after_gap ? GST_BUFFER_FLAG_DISCONT : 0;
  input->after_gap = FALSE;
  input->delivered += to - from;
  return buffer;
}

static void
check_end (Input *input, GError **error)
{
  Decoder *decoder = input->decoder;
  GstClockTime end = input->position ? to_time (input, input->position) : 0;

  if (*error && input->delivered > 0 && input_is_live (input)) {
    input->failure = g_steal_pointer (error);
    decoder->damaged = FALSE;
  } else if (decoder->duration_is_stated && end > 0) {
    decoder->damaged |= decoder->has_trailing_bytes
        ? end + GST_MSECOND < decoder->duration
        : end + 2 * GAP_THRESHOLD < decoder->duration / 100 * 99;
  } else {
    decoder->damaged |= decoder->has_trailing_bytes;
  }
}

GstBuffer *
input_read (Input *input, GError **error)
{
  GstBuffer *buffer = g_steal_pointer (&input->first);

  while (!buffer && !g_atomic_int_get (input->request.interrupted) &&
      (input->position == 0 || input->position < to_samples (input, input->end))) {
    buffer = input->decoder->read (input->decoder, error);
    if (!buffer) {
      check_end (input, error);
      return NULL;
    }
    follow_times (input, buffer);
    buffer = cut (input, buffer);
  }
  return buffer;
}

GstClockTime
input_expected (const Input *input)
{
  GstClockTime end = MIN (input->decoder->duration, input->end);

  return end > input->request.start && GST_CLOCK_TIME_IS_VALID (end) ? end - input->request.start
                                                                     : GST_CLOCK_TIME_NONE;
}

GstClockTime
input_delivered (const Input *input)
{
  return to_time (input, input->delivered);
}

/* Opening */

Request
input_request (const Options *options, const int *interrupted)
{
  return (Request){ .track = options->track,
    .start = options->start,
    .rate = options->as_whisper ? options->rate : 0,
    .mixes = options->as_whisper && options->mixes,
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
  if (source->descriptor < 0 || fstat (source->descriptor, &status) != 0)
    return FAIL (error, "%s", errno == ENOENT ? "there is no such file" : g_strerror (errno));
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
  if (input->first || !decoder || *error)
    return input->first != NULL;
  if (g_atomic_int_get (input->request.interrupted))
    return FAIL (error, "interrupted before any audio was read");
  if (decoder->damaged)
    return FAIL (error, "it is truncated or damaged, and no audio could be read");
  return FAIL (error,
      input->position ? "the audio ends before --start" : "it holds no audio samples");
}

#ifdef HAVE_FFMPEG
/* Returns whether that is the last word. If GStreamer fails too, `error` stands, unless it is NULL.
 */
static gboolean
try_ffmpeg (Input *input, GError **error)
{
  const Source *source = &input->source;
  Input fresh = *input;
  Decoder *decoder = ffmpeg_decoder_new (source, &input->request, error);

  if (begin (input, decoder, error))
    return TRUE;
  if ((*error)->code == ERROR_NOT_FOR_FFMPEG) {
    g_clear_error (error);
    if (decoder)
      decoder->free (decoder);
    *input = fresh;
    return FALSE;
  }
  /* A pipe cannot be read twice. */
  return decoder || (*error)->code != ERROR_UNKNOWN_FORMAT || (source->path && source->bytes < 0);
}
#endif

gboolean
input_open (Input *input, const char *name, const Request *request, GstClockTime end,
    GError **error)
{
  const Source *source = &input->source;
  g_autoptr (GError) second = NULL;

  *input = (Input){
    .source = { NULL, NULL, -1, -1 }, .request = *request, .end = end, .after_gap = TRUE
  };
  if (!name)
    return begin (input, microphone_decoder_new (&input->request, error), error);
  if (!open_source (&input->source, name, error))
    return FALSE;
#ifdef HAVE_FFMPEG
  if ((source->path || g_regex_match_simple ("^https?:", name, 0, 0)) && try_ffmpeg (input, error))
    return *error == NULL;
#endif
  if (begin (input, gstreamer_decoder_new (source, &input->request, &second), &second))
    g_clear_error (error);
  else if (!*error)
    *error = g_steal_pointer (&second);
  return *error == NULL;
}

void
input_clear (Input *input)
{
  gst_clear_buffer (&input->first);
  g_clear_error (&input->failure);
  if (input->decoder)
    input->decoder->free (input->decoder);
  if (input->source.path && input->source.descriptor >= 0)
    close (input->source.descriptor);
  g_free (input->source.path);
  g_free (input->source.uri);
}
