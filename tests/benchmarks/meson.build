# SPDX-License-Identifier: LGPL-2.1-or-later
benchmarks = {
  'ladder': [],
  'transform': files('mkl.c', 'peer.c'),
  'frame': files('peer.c', '../../gst/base/reader.c', '../../gst/enc/decimal.c'),
  'pipelines': files('peer.c', 'playing.c'),
  'meters': files('playing.c'),
}
foreach name, sources : benchmarks
  executable(name, name + '.c', 'timing.c', sources, c_args: posix_args,
    dependencies: [analysis_dep, gst_audio_dep, benchmark_deps])
endforeach
