/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gaps.h"

/* After a sign of damage, for this long, timestamps that jump by this much mean a gap. Containers
 * round them to a millisecond or so. */
#define SUSPECT_TIME GST_SECOND
#define SUSPECT_GAP_THRESHOLD (4 * GST_MSECOND)
/* A longer gap is more likely a wrong timestamp, and could fill a disk. */
#define LONGEST_FILLED_GAP (3600 * GST_SECOND)
#define SILENCE_SAMPLES 4096
#define MOST_WARNINGS 10

/* Takes `text`. */
static void
warn (Input *input, char *text)
{
  if (++input->warning_count <= MOST_WARNINGS || input_is_live (input))
    g_async_queue_push (input->request.warnings, g_steal_pointer (&text));
  else if (input->warning_count == MOST_WARNINGS + 1)
    g_async_queue_push (input->request.warnings,
        g_strdup ("more such places follow, and are not listed"));
  g_free (text);
}

void
gaps_warn_of_damage (Input *input)
{
  if (input->damaged_at > to_samples (input, input->request.start))
    warn (input,
        g_strdup_printf ("it is damaged at %.1f s",
            (double) input->damaged_at / input->decoder->info.rate));
  input->damaged_at = 0;
}

/* A late start is no loss. Nor is a pause, unless the output has no times to show it. */
static void
open_gap (Input *input, GstClockTime length, gboolean is_loss)
{
  guint64 end = input->position + to_samples (input, length);
  guint64 from = MAX (input->position, to_samples (input, input->request.start));
  gboolean is_inside = is_loss && from < MIN (end, to_samples (input, input->end));
  gboolean fills = is_inside && input->request.fills_gaps && length <= LONGEST_FILLED_GAP;

  if (is_inside)
    warn (input,
        g_strdup_printf ("%s%.3f s of audio are missing at %.3f s; %s",
            input->decoder->counts_packets ? "at least " : "", (double) length / GST_SECOND,
            (double) input->position / input->decoder->info.rate,
            fills                           ? "silence takes their place"
                : input->request.fills_gaps ? "the rows leave them out"
                                            : "the times have a gap there"));
  input->position = fills ? from : end;
  input->silence = end - input->position;
  input->after_gap |= !fills;
  input->suspect_until = input->damaged_at = 0;
}

GstBuffer *
gaps_make_silence (Input *input)
{
  const GstAudioInfo *info = &input->decoder->info;
  gsize samples = MIN (input->silence, SILENCE_SAMPLES), bytes = samples * info->bpf;
  void *data = g_malloc (bytes);
  GstBuffer *buffer = gst_buffer_new_wrapped (data, bytes);

  gst_audio_format_info_fill_silence (info->finfo, data, bytes);
  if (info->layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED)
    gst_buffer_add_audio_meta (buffer, info, samples, NULL);
  input->silence -= samples;
  return buffer;
}

/* Only a jump ahead is taken from the container's times. Where a packet or a block holds several
 * frames, only the first has a time. Damage before the first audio is most often a tag. */
void
gaps_follow_times (Input *input, GstBuffer *buffer)
{
  GstClockTime due = input->next_pts;
  gboolean is_timed = GST_BUFFER_PTS_IS_VALID (buffer) && GST_BUFFER_DURATION_IS_VALID (buffer);
  GstClockTime time = is_timed ? GST_BUFFER_PTS (buffer) : due;
  gboolean is_corrupt = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED);

  if (is_corrupt && !input->damaged_at)
    input->damaged_at = input->position;
  if (input->position > 0 && (is_corrupt || GST_BUFFER_IS_DISCONT (buffer)))
    input->suspect_until = due + SUSPECT_TIME;

  gboolean is_suspect = due < input->suspect_until;
  GstClockTime threshold = is_suspect ? SUSPECT_GAP_THRESHOLD : GAP_THRESHOLD;

  if (GST_CLOCK_TIME_IS_VALID (due) && time > due + threshold)
    open_gap (input, time - due,
        is_corrupt ||
            (input->position > 0 &&
                (is_suspect || !input->decoder->may_pause || input->request.fills_gaps)));
  else if (input->damaged_at && to_time (input, input->position - input->damaged_at) > SUSPECT_TIME)
    gaps_warn_of_damage (input);
  if (GST_CLOCK_TIME_IS_VALID (due))
    input->next_pts = time + GAP_THRESHOLD < due ? GST_CLOCK_TIME_NONE
                                                 : time +
            (is_timed ? GST_BUFFER_DURATION (buffer) : to_time (input, samples_in (input, buffer)));
}
