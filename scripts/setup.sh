# SPDX-License-Identifier: LGPL-2.1-or-later
# Sourced by the other scripts, which set $root: the packages they need, and building.
# shellcheck shell=bash disable=SC2034,SC2154

build_packages=(gcc libc6-dev meson ninja-build pkg-config libgstreamer1.0-dev
  libgstreamer-plugins-base1.0-dev libcairo2-dev libpango1.0-dev
  libavformat-dev libavcodec-dev libswresample-dev)
# The bad plugins hold the encoders for .mp4. Without an X sink, autovideosink picks their
# DirectFB sink, which can crash.
demo_packages=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
  gstreamer1.0-plugins-bad gstreamer1.0-x fonts-dejavu-core)
# No sound server is among these. Tests that need one start their own, if it is installed.
test_packages=(python3-numpy python3-scipy python3-gi gir1.2-gstreamer-1.0 sound-theme-freedesktop
  locales sox ffmpeg shared-mime-info openssl mkvtoolnix)
packaging_packages=(git build-essential debhelper fakeroot)
bench_packages=(libfftw3-dev python3-numpy python3-scipy sox ffmpeg praat
  aubio-tools python3-gi gir1.2-gstreamer-1.0)

# Spelt out, because a build directory keeps the options that it had.
optional=(-Dcairo=auto -Dffmpeg=auto)

# Debian's Python packages are for its own interpreter, which need not be the first on the PATH.
python=/usr/bin/python3
[[ -x $python ]] || python=python3

# absent PACKAGE...: prints those that are neither installed nor provided by one that is.
absent() {
  local installed package

  # shellcheck disable=SC2016
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}, ${Provides},\n' | grep '^installed ')
  for package; do
    [[ $installed == *" $package"[\ ,]* ]] || echo "$package"
  done
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# add PACKAGE...: shows what they bring and installs it, but never at the cost of another package.
add() {
  local install=(apt-get install --no-remove --no-install-recommends) plan

  # One unreachable source need not stop the installation.
  as_root apt-get -qq update >&2 || true
  # Whoever calls this may be hiding its output, and a question has to be seen.
  if [[ -t 0 ]] && (: >/dev/tty) 2>/dev/null; then
    as_root "${install[@]}" "$@" >/dev/tty 2>&1
  elif plan=$("${install[@]}" --simulate "$@" 2>&1); then
    awk '$1 == "Inst" { all = all " " $2 ($3 ~ /^\[/ ? "(upgrade)" : "") }
      END { print "Installing:" all }' <<<"$plan" | fold -s -w 100 >&2
    quietly as_root env DEBIAN_FRONTEND=noninteractive "${install[@]}" --yes "$@"
  else
    echo "$plan" >&2
    return 1
  fi
}

# need PACKAGE...: adds those that are missing, or where there is no apt, lists them all.
need() {
  local missing

  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This needs what Debian and Ubuntu call: $*" >&2
    return
  fi
  missing=$(absent "$@" | xargs)
  [[ $missing ]] || return 0
  # GStreamer's plugins and GTK depend on a session bus. The one that apt would choose brings
  # systemd as init and the system bus, and this one starts nothing.
  if [[ ($missing == *gstreamer1.0-plugins-* || $missing == *gtk*) && $(absent dbus-session-bus) ]]; then
    missing+=" dbus-x11"
  fi
  echo "Missing: $missing" >&2
  # shellcheck disable=SC2086
  add $missing || {
    echo "These packages were not installed: $missing" >&2
    return 1
  }
}

# quietly COMMAND...: shows its output only if it fails.
quietly() {
  local output

  output=$("$@" 2>&1) || {
    echo "$output" >&2
    return 1
  }
}

# compile DIRECTORY [MESON-OPTION...]: passes on meson's notes of what the build has to do without.
compile() {
  local directory=$1 setup=(meson setup)

  shift
  if [[ -f $directory/build.ninja ]]; then
    setup+=(--reconfigure)
  else
    echo "Building in $directory" >&2
  fi
  quietly "${setup[@]}" "$@" "$directory" "$root" || return
  sed -n 's/^Message: Note:/Note:/p' "$directory/meson-logs/meson-log.txt" >&2
  quietly meson compile -C "$directory"
}

# with_plugin COMMAND...: runs it with the plugin and the tool in $build.
with_plugin() {
  GST_PLUGIN_PATH=$build/gst${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH} PATH=$build/tools:$PATH "$@"
}
