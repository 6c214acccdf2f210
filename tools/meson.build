gst_pbutils_dep = dependency('gstreamer-pbutils-1.0', version: gst_version)

tool = executable('gst-radix2',
  'batch.c', 'decoder.c', 'feed.c', 'job.c', 'main.c', 'mp3.c', 'options.c', 'picture.c',
  'pipelines.c', 'report.c', 'source.c', 'target.c', 'times.c',
  c_args: ['-D_POSIX_C_SOURCE=200809L', '-D_XOPEN_SOURCE=700',
    '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: [gst_dep, gst_base_dep, gst_audio_dep, gst_pbutils_dep, libm], install: true)
install_man('gst-radix2.1')
