# SPDX-License-Identifier: LGPL-2.1-or-later
subdir('draw')

plugin_sources += files('gstradix2scope.c', 'gstradix2vis.c', 'properties.c', 'rows.c', 'video.c')
plugin_deps += [draw_dep, gst_video_dep]
plugin_args += '-DHAVE_CAIRO'
