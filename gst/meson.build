# SPDX-License-Identifier: LGPL-2.1-or-later
plugin_sources = files('plugin.c')
plugin_deps = [analysis_dep, gst_dep, gst_base_dep, gst_audio_dep]
plugin_args = [
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DGST_PACKAGE_NAME="@0@"'.format(get_option('package-name').replace('"', '\\"')),
  '-DGST_PACKAGE_ORIGIN="@0@"'.format(get_option('package-origin').replace('"', '\\"')),
  '-DVERSION="@0@"'.format(meson.project_version()),
]

subdir('base')
subdir('spectrum')
subdir('compat')
subdir('enc')
if cairo_dep.found()
  subdir('scope')
endif

plugin = library('gstradix2', plugin_sources,
  c_args: plugin_args, dependencies: plugin_deps, install: true, install_dir: plugin_dir)

# For an application that links the plugin and calls GST_PLUGIN_STATIC_REGISTER (radix2).
radix2_dep = declare_dependency(link_with: plugin, dependencies: gst_dep,
  variables: {'plugin_dir': meson.current_build_dir()})
meson.override_dependency('gstradix2', radix2_dep)
if get_option('default_library') != 'shared'
  import('pkgconfig').generate(plugin, description: 'The radix2 GStreamer plugin, for static linking',
    install_dir: plugin_dir / 'pkgconfig')
endif

devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
meson.add_devenv(devenv)

installed_in = get_option('prefix') / plugin_dir
system_dir = gst_dep.get_variable(pkgconfig: 'pluginsdir', default_value: '')
# For python3, meson falls back on the interpreter that runs it, so this needs no shell.
meson_python = find_program('python3', native: true)
user_dir = run_command(meson_python, '-c', '''import os
print(os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share"))''',
  check: true).stdout().strip() / 'gstreamer-1.0/plugins'
if installed_in not in [system_dir, user_dir] and not meson.is_subproject()
  advice = ('GStreamer will not find the plugin by itself. Set GST_PLUGIN_PATH=@0@ ' +
    'or configure with -Dplugindir=@1@').format(installed_in, user_dir)
  summary('once installed', advice)
  # Some versions of meson hide an install script's output, but all show its arguments.
  meson.add_install_script(meson_python, '-c', 'pass', 'NOTE: ' + advice)
endif
