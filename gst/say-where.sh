#!/bin/sh
# After `meson install`: says what to set if GStreamer will not find the plugin by itself.
installed=$1
system=$2

case $installed in
  "$system" | "${XDG_DATA_HOME:-$HOME/.local/share}/gstreamer-1.0/plugins") exit 0 ;;
esac

cat <<EOF

GStreamer does not look for plugins in $installed. Either set

    export GST_PLUGIN_PATH="$installed"

or install where it does look:

    meson configure build -Dplugindir="${system:-$HOME/.local/share/gstreamer-1.0/plugins}"
    meson install -C build

EOF
