/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/elements.h"

#include "fft.h"

GST_DEBUG_CATEGORY (gst_radix2_debug);

static gboolean
plugin_init (GstPlugin *plugin)
{
  const char *cap = g_getenv ("RADIX2_CPU");
  gboolean registered = FALSE;

  GST_DEBUG_CATEGORY_INIT (gst_radix2_debug, "radix2", 0, "radix2 spectrum analysis");
  if (cap && *cap && r2_cpu_from_name (cap) == R2_CPU_COUNT)
    g_message ("radix2: ignoring RADIX2_CPU=%s; it takes scalar, sse2, avx2, avx512 or neon", cap);

  registered |= GST_ELEMENT_REGISTER (radix2spectrum, plugin);
  registered |= GST_ELEMENT_REGISTER (radix2compat, plugin);
  registered |= GST_ELEMENT_REGISTER (radix2enc, plugin);
#ifdef HAVE_CAIRO
  registered |= GST_ELEMENT_REGISTER (radix2scope, plugin);
  registered |= GST_ELEMENT_REGISTER (radix2vis, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, radix2,
    "Calibrated, fast audio spectrum analysis", plugin_init, VERSION, "LGPL", GST_PACKAGE_NAME,
    GST_PACKAGE_ORIGIN)
