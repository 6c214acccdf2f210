project('gst-radix2', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=2'])

cc = meson.get_compiler('c')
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
subdir('tests')
