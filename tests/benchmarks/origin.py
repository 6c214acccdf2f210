# SPDX-License-Identifier: LGPL-2.1-or-later
"""Scores the `origin` column of --summary on CD clips whose history is known.

    origin.py CLIP-FOLDER WORK-FOLDER [--half 0|1]

The first 8 s of each clip are resampled, filtered or encoded, and stored as WAV in the work folder,
where they are kept for the next run. The sorted clips take turns in the two halves.
"""
import argparse
import collections
import json
import re
import subprocess
from pathlib import Path

RATES = (16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000)
# Every ordered pair, from a clip that sox has taken to the first rate.
PAIRS = [(a, b) for a in RATES for b in RATES if a != b]
CODECS = {"mp3": "libmp3lame", "m4a": "aac", "opus": "libopus"}
KBPS_PER_CHANNEL = (48, 64, 80, 96)


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True,
                          text=True).stdout


def ffmpeg(*words: object) -> None:
    run("ffmpeg", "-y", *words)


def resample(cd: Path, first: int, second: int, how: str, bits: int) -> None:
    start, out = cd.with_name("start.w64"), cd.with_name(f"{how} {first} {second} {bits}.wav")
    run("sox", "-R", cd, "-b", 24, start, "rate", first)
    if how == "sox":
        run("sox", "-R", start, "-b", bits, out, "rate", second)
    else:
        ffmpeg("-i", start, "-af", f"aresample={second}:resampler={how}", "-c:a", f"pcm_s{bits}le",
               out)
    start.unlink()


def make_versions(clip: Path, turn: int, folder: Path) -> None:
    """Each clip goes from 44.1 to 48 and 96 kHz in every way, and takes its turn at other pairs."""
    folder.mkdir(parents=True)
    cd = folder / "untouched.wav"
    run("sox", clip, cd, "trim", 0, 8)
    jobs = [(44100, rate, how) for rate in (48000, 96000) for how in ("sox", "soxr", "swr")]
    jobs += [(*PAIRS[(4 * turn + i) % len(PAIRS)], how)
             for i in range(4) for how in ("sox", "soxr", "swr")]
    for job in jobs:
        resample(cd, *job, (16, 24)[turn // 2 % 2])
    for hz, width in ((20700, 100), (21000, 500), (21500, 100)):
        run("sox", "-R", cd, folder / f"low-pass {hz}.wav", "sinc", "-t", width, -hz)
    # Encoders cut stereo elsewhere than mono, so every third clip gets a delayed second channel.
    channels, source = 1 + (turn % 3 == 0), folder / "source.w64"
    run("sox", cd, source, "remix", 1, *((1, "delay", 0, 0.011) if channels == 2 else ()))
    coded = {folder / f"{kind} {kbps}.{kind}": ("-c:a", codec, "-b:a", f"{kbps * channels}k")
             for kind, codec in CODECS.items() for kbps in KBPS_PER_CHANNEL}
    ffmpeg("-i", source, *(word for path, words in coded.items() for word in (*words, path)))
    source.unlink()
    for path in coded:
        ffmpeg("-i", path, "-ar", 44100 if turn % 4 < 2 else 48000, path.with_suffix(".wav"))
        path.unlink()


def group_of(name: str) -> str:
    how, *numbers = name.split()
    if how not in ("sox", "soxr", "swr"):
        return how
    first, second, bits = map(int, numbers)
    return f"{how}, {bits} bits, " + (
        f"44100 to {second}" if first == 44100 and second in (48000, 96000) else "other pairs")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("clips", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--half", type=int, choices=(0, 1))
    options = parser.parse_args()
    counts: dict[str, collections.Counter] = collections.defaultdict(collections.Counter)
    for turn, clip in enumerate(sorted(options.clips.iterdir())):
        if options.half not in (None, turn % 2):
            continue
        folder = options.work / clip.stem
        if not folder.exists():
            make_versions(clip, turn // 2, folder)
        for line in run("gst-radix2", "--summary", "--format", "jsonl", folder).splitlines():
            row = json.loads(line)
            name = Path(row["file"]).stem
            rate = re.search(r"upsampled from (\S+) kHz", row["verdict"] or "")
            said = f"from {rate[1]} kHz" if row["origin"] == "upsampled" else row["origin"]
            for group in (group_of(name), "all lossy" if name.split()[0] in CODECS else "all else"):
                counts[group][said or "nothing"] += 1
    for group, said in sorted(counts.items()):
        print(f"{group}, {said.total()} files:", ", ".join(f"{n} {what}" for what, n in
                                                           said.most_common()))


if __name__ == "__main__":
    main()
