#include "pipelines.h"
#include "error.h"
#include "report.h"

#include <string.h>

/* Of audioresample's settings, this comes closest to ffmpeg, which most models were trained behind.
 */
#define HEAD "audioconvert name=head ! audioresample quality=8 ! capsfilter name=format ! "
/* Video encoders look seconds ahead, and meanwhile the audio waits. */
#define SOUND_BRANCH \
  "tee name=split ! queue max-size-time=20000000000 max-size-buffers=0 max-size-bytes=0 ! " \
  "audioconvert ! audioresample ! "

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
  return g_strdup_printf (HEAD SOUND_BRANCH
      "audio/x-raw,channels=[1,2] ! %s ! %s name=mux ! filesink name=file "
      "split. ! radix2vis name=vis ! %s,framerate=30/1 ! videoconvert ! video/x-raw,format=I420 ! "
      "%s ! queue ! mux.",
      audio, container->muxer, size, video);
}

static char *
describe (const Options *options, gboolean microphone, GError **error)
{
  g_autofree char *size = options->width
      ? g_strdup_printf ("video/x-raw,width=%d,height=%d", options->width, options->height)
      : g_strdup ("video/x-raw");

  switch (options->mode) {
    case MODE_REPORT:
      return g_strdup (HEAD REPORT_ELEMENTS " ! fakesink");
    case MODE_PICTURE:
      return g_strdup_printf (HEAD
          "radix2spectrum name=analyser ! radix2scope name=scope ! %s ! videoconvert ! "
          "video/x-raw,format=RGB ! pngenc ! filesink name=file",
          size);
    case MODE_DATA:
      return g_strdup_printf (HEAD
          "radix2spectrum name=analyser ! radix2enc format=%s ! filesink name=file",
          options->extension);
    case MODE_MOVIE:
      return describe_movie (options, size, error);
    default:
      return g_strdup_printf (
          "%s radix2vis name=vis ! %s ! videoconvert ! autovideosink name=screen",
          microphone ? "autoaudiosrc ! " HEAD : HEAD SOUND_BRANCH "autoaudiosink split. !", size);
  }
}

static void
set_properties (GstBin *pipeline, const Options *options)
{
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (pipeline, "analyser");
  g_autoptr (GstElement) scope = gst_bin_get_by_name (pipeline, "scope");
  g_autoptr (GstElement) vis = gst_bin_get_by_name (pipeline, "vis");

  /* For the eye, nothing should cancel and an offset is no tone. Data is as the element gives it.
   */
  if (options->mode != MODE_DATA && !gst_structure_has_field (options->analyser, "preset")) {
    gst_util_set_object_arg (G_OBJECT (analyser), "channel-mix", "power");
    g_object_set (analyser, "remove-dc", TRUE, NULL);
  }
  options_apply (options->analyser, analyser);
  gst_util_set_object_arg (G_OBJECT (analyser), "output", "auto");
  if (scope)
    options_apply (options->scope, vis ? vis : scope);
  if (options->mode == MODE_PICTURE)
    gst_util_set_object_arg (G_OBJECT (scope), "style", "overview");
}

GstElement *
pipeline_new (const Options *options, gboolean microphone, GError **error)
{
  g_autofree char *description = describe (options, microphone, error);
  GstElement *pipeline = description
      ? gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error)
      : NULL;

  if (pipeline)
    set_properties (GST_BIN (gst_object_ref_sink (pipeline)), options);
  return pipeline;
}
