# SPDX-License-Identifier: LGPL-2.1-or-later
posix_args = ['-D_POSIX_C_SOURCE=200809L']

# A project that uses this one as a subproject gets the extras only by asking for them.
extras = {}
foreach name : ['tests', 'examples', 'benchmarks']
  extras += {name: get_option(name).disable_auto_if(meson.is_subproject())}
endforeach

if not meson.is_subproject()
  add_test_setup('default', exclude_suites: ['exhaustive', 'slow', 'peers', 'pipewire'], is_default: true)
endif

if extras['tests'].allowed()
  fft_test = executable('fft', 'check/fft.c', c_args: posix_args, dependencies: fft_dep)
  test('fft', fft_test, protocol: 'tap', suite: 'fft', timeout: 900)
  # Emulated or sanitized, long doubles are too slow for a reference at every size.
  test('fft-long', fft_test, protocol: 'tap', suite: 'exhaustive', timeout: 1800, priority: 9,
    args: meson.is_cross_build() or get_option('b_sanitize') != 'none' ? 'identities' : 'exhaustive')
endif

if get_option('fft_only')
  subdir_done()
endif

if extras['tests'].allowed()
  test('analysis', executable('analysis', 'check/analysis.c', dependencies: analysis_dep),
    protocol: 'tap', suite: 'unit', timeout: 900)
  test('response', executable('response', 'check/response.c', dependencies: analysis_dep),
    protocol: 'tap', suite: 'unit', timeout: 900)
  test('decimal', executable('decimal', 'check/decimal.c', '../gst/enc/decimal.c', dependencies: analysis_dep),
    protocol: 'tap', suite: 'unit', timeout: 900)
endif

if get_option('analysis_only')
  subdir_done()
endif

gst_app_dep = dependency('gstreamer-app-1.0', required: extras['examples'])
if gst_app_dep.found()
  subdir('examples')
endif

gst_check_dep = dependency('gstreamer-check-1.0', required: extras['tests'])
if gst_check_dep.found() and get_option('default_library') != 'static'
  subdir('check')
endif

benchmarks_option = extras['benchmarks'].require(host_machine.system() != 'windows',
  error_message: 'the benchmarks need POSIX')
benchmark_deps = []
foreach name : ['fftw3', 'fftw3f', 'gmodule-no-export-2.0', 'gstreamer-fft-1.0']
  benchmark_deps += dependency(name, required: benchmarks_option, disabler: true)
endforeach
subdir('benchmarks')
