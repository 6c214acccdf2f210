#include "unbroken.h"
#include "viewing.h"

#include <gst/audio/audio.h>

static void
add_silence (GstPad *pad, guint samples)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  GstAudioInfo info;

  if (caps && gst_audio_info_from_caps (&info, caps)) {
    GstBuffer *silence = gst_buffer_new_and_alloc ((gsize) samples * info.bpf);

    GST_BUFFER_FLAG_SET (silence, GST_BUFFER_FLAG_GAP);
    gst_pad_chain (pad, silence);
  }
}

static GstPadProbeReturn
join_parts (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gboolean is_buffer = (info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0;

  if (is_buffer
          ? !(GST_BUFFER_FLAGS (info->data) & (GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC))
          : GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;
  if (data)
    add_silence (pad, GPOINTER_TO_UINT (data));
  if (is_buffer) {
    info->data = gst_buffer_make_writable (info->data);
    GST_BUFFER_FLAG_UNSET (info->data, GST_BUFFER_FLAG_DISCONT);
    /* For the next analyser that joins them. */
    GST_BUFFER_FLAG_SET (info->data, GST_BUFFER_FLAG_RESYNC);
  }
  return GST_PAD_PROBE_OK;
}

void
make_unbroken (GstElement *analyser, guint silence)
{
  choices_suggest (analyser, NULL, "alignment-threshold=18446744073709551614 " FOREVER);
  gst_pad_add_probe (analyser->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, join_parts,
      GUINT_TO_POINTER (silence), NULL);
}
