/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include "base/enums.h"

#define INSTALL(...) GST_RADIX2_INSTALL (klass, GstRadix2ScopeProperties, __VA_ARGS__)
#define INSTALL_TEXT(field, ...) \
  g_object_class_install_property (klass, \
      GST_RADIX2_PROPERTY_ID (GstRadix2ScopeProperties, field), \
      g_param_spec_string (__VA_ARGS__, NULL, \
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING))

GST_RADIX2_DEFINE_ENUM (gst_radix2_scope_style_get_type, "GstRadix2ScopeStyle",
    { GST_RADIX2_STYLE_SPECTROGRAM, "A spectrogram that scrolls to the left", "spectrogram" },
    { GST_RADIX2_STYLE_BARS, "Bars with falling peak caps", "bars" },
    { GST_RADIX2_STYLE_OVERVIEW, "One spectrogram of the whole stream, at its end", "overview" },
    { GST_RADIX2_STYLE_LINE, "A curve of level against frequency, with its peaks labelled",
        "line" },
    { GST_RADIX2_STYLE_METER,
        "A level bar for each channel, with a held peak and a clip lamp; needs the measures rms "
        "and sample-peak, which radix2vis asks for by itself",
        "meter" })

GST_RADIX2_DEFINE_ENUM (gst_radix2_palette_get_type, "GstRadix2Palette",
    { R2_PALETTE_HEAT, "Black through violet and orange to pale yellow", "heat" },
    { R2_PALETTE_SEA, "Black through blue and green to pale yellow", "sea" },
    { R2_PALETTE_GREY, "Black to white", "grey" },
    { R2_PALETTE_PRINT, "Grey on white, for paper", "print" })

void
gst_radix2_scope_install_properties (GObjectClass *klass, GstRadix2Style style, int min_db)
{
  INSTALL (style, enum, "style", "Style", "What to draw", gst_radix2_scope_style_get_type (),
      style);
  /**
   * GstRadix2Scope:palette:
   *
   * Since: 0.2
   */
  INSTALL (palette, enum, "palette", "Palette", "The colours of levels",
      gst_radix2_palette_get_type (), R2_PALETTE_HEAT);
  /**
   * GstRadix2Scope:axes:
   *
   * Since: 0.2
   */
  INSTALL (axes, boolean, "axes", "Axes",
      "Draw axes, labels and a legend; without them, every pixel is data", TRUE);
  /**
   * GstRadix2Scope:transparent:
   *
   * Since: 0.6
   */
  INSTALL (transparent, boolean, "transparent", "Transparent",
      "Give the video alpha and a clear background, so that compositor lays it over other video",
      FALSE);
  /**
   * GstRadix2Scope:log-axis:
   *
   * Since: 0.3
   */
  INSTALL (log_axis, boolean, "log-axis", "Logarithmic axis",
      "With style=line, draw linear bands on a logarithmic frequency axis", TRUE);
  /**
   * GstRadix2Scope:title:
   *
   * Since: 0.3
   */
  INSTALL_TEXT (title, "title", "Title", "Plain text above the picture (NULL = none)");
  INSTALL (min_db, int, "min-db", "Minimum level",
      "Level in dB at the bottom of the scale; must be below max-db", -R2_LEVEL_LIMIT_DB,
      R2_LEVEL_LIMIT_DB, min_db);
  INSTALL (max_db, int, "max-db", "Maximum level", "Level in dB at the top of the scale",
      -R2_LEVEL_LIMIT_DB, R2_LEVEL_LIMIT_DB, 0);
  INSTALL (span_ns, uint64, "time-span", "Time span",
      "With style=spectrogram, the nanoseconds of audio across the picture", GST_MSECOND,
      86400 * GST_SECOND, 10 * GST_SECOND);
}

void
gst_radix2_scope_install_still_properties (GObjectClass *klass)
{
  /**
   * GstRadix2Scope:still:
   *
   * Since: 0.4
   */
  INSTALL (still, boolean, "still", "Still",
      "Make one picture, at the end of the stream; bars and curves show the greatest levels",
      FALSE);
  /**
   * GstRadix2Scope:panel-names:
   *
   * Since: 0.4
   */
  INSTALL_TEXT (panel_names, "panel-names", "Panel names",
      "To compare streams: a name for each one's panel or curve, with newlines between. Set still, "
      "and send the streams in turn, setting panel before each (NULL = a panel per channel)");
  /**
   * GstRadix2Scope:panel:
   *
   * Since: 0.4
   */
  INSTALL (panel, uint, "panel", "Panel",
      "With panel-names, the panel that the next stream is drawn in, counted from 0", 0, G_MAXINT,
      0);
}
