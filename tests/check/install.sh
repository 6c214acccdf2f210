#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# install.sh deb|tarball|clone|subproject: installs the last commit that way into a scratch folder,
# deletes the source, and uses what is left. The first two need `./run package`.
set -euxo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset GST_PLUGIN_PATH
export GST_REGISTRY=$work/registry.bin XDG_DATA_HOME=$work/data RADIX2_BUILD=$work PATH=$work/usr/bin:$PATH
lean=(-Ddebug=false -Dtests=disabled -Dexamples=disabled -Dbenchmarks=disabled)

install_source() {
  meson setup build source --prefix "$work/usr" "${lean[@]}" "$@"
  meson install -C build | tee install.log
  rm -rf source build
}

use_installed() {
  local file

  file=$(gst-inspect-1.0 radix2spectrum | awk '$1 == "Filename" { print $2 }')
  [[ $file == "$work"/* && $(command -v gst-radix2) == "$work"/* ]]
  [[ $(nm -D --defined-only "$file" | grep -cv ' gst_plugin_radix2_') == 0 ]]
  [[ $(readelf -d "$file" | grep -ciE 'fft|libav|libsw') == 0 ]]
  "$python" -B "$root/tests/check/python/test_docs.py" -k launch_lines
}

case $1 in
  deb)
    for package in "$root"/build/package/*.deb; do
      dpkg-deb -x "$package" .
    done
    # The plugin comes without FFmpeg, and the name under which 0.2.0 had the command still has it.
    [[ $(dpkg-deb -f "$root"/build/package/*-plugin_*.deb Depends) != *libav* ]]
    [[ $(dpkg-deb -c "$root"/build/package/gstreamer1.0-radix2_*.deb) == *usr/bin/gst-radix2* ]]
    need lintian
    lintian --fail-on error "$root"/build/package/*.deb
    RADIX2_MANUAL=$work/usr/share/doc/gstreamer1.0-radix2 "$python" -B "$root/tests/check/python/test_docs.py" -k links
    [[ -f usr/share/man/man1/gst-radix2.1.gz ]]
    GST_PLUGIN_PATH=$work$(pkg-config --variable pluginsdir gstreamer-1.0) use_installed
    ;;
  tarball)
    # In a prefix that GStreamer does not search, do as the installation says.
    mkdir source
    tar -xf "$root"/build/package/*.tar.gz -C source --strip-components 1
    install_source
    GST_PLUGIN_PATH=$(grep -m1 -oP 'Set GST_PLUGIN_PATH=\K\S+' install.log) use_installed
    ;;
  clone)
    git clone "file://$root" source
    install_source -Dplugindir="$XDG_DATA_HOME/gstreamer-1.0/plugins"
    [[ $(grep -c GST_PLUGIN_PATH install.log) == 0 ]]
    use_installed
    ;;
  subproject)
    cp -r "$root/tests/check/embed" source
    mkdir source/subprojects
    printf '[wrap-git]\nurl = file://%s\nrevision = HEAD\n[provide]\ndependency_names = gstradix2\n' "$root" \
      >source/subprojects/radix2.wrap
    meson setup build source -Dradix2:cairo=disabled
    meson compile -C build
    mv build/embed .
    rm -rf source build
    ./embed
    ;;
  *) exit 2 ;;
esac
