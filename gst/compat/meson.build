plugin_sources += files('gstradix2compat.c', 'stock.c')
