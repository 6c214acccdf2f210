plugin_sources += files('gstradix2spectrum.c', 'delivery.c', 'properties.c', 'scheduler.c',
  'timeline.c')
