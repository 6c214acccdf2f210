subdir('analysis')

plugin_sources = files(
  'gstradix2caps.c',
  'gstradix2compat.c',
  'gstradix2consumer.c',
  'gstradix2delivery.c',
  'gstradix2enc.c',
  'gstradix2enums.c',
  'gstradix2filter.c',
  'gstradix2formats.c',
  'gstradix2message.c',
  'gstradix2properties.c',
  'gstradix2reader.c',
  'gstradix2scheduler.c',
  'gstradix2spectrum.c',
  'gstradix2spectrumproperties.c',
  'gstradix2timeline.c',
  'plugin.c',
)
plugin_deps = [analysis_dep, gst_dep, gst_base_dep, gst_audio_dep]
plugin_args = [
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DVERSION="@0@"'.format(meson.project_version()),
]

if cairo_dep.found()
  subdir('scope')
  plugin_sources += files('gstradix2scope.c', 'gstradix2video.c')
  plugin_deps += [scope_dep, gst_video_dep]
  plugin_args += '-DHAVE_CAIRO'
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

if not meson.is_subproject()
  meson.add_install_script('say-where.sh', get_option('prefix') / plugin_dir,
    gst_dep.get_variable(pkgconfig: 'pluginsdir', default_value: ''))
endif
