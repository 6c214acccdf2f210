draw_lib = static_library('draw',
  'bars.c', 'chart.c', 'level.c', 'overview.c', 'palette.c', 'spectrogram.c', 'ticks.c', 'view.c',
  dependencies: [analysis_dep, cairo_dep], pic: true,
  c_args: cc.get_supported_arguments('-ftree-vectorize', '-fvect-cost-model=dynamic'))
draw_dep = declare_dependency(link_with: draw_lib, dependencies: [analysis_dep, cairo_dep])
