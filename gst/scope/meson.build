scope_lib = static_library('scope',
  'bars.c', 'chart.c', 'level.c', 'overview.c', 'palette.c', 'spectrogram.c', 'ticks.c', 'view.c',
  dependencies: [analysis_dep, cairo_dep], pic: true,
  c_args: cc.get_supported_arguments('-ftree-vectorize', '-fvect-cost-model=dynamic'))
scope_dep = declare_dependency(link_with: scope_lib, dependencies: [analysis_dep, cairo_dep])
