#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# ./run test: the stages, and a count of their test programs and checks.
set -uo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
# shellcheck source=scripts/cross.sh
source "$root/scripts/cross.sh"
cd "$root" || exit

passed=0
failed=0
skipped=0
cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
# A stack trace needs only line numbers. The rest of -g is a third of the compiler's time.
checked=(-Dwerror=true -Ddebug=false -Dc_args=-g1)
strict=("${checked[@]}" -Dtests=enabled -Dexamples=enabled "${optional[@]}")

# check NAME COMMAND...
check() {
  local name=$1

  shift
  if "$@"; then
    echo "OK    $name"
    passed=$((passed + 1))
  else
    echo "FAIL  $name"
    failed=$((failed + 1))
    return 1
  fi
}

# equip PACKAGE...: a stage that cannot have them has failed.
equip() {
  need "$@" || check "install $*" false
}

# run_tests DIRECTORY [MESON-TEST-OPTION...]
run_tests() {
  local logs=$1/meson-logs status=0 good=0 bad=0 left=0

  # Under --wrapper, meson adds the wrapper's name to the log's.
  rm -f "$logs"/testlog*.json
  # Otherwise a sanitized test would load all the system's plugins itself, and their threads too.
  GST_REGISTRY=$1/tests/check/registry.bin gst-inspect-1.0 coreelements >/dev/null 2>&1
  meson test --no-rebuild --print-errorlogs -C "$@" || status=$?
  read -r good bad left <<<"$("$python" scripts/tally.py "$logs"/testlog*.json)"
  passed=$((passed + good))
  failed=$((failed + bad))
  skipped=$((skipped + left))
  if ((bad == 0 && (status != 0 || good + left == 0))); then
    failed=$((failed + 1))
  fi
}

sources() {
  find fft gst scripts tests tools -name "$1" -print0
}

format_c() {
  sources '*.[ch]' | xargs -0 clang-format --dry-run --Werror
}

tidy_c() {
  sources '*.c' | quietly xargs -0 -n4 -P"$cores" clang-tidy --quiet -p "$build-clang"
}

has_licence_lines() {
  local lacking

  lacking=$({ sources '*.[ch]' && sources '*.py' && sources '*.sh'; } | xargs -0 grep -L SPDX-License-Identifier)
  [[ -z $lacking ]] || { echo "No SPDX line: $lacking" && false; }
}

lint_shell() {
  sources '*.sh' | xargs -0 shellcheck -x run .ci/run
}

lint_python() {
  sources '*.py' | xargs -0 "$python" -m flake8 --max-line-length 100
}

compile_with_clang() {
  need clang libfftw3-dev libgtk-4-dev && CC=clang compile "$build-clang" "${strict[@]}" -Dbenchmarks=enabled
}

compile_default() {
  compile "$build" -Dtests=enabled -Dexamples=enabled "${optional[@]}"
}

# Many tests wait on a clock, so more run at once than there are cores.
stage_suite() {
  check "build" compile_default && run_tests "$build" --num-processes $((cores + 2))
}

stage_exhaustive() {
  equip gir1.2-ges-1.0 || return
  check "build" compile_default && run_tests "$build" --suite exhaustive --suite slow
}

stage_peers() {
  equip python3-torchaudio python3-aubio fluidsynth timgm6mb-soundfont praat libgtk-4-dev xvfb \
    xdotool gjs || return
  check "build" compile_default && run_tests "$build" --suite peers --verbose
}

stage_pipewire() {
  check "build" compile_default && run_tests "$build" --suite pipewire
}

stage_lint() {
  check "linters are installed" need clang-format clang-tidy libclang-rt-dev shellcheck python3-flake8 || return
  check "clang-format" format_c
  check "build with clang" compile_with_clang && check "clang-tidy" tidy_c
  check "every source names its licence" has_licence_lines
  check "shellcheck" lint_shell
  check "flake8" lint_python
}

# The tracer's report of a leak is a warning, which fails a gst-check test.
stage_clang() {
  check "build with clang" compile_with_clang || return
  GST_TRACERS=leaks run_tests "$build-clang" --suite={fft,unit,check,python}
}

stage_lean() {
  check "build without FFmpeg" compile "$build-lean" "${strict[@]}" -Dffmpeg=disabled -Dbenchmarks=disabled &&
    run_tests "$build-lean" tool.py tool.py-exhaustive released.py
}

stage_asan() {
  equip libfftw3-dev || return
  check "build with ASan and UBSan" compile "$build-asan" "${strict[@]}" -Dbenchmarks=enabled \
    -Db_sanitize=address,undefined -Doptimization=1 -Dc_args='-g1 -fno-sanitize-recover=all' || return
  # The suppressions need stacks through libraries that have no frame pointers.
  ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=8 \
    LSAN_OPTIONS=suppressions=$root/tests/check/leaks.supp:print_suppressions=0 \
    run_tests "$build-asan" --suite={fft,unit,check}
  run_tests "$build-asan" --suite exhaustive
  # Python and gst-launch-1.0 are not built with ASan, so it has to be loaded first.
  run_tests "$build-asan" --suite python \
    --wrapper "env ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD=$(cc -print-file-name=libasan.so)"
}

stage_tsan() {
  equip clang libclang-rt-dev || return
  CC=clang check "build with TSan" compile "$build-tsan" "${strict[@]}" -Db_sanitize=thread -Db_lundef=false || return
  TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1 run_tests "$build-tsan" --suite threads
}

# on_arm DEBIAN-ARCHITECTURE TRIPLET CPU-FAMILY
on_arm() {
  local directory=$build-$1

  equip "gcc-$2" "libc6-dev-$1-cross" qemu-user || return
  check "fetch GLib for $1" quietly foreign_glib "$1" "$directory/sysroot" || return
  arm_cross_file "$2" "$3" "$directory/sysroot" >"$directory/cross.ini"
  check "cross-build the analysis for $1" compile "$directory" --cross-file "$directory/cross.ini" \
    -Danalysis_only=true "${checked[@]}" && run_tests "$directory" --suite fft --suite unit --suite exhaustive
}

stage_neon() {
  if [[ $(uname -m) == aarch64 ]]; then
    echo "The suite already runs NEON here."
    return
  fi
  on_arm arm64 aarch64-linux-gnu aarch64
}

stage_armhf() {
  on_arm armhf arm-linux-gnueabihf arm
}

stage_windows() {
  local directory=$build-windows

  equip clang gcc-mingw-w64-x86-64-win32 wine wine64 || return
  mkdir -p "$directory"
  windows_cross_file >"$directory/cross.ini"
  local -x WINEPREFIX=$directory/wine WINEDEBUG=-all
  check "cross-build fft/ for Windows" compile "$directory" --cross-file "$directory/cross.ini" \
    -Dfft_only=true "${checked[@]}" && run_tests "$directory"
}

stage_install() {
  local way

  equip "${packaging_packages[@]}" lintian || return
  check "./run package" quietly bash scripts/package.sh || return
  for way in deb tarball clone subproject; do
    check "install: $way" quietly bash tests/check/install.sh "$way"
  done
}

(($#)) || set -- suite
[[ $1 == all ]] && set -- suite exhaustive peers pipewire lint clang lean asan tsan neon armhf windows install
for stage; do
  declare -F "stage_$stage" >/dev/null || { echo "There is no test stage '$stage'." >&2; exit 2; }
done

need "${build_packages[@]}" "${demo_packages[@]}" "${test_packages[@]}" || exit
for stage; do
  echo "== $stage"
  "stage_$stage"
done
if ((skipped == 0)); then
  echo "$passed passed, $failed failed"
else
  [[ -z ${RADIX2_SKIP_NONE:-} ]] || check "no test is skipped" false
  echo "$passed passed, $failed failed, $skipped skipped"
fi
((failed == 0))
