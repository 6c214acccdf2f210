# SPDX-License-Identifier: LGPL-2.1-or-later
tool_sources = files(
  'batch/batch.c', 'batch/job.c', 'batch/tasks.c',
  'results/bars.c', 'results/plan.c', 'results/result.c', 'results/table.c', 'results/video.c', 'results/viewing.c',
  'results/picture/finishing.c', 'results/picture/frames.c', 'results/picture/grid.c', 'results/picture/picture.c',
  'results/report/cutoff.c', 'results/report/pauses.c', 'results/report/peaks.c', 'results/report/report.c', 'results/report/spectrum.c', 'results/report/statistics.c',
  'results/report/steady.c',
  'results/report/tallies.c', 'results/report/tone.c',
  'input/devices.c', 'input/feed.c', 'input/gaps.c', 'input/gstreamer.c', 'input/input.c',
  'input/microphone.c', 'input/prefetch.c', 'input/pulse.c', 'input/pipewire.c', 'input/timeout.c',
  'results/speaker.c',
  'output/output.c', 'output/row.c',
  'cli/options.c', 'cli/properties.c', 'cli/target.c', 'cli/terminal.c', 'cli/values.c')
# Of the analysis, the tool links only the table of measures.
tool_deps = [analysis_dep.partial_dependency(includes: true, compile_args: true), gst_dep, gst_audio_dep,
  dependency('gstreamer-app-1.0', version: gst_version),
  dependency('gio-2.0'), libm]
tool_args = ['-D_GNU_SOURCE', '-DVERSION="@0@"'.format(meson.project_version())]

# Those of FFmpeg 5.1.
have_ffmpeg = true
ffmpeg_deps = []
foreach name, version : {'libavformat': '59.27', 'libavcodec': '59.37', 'libavutil': '57.28', 'libswresample': '4.7'}
  ffmpeg_deps += dependency(name, version: '>= ' + version, required: get_option('ffmpeg'))
  have_ffmpeg = have_ffmpeg and ffmpeg_deps[-1].found()
endforeach
if have_ffmpeg
  tool_sources += files('input/demuxer.c', 'input/ffmpeg.c', 'input/layout.c', 'input/log.c', 'input/network.c',
    'input/ogg.c', 'input/pcm.c')
  tool_deps += ffmpeg_deps
  tool_args += '-DHAVE_FFMPEG'
elif get_option('ffmpeg').auto()
  message('Note: FFmpeg 5.1 or later was not found, so gst-radix2 decodes with GStreamer alone. ' +
    'It reads only the formats that GStreamer has plugins for, clips loud MP3 and Opus, and can ' +
    'lose part of a chained Ogg file. The elements are not affected.')
endif
decoders = have_ffmpeg ? 'FFmpeg and GStreamer' : 'GStreamer alone'
summary('gst-radix2 decodes with', decoders)

tool_library = static_library('tool', tool_sources,
  objects: analysis_lib.extract_objects('settings/measures.c', 'settings/error.c'),
  c_args: tool_args + ['-DDECODERS="@0@"'.format(decoders)], dependencies: tool_deps)
tool_dep = declare_dependency(link_with: tool_library, dependencies: tool_deps,
  include_directories: '.', compile_args: '-D_GNU_SOURCE')
tool = executable('gst-radix2', 'main.c', dependencies: tool_dep, install: true)
install_man('gst-radix2.1')
