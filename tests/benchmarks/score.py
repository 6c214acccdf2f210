# SPDX-License-Identifier: LGPL-2.1-or-later
"""Scores a measure against a folder of labelled recordings, beside a peer.

    score.py onset|pitch|beat AUDIO-FOLDER LABEL-FOLDER [--half 0|1] [--peer] [--group REGEX]...

A label file has its recording's name, less any prefix and punctuation. Onsets and beats are seconds
in the first column, and a .bpm file holds the tempo. A pitch label is a line of seconds and Hz, or
Hz alone every --step seconds, with 0 for none. The sorted files take turns in the two halves.
"""
import argparse
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

AUDIO = {".wav", ".flac", ".ogg", ".mp3", ".aiff"}
PRAAT = """Read from file: "a.wav"
To Pitch: 0.01, 60, 1200
frames = Get number of frames
for i to frames
  seconds = Get time from frame number: i
  hz = Get value in frame: i, "Hertz"
  appendInfoLine: seconds, " ", if hz = undefined then 0 else hz fi
endfor
"""
Labels = dict[str, Path]
Counts = list[float]


def output(*command: object, folder: str | None = None) -> str:
    return subprocess.run(
        list(map(str, command)), cwd=folder, check=True, capture_output=True, text=True
    ).stdout


def track(audio: Path, words: str) -> np.ndarray:
    """Rows of the middle of each 10 ms, and its measures."""
    text = output("gst-radix2", audio, "interval=10ms", *words.split(), "-o", "-")
    rows = np.loadtxt(text.splitlines()[1:], delimiter=",", ndmin=2)
    return np.c_[rows[:, 0] + 0.005, rows[:, 2:]]


def hits(truth: np.ndarray, found: np.ndarray, window: float) -> int:
    """Each time is paired at most once."""
    i = k = count = 0
    while i < len(truth) and k < len(found):
        gap = found[k] - truth[i]
        count += abs(gap) <= window
        i, k = i + (gap >= -window), k + (gap <= window)
    return count


def times(labels: Labels, suffix: str) -> np.ndarray:
    return np.sort(np.loadtxt(labels.get(suffix) or labels[".txt"], ndmin=2)[:, 0])


def count_onsets(audio: Path, labels: Labels, options: argparse.Namespace) -> Counts:
    truth: list[float] = []
    for time in times(labels, ".onsets"):
        truth.append((truth.pop() + time) / 2 if truth and time - truth[-1] <= 0.03 else time)
    if options.peer:
        found = np.array(output("aubioonset", "-O", "specflux", audio).split(), float)
    else:
        rows = track(audio, "measures=onset")
        found = rows[rows[:, 1] > 0, 0]
    return [hits(np.array(truth), found, 0.05), len(truth), len(found)]


def say_onsets(right: float, truths: float, found: float) -> str:
    return (f"F {2 * right / (truths + found):.3f}, precision {right / found:.3f}, "
            f"recall {right / truths:.3f}")


def count_pitches(audio: Path, labels: Labels, options: argparse.Namespace) -> Counts:
    rows = np.loadtxt(next(labels[kind] for kind in (".pv", ".f0ref", ".txt") if kind in labels))
    seconds, truth = rows.T if rows.ndim == 2 else (options.step * np.arange(len(rows)), rows)
    seconds = seconds + options.shift
    if options.peer:
        with tempfile.TemporaryDirectory() as folder:
            output("sox", audio, f"{folder}/a.wav", "remix", options.channel + 1)
            Path(folder, "a.praat").write_text(PRAAT)
            rows = np.loadtxt(output("praat", "--run", "a.praat", folder=folder).splitlines())
    else:
        rows = track(audio, f"preset=pitch channel={options.channel}")
    nearest = np.round((seconds - rows[0, 0]) * 100 - 1e-3).astype(int)
    found, voiced = rows[nearest.clip(0, len(rows) - 1), 1], truth > 0
    # As mir_eval does, a pitch is interpolated between frames.
    pitched = rows[rows[:, 1] > 0] if rows[:, 1].any() else rows
    found = np.where(found > 0, np.interp(seconds, pitched[:, 0], pitched[:, 1]), 0)
    right = np.abs(np.log2(found[voiced].clip(1) / truth[voiced])) <= 1 / 24
    return [right.sum(), voiced.sum(), (found[~voiced] > 0).sum(), (~voiced).sum()]


def say_pitches(right: float, voiced: float, false: float, unvoiced: float) -> str:
    return f"{right / voiced:.2%} of voiced frames right, {false / unvoiced:.2%} of others pitched"


def share_of_stumbles(beats: np.ndarray) -> float:
    """Of the gaps between beats, those that differ from the gap before by over 25%."""
    gaps = np.diff(beats)
    return (np.abs(np.diff(gaps)) > 0.25 * gaps[:-1]).sum() / max(len(gaps) - 1, 1)


def count_jumps(tempi: np.ndarray) -> int:
    """The changes of over 8% from one reading to the next. A reading of 0 is passed over."""
    tempi = tempi[tempi > 0]
    return int((np.abs(np.diff(tempi)) > 0.08 * tempi[:-1]).sum())


def count_beats(audio: Path, labels: Labels, options: argparse.Namespace) -> Counts:
    if options.peer:
        # Its defaults are made for this rate.
        with tempfile.TemporaryDirectory() as folder:
            output("sox", audio, "-r", 44100, f"{folder}/a.wav")
            found = np.array(output("aubiotrack", f"{folder}/a.wav").split(), float)
        # It gives no tempo but that of its beats.
        bpm, tempi = 60 / np.median(np.diff(found)), 60 / np.diff(found[found > 5])
    else:
        rows = track(audio, "measures=beat+tempo")
        found, tempi = rows[rows[:, 1] > 0, 0], rows[rows[:, 0] > 5, 2]
        said = re.search(r"([\d.]+) BPM", output("gst-radix2", "measures=tempo", audio))
        bpm = float(said[1]) if said else 0
    truth = times(labels, ".beats")
    truth, found = truth[truth > 5], found[found > 5]
    ratios = bpm / float(labels[".bpm"].read_text()) / np.array([1, 2, 3, 1 / 2, 1 / 3])
    close = np.abs(ratios - 1) <= 0.04
    return [2 * hits(truth, found, 0.07) / (len(truth) + len(found)), close[0], close.any(),
            share_of_stumbles(found), count_jumps(tempi) > 2, 1]


def say_beats(f: float, exact: float, related: float, stumbles: float, jumpy: float,
              files: float) -> str:
    return (f"mean F {f / files:.3f}; tempo within 4% in {exact / files:.0%}, "
            f"or {related / files:.0%} allowing multiples; {stumbles / files:.1%} of beats "
            f"stumble; the tempo jumps more than twice in {jumpy / files:.0%}")


KINDS = {
    "onset": (count_onsets, say_onsets),
    "pitch": (count_pitches, say_pitches),
    "beat": (count_beats, say_beats),
}


def pair_up(audio: Path, labels: Path) -> list[tuple[Path, Labels]]:
    def key(path: Path) -> str:
        return re.sub(r"[\W_]", "", path.stem)

    keys = {path: key(path) for path in labels.rglob("*.*") if path.suffix not in AUDIO}
    pairs = []
    for path in sorted(each for each in audio.rglob("*") if each.suffix in AUDIO):
        own = key(path)
        same = [label for label in keys if keys[label] == own]
        same = same or [label for label in keys if keys[label].endswith(own)]
        pairs += [(path, {label.suffix: label for label in same})] if same else []
    return pairs


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("audio", type=Path)
    parser.add_argument("labels", type=Path)
    parser.add_argument("--half", type=int, choices=(0, 1))
    parser.add_argument("--peer", action="store_true", help="score aubio or Praat instead")
    parser.add_argument("--group", action="append", default=[], help="also score these files")
    parser.add_argument("--channel", type=int, default=0, help="the channel that has the pitch")
    parser.add_argument("--shift", type=float, default=0, help="seconds to add to pitch labels")
    parser.add_argument("--step", type=float, default=0.015, help="between labels without times")
    options = parser.parse_args()
    pairs = pair_up(options.audio, options.labels)
    pairs = pairs if options.half is None else pairs[options.half::2]
    if not pairs:
        parser.error("no recording has a label file of its name")
    count, say = KINDS[options.kind]
    with ThreadPoolExecutor() as pool:
        counts = np.array(list(pool.map(lambda pair: count(*pair, options), pairs)), float)
    for group in ["", *options.group]:
        chosen = np.array([bool(re.search(group, path.name)) for path, _ in pairs])
        words = say(*counts[chosen].sum(0)) if chosen.any() else "none"
        print(f"{group or 'all'}, {chosen.sum()} files: {words}")


if __name__ == "__main__":
    main()
