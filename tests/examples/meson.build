demo = executable('demo', 'demo.c', dependencies: [gst_dep, libm])
examples = [demo, executable('bars', 'bars.c', dependencies: gst_dep)]
if gst_app_dep.found()
  examples += executable('pull', 'pull.c', dependencies: gst_app_dep)
endif
