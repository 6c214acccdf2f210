# SPDX-License-Identifier: LGPL-2.1-or-later
project('gst-radix2', 'c',
  version: '0.6.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=2'])

cc = meson.get_compiler('c')
if cc.get_argument_syntax() == 'msvc'
  error('radix2 is written with the vector types and cleanup attribute of gcc and clang, which MSVC lacks: on Windows, build it with clang for MinGW.')
endif
add_project_arguments(
  cc.get_supported_arguments(
    '-Wno-unused-parameter', '-Wmissing-prototypes', '-Wshadow', '-Wvla', '-Wformat=2',
    '-Wno-pass-failed', '-fvisibility=hidden',
    # Multiply-adds are fused only where the source says so, so that a vector loop and the
    # scalar loop for its remainder round alike.
    '-ffp-contract=off', '-fno-math-errno'),
  language: 'c')
libm = cc.find_library('m', required: false)

subdir('fft')

if not get_option('fft_only')
  glib_dep = dependency('glib-2.0', version: '>= 2.68')
  subdir('gst/analysis')
endif

if not get_option('fft_only') and not get_option('analysis_only')
  gst_version = '>= 1.20'
  gst_dep = dependency('gstreamer-1.0', version: gst_version)
  gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version)
  gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version)
  cairo_dep = dependency('cairo', required: get_option('cairo'))
  if not cairo_dep.found() and get_option('cairo').auto()
    message('Note: cairo was not found, so there is no radix2scope or radix2vis, and gst-radix2 ' +
      'makes no pictures or videos.')
  endif
  gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, required: cairo_dep.found())

  plugin_dir = get_option('plugindir')
  if plugin_dir == ''
    plugin_dir = get_option('libdir') / 'gstreamer-1.0'
  endif

  subdir('gst')
  tools = get_option('tools').require(host_machine.system() != 'windows',
    error_message: 'gst-radix2 needs POSIX')
  if tools.disable_auto_if(meson.is_subproject()).allowed()
    subdir('tools')
  endif
  summary({'radix2scope': cairo_dep.found(), 'plugin directory': get_option('prefix') / plugin_dir},
    bool_yn: true)
endif

subdir('tests')
