#include "decoder.h"
#include "error.h"

#include <gst/audio/audio.h>
#include <gst/pbutils/pbutils.h>

/* decodebin's answers to autoplug-select, which no header has. */
enum {
  SELECT_TRY,
  SELECT_EXPOSE,
  SELECT_SKIP
};

static GstStaticCaps floats =
    GST_STATIC_CAPS ("audio/x-raw, format = (string) " GST_AUDIO_NE (F32));

static const char *
media_type (const GstCaps *caps)
{
  return gst_caps_get_size (caps) > 0 ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
                                      : "";
}

static gboolean
is_decoder (GstElementFactory *factory, GstElementFactoryListType media)
{
  return gst_element_factory_list_is_type (factory, GST_ELEMENT_FACTORY_TYPE_DECODER | media);
}

static gboolean
gives_floats (GstElementFactory *factory)
{
  g_autoptr (GstCaps) wanted = gst_static_caps_get (&floats);

  return gst_element_factory_can_src_any_caps (factory, wanted);
}

/* opusdec rounds and clips to 16 bits, which fills in whatever the codec left out. */
static gboolean
has_a_float_decoder (const GstCaps *caps)
{
  GList *decoders = gst_element_factory_list_get_elements (GST_ELEMENT_FACTORY_TYPE_DECODER |
          GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO,
      GST_RANK_MARGINAL);
  gboolean found = FALSE;

  for (const GList *each = decoders; each && !found; each = each->next)
    found = gst_element_factory_can_sink_all_caps (each->data, caps) && gives_floats (each->data);
  gst_plugin_feature_list_free (decoders);
  return found;
}

static int
select_factory (GstElement *bin, GstPad *pad, GstCaps *caps, GstElementFactory *factory,
    gpointer data)
{
  if (!is_decoder (factory, 0))
    return SELECT_TRY;
  if (!is_decoder (factory, GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO))
    return is_decoder (factory, GST_ELEMENT_FACTORY_TYPE_MEDIA_ANY) ? SELECT_EXPOSE : SELECT_TRY;
  return !gives_floats (factory) && has_a_float_decoder (caps) ? SELECT_SKIP : SELECT_TRY;
}

/* A decoder picks its format before it is linked, and left to itself picks 16 bits. */
static gboolean
ask_for_floats (GstElement *bin, GstPad *pad, GstElement *element, GstQuery *query, gpointer data)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || !GST_IS_AUDIO_DECODER (element))
    return FALSE;

  g_autoptr (GstCaps) wanted = gst_static_caps_get (&floats);
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);

  g_autoptr (GstCaps) answer = filter ? gst_caps_intersect (filter, wanted) : gst_caps_new_empty ();

  if (!gst_caps_is_empty (answer))
    gst_query_set_caps_result (query, answer);
  return !gst_caps_is_empty (answer);
}

static void
note_missing_codec (GstElement *bin, GstPad *pad, GstCaps *caps, Decoder *decoder)
{
  g_mutex_lock (&decoder->lock);
  if (!decoder->missing_codec && g_str_has_prefix (media_type (caps), "audio/"))
    decoder->missing_codec = gst_pb_utils_get_codec_description (caps);
  g_mutex_unlock (&decoder->lock);
}

/* Each part of a chained Ogg file comes on new pads, once the last part's are gone. */
static void
link_track (GstElement *bin, GstPad *pad, Decoder *decoder)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);
  g_autoptr (GstPad) sinkpad = gst_element_get_static_pad (decoder->next, "sink");

  g_mutex_lock (&decoder->lock);
  decoder->tracks = decoder->chain_is_whole ? 0 : decoder->tracks;
  decoder->chain_is_whole = FALSE;
  if (g_str_equal (media_type (caps), "audio/x-raw") && ++decoder->tracks == decoder->wanted) {
    g_autoptr (GstPad) last = gst_pad_get_peer (sinkpad);

    if (last)
      gst_pad_unlink (last, sinkpad);
    decoder->linked |=
        gst_pad_link_full (pad, sinkpad, GST_PAD_LINK_CHECK_NOTHING) == GST_PAD_LINK_OK;
  }
  g_mutex_unlock (&decoder->lock);
}

static void
end_chain (GstElement *bin, Decoder *decoder)
{
  g_mutex_lock (&decoder->lock);
  gboolean linked = decoder->linked;
  decoder->chain_is_whole = TRUE;
  g_mutex_unlock (&decoder->lock);

  if (!linked)
    gst_element_post_message (bin,
        gst_message_new_application (GST_OBJECT (bin),
            gst_structure_new_empty (DECODER_LACKS_TRACK)));
}

static GstPadProbeReturn
deny_seeking (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  if (GST_QUERY_TYPE (info->data) == GST_QUERY_SCHEDULING)
    gst_query_add_scheduling_mode (info->data, GST_PAD_MODE_PUSH);
  else if (GST_QUERY_TYPE (info->data) == GST_QUERY_SEEKING)
    gst_query_set_seeking (info->data, GST_FORMAT_BYTES, FALSE, 0, -1);
  else
    return GST_QUERY_TYPE (info->data) == GST_QUERY_DURATION ? GST_PAD_PROBE_DROP
                                                             : GST_PAD_PROBE_OK;
  return GST_PAD_PROBE_HANDLED;
}

/* filesrc cannot be stopped while it waits on a pipe. */
static GstElement *
add_file (GstBin *pipeline, const Source *source)
{
  GstElement *file = source->descriptor >= 0
      ? gst_element_factory_make_full ("fdsrc", "fd", source->descriptor, NULL)
      : gst_element_factory_make_full ("filesrc", "location", source->path, NULL);

  gst_bin_add (pipeline, file);
  if (source->is_sequential)
    gst_pad_add_probe (GST_BASE_SRC_PAD (file),
        GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH, deny_seeking, NULL, NULL);
  return file;
}

gboolean
decoder_add (Decoder *decoder, GstBin *pipeline, const Source *source, int track, GstElement *next,
    GError **error)
{
  GstElement *bin = gst_element_factory_make (source->path ? "decodebin" : "uridecodebin", NULL);

  if (!bin)
    return FAIL (error, "GStreamer's base plugins are not installed");
  *decoder = (Decoder){ .wanted = track, .next = next };
  g_mutex_init (&decoder->lock);
  gst_bin_add (pipeline, bin);
  if (source->path) {
    gst_element_link (add_file (pipeline, source), bin);
  } else {
    g_object_set (bin, "uri", source->uri, NULL);
  }
  g_signal_connect (bin, "autoplug-select", G_CALLBACK (select_factory), NULL);
  g_signal_connect (bin, "autoplug-query", G_CALLBACK (ask_for_floats), NULL);
  g_signal_connect (bin, "unknown-type", G_CALLBACK (note_missing_codec), decoder);
  g_signal_connect (bin, "pad-added", G_CALLBACK (link_track), decoder);
  g_signal_connect (bin, "no-more-pads", G_CALLBACK (end_chain), decoder);
  return TRUE;
}

void
decoder_clear (Decoder *decoder)
{
  if (decoder->next)
    g_mutex_clear (&decoder->lock);
  g_free (decoder->missing_codec);
}

gboolean
decoder_check (const Decoder *decoder, GError **error)
{
  if (decoder->linked)
    return TRUE;
  if (decoder->missing_codec)
    return FAIL (error, "no decoder is installed for %s", decoder->missing_codec);
  if (decoder->tracks > 0)
    return FAIL (error, "there is no audio track %d; it has %d", decoder->wanted, decoder->tracks);
  return FAIL (error, "it holds no audio");
}
