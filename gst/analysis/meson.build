# SPDX-License-Identifier: LGPL-2.1-or-later
analysis_include = include_directories('..')
analysis_sources = files(
  'analyser.c',
  'measures/autocorrelation.c', 'measures/contour.c', 'measures/cutoff.c', 'measures/periodogram.c',
  'measures/distortion.c', 'measures/harmonics.c',
  'measures/envelope.c', 'measures/flux.c', 'measures/level.c',
  'measures/banks.c', 'measures/meters.c', 'measures/schedule.c',
  'measures/onset.c', 'measures/pitch.c', 'measures/shape.c',
  'measures/sound.c', 'measures/voicing.c',
  'measures/intersample.c', 'measures/prediction.c', 'measures/beat.c', 'measures/tempo.c',
  'measures/clipped.c', 'measures/correlation.c', 'measures/silence.c',
  'measures/peak.c', 'measures/gating.c', 'measures/loudness.c', 'measures/weigher.c',
  'engines/delay.c', 'engines/frameless.c',
  'engines/fixed/averaged.c', 'engines/fixed/batch.c', 'engines/fixed/complex.c',
  'engines/fixed/ends.c', 'engines/fixed/fixed.c', 'engines/fixed/framing.c', 'engines/fixed/path.c',
  'engines/multi/averager.c', 'engines/multi/cascade.c', 'engines/multi/multi.c',
  'engines/multi/resolutions.c',
  'bands/autogain.c', 'bands/filterbank.c', 'bands/filters.c',
  'bands/levels.c', 'bands/lobe.c', 'bands/minimum.c', 'bands/smoother.c', 'bands/units.c',
  'bands/weighting.c',
  'frames/average.c', 'frames/channels.c', 'frames/framer.c', 'frames/history.c',
  'frames/extrapolation.c', 'frames/transform.c', 'frames/window.c',
  'kernels/kernels.c',
  'settings/budget.c', 'settings/calibration.c', 'settings/changes.c', 'settings/config.c',
  'settings/error.c', 'settings/measures.c', 'settings/response.c', 'settings/scale.c')

# An instance's templates are compiled as one unit, so that the intrinsics are parsed once. Their
# static names must therefore differ. A build with clang keeps them apart, as clang-tidy needs.
# Some versions of meson miscount the units if the templates exactly fill one.
kernel_options = cc.get_id() == 'gcc' ? ['unity=on', 'unity_size=16'] : []
analysis_kernels = []
foreach instance : instances
  templates = ['kernels/samples_tmpl.c', 'kernels/waveform_tmpl.c']
  templates += instance[0].endswith('f32') ? ['kernels/rows_tmpl.c'] : [
    'kernels/biquads_tmpl.c', 'kernels/lags_tmpl.c']
  instance_lib = static_library('analysis_' + instance[0], templates,
    c_args: instance[1], include_directories: [fft_include, analysis_include],
    dependencies: glib_dep, pic: true, override_options: kernel_options)
  analysis_kernels += instance_lib.extract_all_objects(recursive: false)
endforeach

analysis_lib = static_library('analysis', analysis_sources, objects: analysis_kernels,
  include_directories: analysis_include, dependencies: [fft_dep, glib_dep], pic: true)
analysis_dep = declare_dependency(link_with: analysis_lib, dependencies: [fft_dep, glib_dep],
  include_directories: analysis_include)
