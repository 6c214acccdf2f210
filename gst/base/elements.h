/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin's elements, and the debug category they share. */
#pragma once

#include <gst/gst.h>

#define GST_RADIX2_AUTHOR "The radix2 developers"

GST_DEBUG_CATEGORY_EXTERN (gst_radix2_debug);

GST_ELEMENT_REGISTER_DECLARE (radix2spectrum);
GST_ELEMENT_REGISTER_DECLARE (radix2compat);
GST_ELEMENT_REGISTER_DECLARE (radix2enc);
GST_ELEMENT_REGISTER_DECLARE (radix2scope);
GST_ELEMENT_REGISTER_DECLARE (radix2vis);
