plugin_sources += files('gstradix2enc.c', 'decimal.c', 'formats.c', 'sink.c')
