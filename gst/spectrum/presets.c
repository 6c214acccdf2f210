#include "presets.h"

#include "base/enums.h"
#include "base/properties.h"

enum {
  NONE,
  METER,
  VISUALISER,
  WELCH
};

GST_RADIX2_DEFINE_ENUM (gst_radix2_preset_get_type, "GstRadix2Preset",
    { NONE, "Each property's own default", "none" },
    { METER, "Third-octave levels each second, within the class 1 limits of IEC 61260-1", "meter" },
    { VISUALISER, "Smooth log bands 60 times a second, in time with the sound", "visualiser" },
    { WELCH, "One power spectral density of the whole stream, as scipy.signal.welch gives",
        "welch" })

static void
supply (GstRadix2SpectrumProperties *properties, const GstRadix2SpectrumProperties *user,
    gboolean frame_is_chosen)
{
  R2Settings *s = &properties->analysis;
  guint frame_samples = frame_is_chosen ? user->analysis.frame_samples : s->frame_samples;

  switch (user->preset) {
    case METER:
      s->frame_samples = 0;
      s->band_scale = R2_SCALE_OCTAVE;
      s->interval_ns = GST_SECOND;
      break;
    case VISUALISER:
      s->frame_samples = 0;
      s->max_frame_ns = 200 * GST_MSECOND;
      s->band_scale = R2_SCALE_LOG;
      s->bands = 216;
      s->min_hz = 30;
      s->max_hz = 16000;
      s->interval_ns = 16666667;
      s->channel_mix = R2_MIX_POWER;
      s->remove_dc = TRUE;
      s->release_ns = 50 * GST_MSECOND;
      properties->sync_messages = TRUE;
      break;
    case WELCH:
      s->fft_samples = frame_samples;
      s->hop_samples = frame_samples - frame_samples / 2;
      s->interval_ns = G_MAXUINT64;
      s->pad_tail = FALSE;
      s->remove_dc = TRUE;
      s->normalization = R2_NORMALIZATION_DENSITY;
      s->units = R2_UNITS_POWER;
      break;
    default:
      break;
  }
}

GSList *
gst_radix2_preset_apply (GType owner, GstRadix2SpectrumProperties *properties, const guint8 *chosen)
{
  GstRadix2SpectrumProperties supplied = { 0 };

  gst_radix2_properties_init (owner, &supplied);
  supply (&supplied, properties,
      chosen[GST_RADIX2_PROPERTY_ID (GstRadix2SpectrumProperties, analysis.frame_samples)]);
  return gst_radix2_properties_copy (owner, properties, &supplied, chosen);
}
