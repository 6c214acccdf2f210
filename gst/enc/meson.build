plugin_sources += files('gstradix2enc.c', 'formats.c', 'sink.c')
