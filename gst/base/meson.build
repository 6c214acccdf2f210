# SPDX-License-Identifier: LGPL-2.1-or-later
plugin_sources += files('caps.c', 'consumer.c', 'enums.c', 'filter.c', 'message.c', 'positions.c', 'preroll.c',
  'properties.c', 'reader.c', 'segment.c', 'times.c')
