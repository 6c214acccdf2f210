# SPDX-License-Identifier: LGPL-2.1-or-later
# Sourced by test.sh: meson cross files for other machines, and the libraries that they need.
# shellcheck shell=bash disable=SC2154

# foreign_glib ARCHITECTURE DIRECTORY: unpacks Debian's GLib for it there. Installing it instead
# would drag the system's own libraries to the same versions.
foreign_glib() {
  local apt=(apt-get -qq -o "APT::Architecture=$1" -o "APT::Architectures=$1"
    -o "Dir::State::lists=$2/lists" -o Dir::State::status=/dev/null -o "Dir::Cache=$2/cache")
  local deb

  [[ -e $2/unpacked ]] && return
  mkdir -p "$2/lists/partial" "$2/cache"
  "${apt[@]}" update || true
  (cd "$2" && "${apt[@]}" download libglib2.0-0 libglib2.0-dev libpcre2-8-0 libpcre2-dev) || return
  for deb in "$2"/*.deb; do
    dpkg-deb -x "$deb" "$2" || return
  done
  touch "$2/unpacked"
}

# arm_cross_file TRIPLET CPU-FAMILY SYSROOT
arm_cross_file() {
  cat <<EOF
[binaries]
c = '$1-gcc'
ar = '$1-ar'
strip = '$1-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-$2', '-L', '/usr/$1', '-E', 'LD_LIBRARY_PATH=$3/usr/lib/$1']

[properties]
sys_root = '$3'
pkg_config_libdir = '$3/usr/lib/$1/pkgconfig'

[host_machine]
system = 'linux'
cpu_family = '$2'
cpu = '$2'
endian = 'little'
EOF
}

windows_cross_file() {
  cat <<EOF
[binaries]
c = ['clang', '--target=x86_64-w64-mingw32']
ar = 'x86_64-w64-mingw32-ar'
strip = 'x86_64-w64-mingw32-strip'
exe_wrapper = 'wine'

[built-in options]
c_link_args = ['-L$(dirname "$(x86_64-w64-mingw32-gcc-win32 -print-libgcc-file-name)")']

[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
EOF
}
