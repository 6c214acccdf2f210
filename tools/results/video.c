#include "pipelines.h"
#include "input/devices.h"
#include "cli/error.h"

#include <string.h>

/* GStreamer's converters take no more. */
#define MOST_CONVERTED_CHANNELS 63
/* Video encoders look seconds ahead, and meanwhile the audio waits. */
#define SOUND_BRANCH \
  "tee name=split ! queue max-size-time=20000000000 max-size-buffers=0 max-size-bytes=0 ! " \
  "audioconvert name=downmix ! audioresample ! "

typedef struct {
  const char *extension, *muxer;
  /* Each in order of preference. */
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

static char *
describe_movie (const Options *options, const char *size, GError **error)
{
  const Container *container =
      &containers[!g_str_equal (options->extension, containers[0].extension)];
  const char *video = first_installed (container->video, error);
  const char *audio = video ? first_installed (container->audio, error) : NULL;

  if (!audio)
    return NULL;
  return g_strdup_printf (SOUND_BRANCH
      "audio/x-raw,channels=[1,2] ! %s ! %s name=mux "
      "split. ! radix2vis name=vis ! %s,framerate=30/1 ! videoconvert ! video/x-raw,format=I420 ! "
      "%s ! queue ! mux.",
      audio, container->muxer, size, video);
}

static char *
describe (const Options *options, GError **error)
{
  g_autofree char *size = options->width
      ? g_strdup_printf ("video/x-raw,width=%d,height=%d", options->width, options->height)
      : g_strdup ("video/x-raw");

  switch (options->mode) {
    case MODE_REPORT:
      return g_strdup ("radix2spectrum name=analyser ! radix2spectrum name=cutoff");
    case MODE_PICTURE:
      return g_strdup_printf (
          "radix2spectrum name=analyser ! radix2scope name=scope ! %s ! videoconvert ! "
          "video/x-raw,format=RGB ! pngenc compression-level=3",
          size);
    case MODE_DATA:
      return g_strdup_printf ("radix2spectrum name=analyser ! radix2enc format=%s",
          options->extension);
    case MODE_MOVIE:
      return describe_movie (options, size, error);
    default:
      return g_strdup_printf (
          "%s radix2vis name=vis ! %s ! videoconvert ! autovideosink name=screen sync=%d",
          options->microphone ? "" : SOUND_BRANCH "autoaudiosink name=speaker split. !", size,
          !options->microphone);
  }
}

/* audioconvert cannot mix channels that have no positions. They go left and right in turn. */
static void
suit_downmix (GstBin *pipeline, const GstAudioInfo *info)
{
  g_autoptr (GstElement) downmix = gst_bin_get_by_name (pipeline, "downmix");
  g_autoptr (GString) matrix = g_string_new ("<");

  if (!downmix || info->channels <= 2 || !GST_AUDIO_INFO_IS_UNPOSITIONED (info))
    return;
  for (int side = 0; side < 2; side++)
    for (int channel = 0; channel < info->channels; channel++)
      g_string_append_printf (matrix, "%s(float)%g%s", channel ? "," : "<",
          channel % 2 == side ? 2. / (info->channels + info->channels % 2) : 0,
          channel + 1 < info->channels ? ""
              : side                   ? ">>"
                                       : ">,");
  gst_util_set_object_arg (G_OBJECT (downmix), "mix-matrix", matrix->str);
}

GstElement *
pipeline_new (const Options *options, const GstAudioInfo *info, GError **error)
{
  gboolean resamples = options->rate && options->rate != info->rate;

  if (info->channels > MOST_CONVERTED_CHANNELS &&
      (resamples || options->mode == MODE_MOVIE || options->mode == MODE_PLAY)) {
    (void) FAIL (error, "it has %d channels, and at most %d can be resampled or heard",
        info->channels, MOST_CONVERTED_CHANNELS);
    return NULL;
  }

  g_autofree char *rest = describe (options, error);
  g_autofree char *description = resamples
      ? g_strdup_printf ("audioconvert ! audioresample quality=8 ! "
                         "audio/x-raw,format=" GST_AUDIO_NE (F32) ",rate=%d ! %s",
            options->rate, rest)
      : g_strdup (rest);
  GstElement *pipeline =
      rest ? gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error) : NULL;

  if (!pipeline)
    return NULL;

  g_autoptr (GstElement) speaker = gst_bin_get_by_name (gst_object_ref_sink (pipeline), "speaker");

  suit_downmix (GST_BIN (pipeline), info);
  if (speaker && !has_device (speaker)) {
    gst_element_set_state (speaker, GST_STATE_NULL);
    gst_clear_object (&pipeline);
    (void) FAIL (error, "there is no usable sound output");
  }
  return pipeline;
}
