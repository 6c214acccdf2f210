analysis_sources = files('analyser.c', 'average.c', 'budget.c', 'cascade.c', 'config.c', 'error.c',
  'filterbank.c', 'fixed.c', 'framer.c', 'history.c', 'kernels.c', 'levels.c', 'lobe.c', 'multi.c',
  'period.c', 'pitch.c', 'resolutions.c', 'scale.c', 'smoother.c', 'track.c',
  'transform.c', 'units.c', 'weighting.c', 'window.c')

analysis_kernels = []
foreach instance : instances
  templates = ['samples_tmpl.c', 'wave_tmpl.c'] + (instance[0].endswith('f32') ? ['rows_tmpl.c'] : [])
  analysis_kernels += static_library('analysis_' + instance[0], templates,
    c_args: instance[1], include_directories: fft_include, dependencies: glib_dep,
    pic: true).extract_all_objects(recursive: false)
endforeach

analysis_lib = static_library('analysis', analysis_sources,
  objects: analysis_kernels, dependencies: [fft_dep, glib_dep], pic: true)
analysis_dep = declare_dependency(link_with: analysis_lib, dependencies: [fft_dep, glib_dep],
  include_directories: '..')
