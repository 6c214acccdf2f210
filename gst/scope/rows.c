/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rows.h"
#include "draw/traces.h"

void
gst_radix2_rows_fill (GstRadix2Rows *rows, const GstRadix2SpectrumInfo *info, const float *values,
    const R2Look *look)
{
  size_t bands = look->scale.bands, own_bands = MIN (info->scale.bands, bands);
  size_t length = bands + r2_traces_cells (look) / look->channels;
  R2Level *levels = (R2Level *) g_array_set_size (rows->levels, info->channels * length)->data;

  rows->channels = info->channels;
  for (guint channel = 0; channel < info->channels; channel++) {
    r2_level_convert (values, own_bands, info->units, levels);
    for (size_t band = own_bands; band < bands; band++)
      levels[band] = -R2_LEVEL_LIMIT_DB * R2_LEVELS_PER_DB;
    r2_traces_encode (info->measures, info->units, values + info->scale.bands, levels + bands);
    values += info->columns;
    levels += length;
  }
}

void
gst_radix2_rows_add (const GstRadix2Rows *rows, R2View *view, gint64 from_ns, gint64 to_ns)
{
  const R2Level *levels = (const R2Level *) rows->levels->data;
  size_t panel = rows->first_panel;

  for (guint channel = 0; channel < rows->channels && panel < view->chart->look.channels;
       channel++) {
    view->klass->add (view, panel++, levels, from_ns, to_ns);
    levels += rows->levels->len / rows->channels;
  }
}
