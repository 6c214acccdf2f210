/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound with a moving picture: in a file, or through the speakers and on the screen. */
#include "bars.h"
#include "result.h"
#include "speaker.h"
#include "viewing.h"

#include "cli/error.h"
#include "cli/terminal.h"
#include "input/devices.h"

#include <string.h>

/* Video encoders look seconds ahead, and meanwhile the audio waits. */
#define SOUND_BRANCH \
  "tee name=split ! queue name=backlog max-size-time=20000000000 max-size-buffers=0 " \
  "max-size-bytes=0 ! audioconvert name=downmix ! audioresample ! "

typedef struct {
  const char *extension, *muxer;
  /* The encoders, each list in order of preference. */
  const char *video[3], *audio[4];
} Container;

static const Container containers[] = {
  { "mp4", "mp4mux",
      { "x264enc speed-preset=veryfast pass=qual quantizer=20 bitrate=20000 ! h264parse",
          "openh264enc bitrate=6000000 ! h264parse" },
      { "avenc_aac bitrate=192000", "fdkaacenc", "voaacenc bitrate=192000" } },
  { "webm", "webmmux", { "vp8enc deadline=1 cpu-used=8 target-bitrate=6000000" },
      { "opusenc bitrate=160000", "vorbisenc" } },
};

static const char *
first_installed (const char *const *choices, GError **error)
{
  for (const char *const *choice = choices; *choice; choice++) {
    g_autofree char *name = g_strndup (*choice, strcspn (*choice, " "));
    g_autoptr (GstElementFactory) factory = gst_element_factory_find (name);

    if (factory)
      return *choice;
  }
  g_set_error (error, TOOL_ERROR, 0, "the encoder %.*s is not installed",
      (int) strcspn (*choices, " "), *choices);
  return NULL;
}

/* audioconvert cannot mix channels that have no positions, and drops any beyond the side pair. Such
 * channels go left and right in turn. */
static void
plan_downmix (Plan *plan)
{
  const GstAudioInfo *info = &plan->inputs->info;
  g_autoptr (GString) matrix = g_string_new ("<");

  if (info->channels <= 2 ||
      (!GST_AUDIO_INFO_IS_UNPOSITIONED (info) &&
          info->position[info->channels - 1] <= GST_AUDIO_CHANNEL_POSITION_SIDE_RIGHT))
    return;
  for (int side = 0; side < 2; side++)
    for (int channel = 0; channel < info->channels; channel++)
      g_string_append_printf (matrix, "%s(float)%g%s", channel ? "," : "<",
          channel % 2 == side ? 2. / (info->channels + info->channels % 2) : 0,
          channel + 1 < info->channels ? ""
              : side                   ? ">>"
                                       : ">,");
  settings_force (plan_add_settings (plan, "downmix", NULL), "mix-matrix=%s", matrix->str);
}

static gboolean
plan_video (Result *result, GError **error)
{
  Plan *plan = &result->plan;
  const Container *container =
      &containers[!g_str_equal (plan->options->extension, containers[0].extension)];
  const char *video = first_installed (container->video, error);
  const char *audio = video ? first_installed (container->audio, error) : NULL;
  g_autofree char *caps = viewing_caps (plan->options);

  if (!audio)
    return FALSE;
  plan_add_branch (plan,
      SOUND_BRANCH
      "audio/x-raw,channels=[1,2] ! %s ! %s name=mux "
      "split. ! radix2vis name=vis ! %s,framerate=30/1 ! videoconvert ! video/x-raw,format=I420 ! "
      "%s ! queue ! mux.",
      audio, container->muxer, caps, video);
  /* openh264enc drains its encoder with a frame that is not there, which OpenH264 calls an error.
   */
  plan->prints_false_error = g_str_has_prefix (video, "openh264enc");
  plan_downmix (plan);
  viewing_plan (plan, "analyser", "vis");
  return TRUE;
}

const ResultKind result_video = { .size = sizeof (Result), .plan = plan_video };

/* Playing */

typedef struct {
  Result result;
  Speaker *speaker;
} Play;

static gboolean
has_display (void)
{
#ifndef __APPLE__
  if (!g_getenv ("DISPLAY") && !g_getenv ("WAYLAND_DISPLAY"))
    return FALSE;
#endif
  g_autoptr (GstElement) screen = gst_element_factory_make ("autovideosink", NULL);
  gboolean works = screen && has_device (screen);

  if (screen)
    gst_element_set_state (screen, GST_STATE_NULL);
  return works;
}

/* The microphone is not played back. */
static gboolean
plan_play (Result *result, GError **error)
{
  Plan *plan = &result->plan;
  gboolean plays_sound = !plan->options->microphone;
  gboolean in_terminal = plan->options->in_terminal || (terminal_can_draw () && !has_display ());
  g_autofree char *caps = viewing_caps (plan->options);

  if (in_terminal)
    plan_add_branch (plan, "radix2spectrum name=analyser ! %s",
        plays_sound ? SOUND_BRANCH "autoaudiosink name=speaker" : "fakesink");
  else
    plan_add_branch (plan,
        "%s radix2vis name=vis ! %s ! videoconvert ! autovideosink name=screen sync=%d",
        plays_sound ? SOUND_BRANCH "autoaudiosink name=speaker split. !" : "", caps, plays_sound);
  if (plays_sound)
    plan_downmix (plan);
  if (in_terminal)
    return bars_plan (plan, error);
  viewing_plan (plan, "analyser", "vis");
  return TRUE;
}

static gboolean
begin_play (Result *result, guint input, GError **error)
{
  g_autoptr (GstElement) speaker = result_element (result, "speaker");

  if (!plan_settings (&result->plan, "vis"))
    bars_begin (result);
  if (speaker && !has_device (speaker))
    return FAIL (error, "there is no usable sound output");
  ((Play *) result)->speaker = speaker ? speaker_watch (&result->plan) : NULL;
  return TRUE;
}

static void
clear_play (Result *result)
{
  g_clear_pointer (&((Play *) result)->speaker, speaker_free);
}

const ResultKind result_play = {
  .size = sizeof (Play), .plan = plan_play, .begin = begin_play, .clear = clear_play
};
