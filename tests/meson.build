executable('fft', 'check/fft.c', dependencies: fft_dep, c_args: '-D_POSIX_C_SOURCE=200809L')
executable('transform', 'benchmarks/transform.c', 'benchmarks/timing.c', c_args: '-D_POSIX_C_SOURCE=200809L', dependencies: [fft_dep, dependency('fftw3'), dependency('fftw3f'), dependency('gstreamer-fft-1.0')])
gst_app_dep=dependency('gstreamer-app-1.0')
subdir('examples')
