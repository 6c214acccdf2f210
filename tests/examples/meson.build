# SPDX-License-Identifier: LGPL-2.1-or-later
executable('pull', 'pull.c', dependencies: [gst_dep, gst_app_dep])
executable('tuner', 'tuner.c', dependencies: [gst_dep, libm])

gtk_dep = dependency('gtk4', required: false, include_type: 'system')
if gtk_dep.found()
  executable('player', 'player.c', dependencies: [gst_dep, gtk_dep])
endif
