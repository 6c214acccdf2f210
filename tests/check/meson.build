# SPDX-License-Identifier: LGPL-2.1-or-later
test_env = {
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  # The scanner process cannot load a sanitized plugin.
  'GST_REGISTRY_FORK': get_option('b_sanitize') == 'none' ? 'yes' : 'no',
  'G_DEBUG': 'fatal-criticals',
  'G_SLICE': 'always-malloc',
}

rig_deps = [gst_check_dep, gst_audio_dep, gst_video_dep, libm]
rig = static_library('rig', 'rig.c', dependencies: rig_deps)
check_args = posix_args + (cairo_dep.found() ? ['-DHAVE_CAIRO'] : [])
if get_option('b_sanitize') != 'none'
  check_args += '-DSANITIZED'
endif
if cc.has_header_symbol('malloc.h', 'mallinfo2')
  check_args += '-DHAVE_MALLINFO2'
endif

checks = {
  'elements/bands': 'check',
  'elements/compat': 'check',
  'elements/complex': 'check',
  'elements/enc': 'check',
  'elements/ends': 'check',
  'elements/endurance': 'slow',
  'elements/framing': 'check',
  'elements/levels': 'check',
  'elements/lifetimes': 'check',
  'elements/low_latency': 'check',
  'elements/measures': 'check',
  'elements/monitor': 'check',
  'elements/multi': 'check',
  'elements/octave_limits': 'check',
  'elements/outputs': 'check',
  'elements/presets': 'check',
  'elements/random_streams': ['check', 'slow'],
  'elements/sync': ['check', 'threads'],
  'pipelines/playback': 'check',
  'pipelines/playbin': ['check', 'slow'],
  'pipelines/threads': ['check', 'threads', 'slow'],
}
# The programs that cannot be built here, and what they need.
skipped = {}
if host_machine.system() in ['darwin', 'windows']
  skipped += {'limits': 'a cap on the address space'}
else
  checks += {'elements/limits': ['check', 'slow']}
endif
if cairo_dep.found()
  checks += {'elements/scope': 'check'}
  test('views', executable('views', 'views.c', dependencies: draw_dep),
    protocol: 'tap', suite: 'unit', timeout: 600)
elif get_option('cairo').auto()
  foreach name : ['plans', 'scope', 'views']
    skipped += {name: 'a build with cairo'}
  endforeach
endif
foreach name, need : skipped
  test(name, meson_python, suite: 'check',
    args: ['-c', 'print("all # SKIP needs @0@"); raise SystemExit(77)'.format(need)])
endforeach

if cairo_dep.found() and is_variable('tool')
  test('plans', executable('plans', 'plans.c', dependencies: tool_dep), env: test_env,
    depends: plugin, protocol: 'tap', suite: 'unit', timeout: 600)
endif
if get_variable('have_ffmpeg', false)
  test('layouts', executable('layouts', 'layouts.c', dependencies: tool_dep), env: test_env,
    protocol: 'tap', suite: 'unit')
endif
if is_variable('tool')
  shared_module('faults', 'faults.c', c_args: '-D_GNU_SOURCE', override_options: ['b_sanitize=none'],
    dependencies: cc.find_library('dl', required: false))
endif

# These programs spend their time in the plugin, so a build for debugging need not optimise them.
check_options = get_option('debug') ? ['optimization=g'] : []
tsan = static_library('tsan', 'tsan.c', dependencies: gst_dep, build_by_default: false)
foreach path, suite : checks
  name = path.split('/')[1]
  program = executable(name, path + '.c', c_args: check_args, link_with: rig,
    link_whole: get_option('b_sanitize') == 'thread' ? [tsan] : [], dependencies: rig_deps,
    export_dynamic: true, override_options: check_options)
  test(name, program, env: test_env, depends: plugin, suite: suite, timeout: 900,
    priority: name == 'playback' ? 1 : 0)
endforeach

# The Python that loads this GStreamer is the one beside it, which need not be the first on the PATH.
python = find_program(gst_dep.get_variable(pkgconfig: 'prefix', default_value: '/usr') / 'bin/python3',
  'python3', required: extras['tests'])
if python.found()
  lacking = []
  disabled = []
  foreach part, found : {'cairo': cairo_dep.found(), 'FFmpeg': get_variable('have_ffmpeg', false)}
    lacking += found ? [] : [part]
    disabled += get_option(part.to_lower()).disabled() ? [part] : []
  endforeach
  env = test_env + {'RADIX2_BUILD': meson.project_build_root(),
    'RADIX2_LACKING': ' '.join(lacking), 'RADIX2_DISABLED': ' '.join(disabled)}
  built = [plugin, get_variable('tool', [])]

  modules = ['autogain', 'complex', 'debug_log', 'decoder_formats', 'distortion', 'docs', 'embedding', 'enc', 'ends', 'features', 'hosts', 'multi', 'onsets', 'peers', 'pitch', 'recipes', 'reference', 'results_per_buffer', 'setup']
  modules += is_variable('tool') ? ['beats', 'cutoff', 'devices', 'findings', 'loudness', 'measures', 'monitor', 'pipewire', 'released', 'report', 'shell', 'sound_levels', 'summary', 'tool'] : []
  modules += is_variable('tool') and 'FFmpeg' not in disabled ? ['damage', 'damaged_folder', 'decoding', 'network'] : []
  if 'cairo' not in disabled
    modules += is_variable('tool') ? ['level_bars', 'pictures', 'vis'] : ['level_bars', 'vis']
  endif
  # These have tests that are marked @exhaustive, or only such tests.
  also_exhaustive = ['damage', 'decoding', 'devices', 'docs', 'examples', 'hosts', 'loudness', 'network', 'reference', 'tool']
  only_exhaustive = ['vis']
  foreach name : modules + (gst_app_dep.found() ? ['examples'] : [])
    args = ['-B', files('python/runner.py'), 'test_' + name]
    if name not in only_exhaustive
      test(name + '.py', python, args: args, depends: built, env: env,
        suite: {'embedding': 'peers', 'peers': 'peers', 'pipewire': 'pipewire'}.get(name, 'python'), timeout: 900)
    endif
    if name in also_exhaustive + only_exhaustive
      test(name + '.py-exhaustive', python, args: args, depends: built,
        env: env + {'RADIX2_EXHAUSTIVE': '1'}, suite: 'slow', timeout: 900, priority: 1)
    endif
  endforeach
endif
