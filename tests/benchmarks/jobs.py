"""Whole commands beside their peers: the least CPU time of some runs, taken in turns."""
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 5
CLIPS = 1000
FFMPEG = "ffmpeg -nostdin -v error -i"
MEL = "frame-size=400 fft-size=400 hop-size=160 interval=0 band-scale=mel bands=40 output=buffers"
SHAPES = """
import sys, numpy as np
sys.path.insert(0, sys.argv[1])
import frontends
from scipy.io import wavfile
rate, audio = wavfile.read("short.wav")
np.save("b.npy", frontends.librosa_shapes(np.float32(audio / 32768), rate))
"""


def run(line: str) -> tuple[float, float]:
    """CPU seconds, and the most megabytes that it held."""
    with subprocess.Popen(["bash", "-ec", line], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        sys.exit(f"{line} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def race(*lines: str) -> list[float]:
    rounds = [[run(line)[0] for line in lines] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds)]


def report(what: str, figure: float, relation: str, target: float, *seconds: float) -> None:
    met = figure >= target if relation == ">=" else figure <= target
    what += f" ({', '.join(f'{1000 * each:.0f}' for each in seconds)} ms)" if seconds else ""
    print(
        f"{what:68} {figure:8.3g}  target {relation} {target:<5g} {'met' if met else 'MISSED'}",
        flush=True,
    )


def at_most(what: str, target: float, ours: str, peer: str) -> None:
    seconds = race(ours, peer)
    report(what, seconds[0] / seconds[1], "<=", target, *seconds)


def faster(what: str, target: float, ours: str, peer: str) -> None:
    seconds = race(ours, peer)
    report(what, seconds[1] / seconds[0], ">=", target, *seconds)


def built(commit: str) -> str:
    """What a command needs before it to use that commit of this project."""
    folder = ROOT / "build" / "earlier" / commit
    if not (folder / "build/gst/libgstradix2.so").exists():
        folder.mkdir(parents=True, exist_ok=True)
        run(
            f"cd {shlex.quote(str(folder))}; git -C ../../.. archive {commit} | tar -x; "
            "meson setup build -Dtests=disabled -Dexamples=disabled -Dbenchmarks=disabled; "
            "ninja -C build"
        )
    place = shlex.quote(str(folder / "build"))
    return f"GST_PLUGIN_PATH={place}/gst GST_REGISTRY={place}/registry PATH={place}/tools:$PATH"


def long_files() -> None:
    print(
        "20 minutes of 44.1 kHz stereo, over ffmpeg's time to decode it (and resample, for Whisper)"
    )
    jobs = {
        "report": "",
        "picture": "-o a.png",
        "meter": "preset=meter -o a.csv",
        "Whisper": "preset=whisper -o a.npy",
    }
    for kind in ("wav", "flac", "mp3"):
        for job, target in (
            {"Whisper": 1.5, "report": 2} if kind == "wav" else dict.fromkeys(jobs, 1.4)
        ).items():
            at_most(
                f"{job} of {kind.upper()}",
                target,
                f"gst-radix2 long.{kind} {jobs[job]}",
                f"{FFMPEG} long.{kind} {'-ac 1 -ar 16000' * (job == 'Whisper')} -f null -",
            )
    at_most(
        "preset=sound-level, over preset=meter",
        2,
        *(f"gst-radix2 preset={name} long.wav -o a.csv" for name in ("sound-level", "meter")),
    )
    report(
        "Megabytes for the greediest of those jobs",
        max(run(f"gst-radix2 long.flac {words}")[1] for words in jobs.values()),
        "<=",
        100,
    )


def measures() -> None:
    print("5 minutes of 44.1 kHz mono, times faster than a peer")
    Path("pitch.praat").write_text('Read from file: "short.wav"\nTo Pitch: 0.01, 60, 1200\n')
    faster(
        "preset=pitch, than Praat",
        10,
        "gst-radix2 preset=pitch short.wav -o a.csv",
        "HOME=. praat --run pitch.praat",
    )
    faster(
        "measures=onset, than aubioonset",
        3,
        "gst-radix2 measures=onset interval=10ms short.wav -o a.csv",
        "aubioonset short.wav",
    )
    faster(
        "The four shapes, than NumPy",
        15,
        "gst-radix2 preset=librosa-mel measures=centroid+bandwidth+rolloff+flatness short.wav "
        "-o a.npy",
        shlex.join([sys.executable, "-Bc", SHAPES, str(ROOT / "tests/check/python")]),
    )


def earlier_releases() -> None:
    if not (ROOT / ".git").exists():
        print("Without a git checkout there are no earlier releases to race")
        return
    print("Beside earlier releases")
    run(f"mkdir clips; for i in $(seq {CLIPS}); do cp clip.wav clips/$i.wav; done")
    line = "gst-radix2 -j 1 preset=whisper clips/*.wav -o clips/{}.npy"
    at_most(
        f"{CLIPS} clips of 3 s to NPY, over 0.2.0",
        0.25,
        *(f"rm -f clips/*.npy; {how} {line}" for how in ("", built("4cd23e8"))),
    )
    launch = "gst-launch-1.0 -q filesrc location=speech.wav ! wavparse ! {} ! fakesink".format
    base, ours, old = race(
        launch("identity"),
        launch(f"radix2spectrum {MEL}"),
        f"{built('00dbb3e')} {launch(f'radix2spectrum {MEL}')}",
    )
    report(
        "Mel frames beyond identity, times faster than 0.1",
        (old - base) / (ours - base),
        ">=",
        2.5,
        ours - base,
        old - base,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        run(
            "sox -R -r 44100 -c 2 -n -b 16 minute.wav synth 60 pinknoise sawtooth 110:880 "
            "remix 1v.2,2v.2 1v.1,2v.3 tremolo 3 80; sox minute.wav long.wav repeat 19; "
            "sox long.wav -c 1 short.wav trim 0 300; "
            "sox minute.wav -r 16000 -c 1 speech.wav repeat 59; "
            f"sox speech.wav clip.wav trim 0 3; {FFMPEG} long.wav long.flac -b:a 192k long.mp3"
        )
        long_files()
        measures()
        earlier_releases()


if __name__ == "__main__":
    main()
