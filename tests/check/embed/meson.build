project('embed', 'c')

executable('embed', 'embed.c',
  dependencies: dependency('gstradix2', default_options: ['default_library=static']))
