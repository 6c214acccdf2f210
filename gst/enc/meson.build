# SPDX-License-Identifier: LGPL-2.1-or-later
plugin_sources += files('gstradix2enc.c', 'decimal.c', 'formats.c', 'sink.c')
