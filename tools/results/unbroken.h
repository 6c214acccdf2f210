/* One result of a whole stream, even if it has gaps. */
#pragma once

#include <gst/gst.h>

#define FOREVER "interval=18446744073709551615"

/* That many samples of `silence` go before each part and after the last, so that those at the ends
 * lie under as many frames as any. */
void make_unbroken (GstElement *analyser, guint silence);
