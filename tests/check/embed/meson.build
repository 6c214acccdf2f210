# SPDX-License-Identifier: LGPL-2.1-or-later
project('embed', 'c')

executable('embed', 'embed.c',
  dependencies: dependency('gstradix2', default_options: ['default_library=static']))
