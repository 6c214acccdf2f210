# SPDX-License-Identifier: LGPL-2.1-or-later
# Without Pango, a title has only the letters of one font.
pango_dep = dependency('pangocairo', required: false)

draw_lib = static_library('draw',
  'axes.c', 'bars.c', 'chart.c', 'level.c', 'line.c', 'meter.c', 'overview.c', 'palette.c', 'pen.c',
  'spectrogram.c', 'ticks.c', 'traces.c', 'view.c',
  dependencies: [analysis_dep, cairo_dep, pango_dep], pic: true,
  c_args: cc.get_supported_arguments('-ftree-vectorize', '-fvect-cost-model=dynamic') +
    (pango_dep.found() ? ['-DHAVE_PANGO'] : []))
draw_dep = declare_dependency(link_with: draw_lib, dependencies: [analysis_dep, cairo_dep])
