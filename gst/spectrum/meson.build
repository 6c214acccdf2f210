# SPDX-License-Identifier: LGPL-2.1-or-later
plugin_sources += files('gstradix2spectrum.c', 'configuration.c', 'conflicts.c', 'delivery.c',
  'events.c', 'host.c', 'negotiation.c', 'pool.c', 'presets.c', 'properties.c', 'runs.c',
  'scheduler.c', 'streams.c', 'timeline.c')
