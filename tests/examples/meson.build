executable('bars', 'bars.c', dependencies: gst_dep)
executable('flash', 'flash.c', dependencies: gst_dep)
executable('pull', 'pull.c', dependencies: [gst_dep, gst_app_dep])
executable('tuner', 'tuner.c', dependencies: [gst_dep, libm])
