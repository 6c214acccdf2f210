#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# ./run package: a tarball of the last commit, and the Debian packages built from that tarball.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
out=$root/build/package

need "${build_packages[@]}" "${packaging_packages[@]}"
if [[ ! -e $root/.git ]]; then
  echo "The tarball is made from a git checkout. Here, 'dpkg-buildpackage -b -us -uc' builds the package." >&2
  exit 1
fi
if [[ -n $(git -C "$root" status --porcelain --untracked-files=no) ]]; then
  echo "Note: changes that are not committed are left out." >&2
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone -q "$root" "$work/clone"
quietly meson setup "$work/dist" "$work/clone"
quietly meson dist -C "$work/dist" --no-tests --formats gztar
tar -xf "$work"/dist/meson-dist/*.tar.gz -C "$work"
(cd "$work"/gst-radix2-*/ && quietly dpkg-buildpackage -b -us -uc)

rm -rf "$out"
mkdir -p "$out"
cp "$work"/dist/meson-dist/*.tar.gz "$work"/gstreamer1.0-radix2{,-plugin}_*.deb "$out"
ls "$out"/*
