# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole commands beside their peers: the least CPU time of some runs, taken in turns."""
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 5
FFMPEG = "ffmpeg -nostdin -v error -i"
PULL = """
import sys, gi, numpy as np
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init(None)
pipeline = Gst.parse_launch(
    "filesrc location=speech.wav ! wavparse ! radix2spectrum preset=whisper output=buffers "
    f"results-per-buffer={sys.argv[1]} ! appsink name=sink sync=false")
sink, arrays = pipeline.get_by_name("sink"), []
pipeline.set_state(Gst.State.PLAYING)
while sample := sink.emit("pull-sample"):
    buffer = sample.get_buffer()
    data = buffer.extract_dup(0, buffer.get_size())
    arrays.append(np.frombuffer(data, np.float32).reshape(-1, 80))
assert sum(map(len, arrays)) == 360001
"""
SHAPES = """
import sys, numpy as np
sys.path.insert(0, sys.argv[1])
import frontends
from scipy.io import wavfile
rate, audio = wavfile.read("short.wav")
np.save("b.npy", frontends.librosa_shapes(np.float32(audio / 32768), rate))
"""

# SciPy gets a minute at a time, which is faster for it than the hour at once.
STFT = """
import time, numpy as np
from scipy import signal
from scipy.io import wavfile
minutes = np.float32(wavfile.read("speech.wav")[1] / 32768).reshape(60, -1)
start = time.process_time()
for audio in minutes:
    assert signal.stft(audio, nperseg=1024, noverlap=768, padded=False)[2].dtype == np.complex64
print(time.process_time() - start)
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
            {"Whisper": 1.5, "report": 1.4} if kind == "wav" else dict.fromkeys(jobs, 1.4)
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
    faster(
        "preset=loudness, times faster than ffmpeg's ebur128",
        1,
        "gst-radix2 preset=loudness long.wav",
        f"{FFMPEG} long.wav -af ebur128=peak=true -f null -",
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
        8,
        "gst-radix2 preset=pitch short.wav -o a.csv",
        "HOME=. praat --run pitch.praat",
    )
    faster(
        "measures=onset, than aubioonset",
        2.5,
        "gst-radix2 measures=onset interval=10ms short.wav -o a.csv",
        "aubioonset short.wav",
    )
    faster(
        "measures=beat+tempo, than aubiotrack",
        1,
        "gst-radix2 measures=beat+tempo interval=10ms short.wav -o a.csv",
        "aubiotrack short.wav",
    )
    faster(
        "The four shapes, than NumPy",
        15,
        "gst-radix2 preset=librosa-mel measures=centroid+bandwidth+rolloff+flatness short.wav "
        "-o a.npy",
        shlex.join([sys.executable, "-Bc", SHAPES, str(ROOT / "tests/check/python")]),
    )


def python_pulls() -> None:
    print("An hour of 16 kHz speech into NumPy through appsink")
    faster(
        "results-per-buffer=100, than one result a buffer",
        8,
        *(shlex.join([sys.executable, "-c", PULL, str(count)]) for count in (100, 1)),
    )


def complex_bins() -> None:
    print("The STFT of that hour, beside SciPy's in float32. Neither time includes reading it")
    line = "gst-launch-1.0 -q filesrc location=speech.wav ! wavparse ! {} ! fakesink".format
    ours = ("radix2spectrum units=complex frame-size=1024 hop-size=256 edges=zero "
            "normalization=none output=buffers results-per-buffer=32")
    rounds = [
        (run(line(ours))[0], run(line("identity"))[0],
         float(subprocess.check_output([sys.executable, "-c", STFT])))
        for _ in range(ROUNDS)
    ]
    whole, reading, theirs = (min(times) for times in zip(*rounds))
    own = whole - reading
    report("units=complex, times faster than SciPy", theirs / own, ">=", 5, own, theirs)
    print(f"With our start-up and reading, it is {theirs / whole:.1f} times as fast")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        run(
            "sox -R -r 44100 -c 2 -n -b 16 minute.wav synth 60 pinknoise sawtooth 110:880 "
            "remix 1v.2,2v.2 1v.1,2v.3 tremolo 3 80; sox minute.wav long.wav repeat 19; "
            "sox long.wav -c 1 short.wav trim 0 300; "
            "sox minute.wav -r 16000 -c 1 speech.wav repeat 59; "
            f"{FFMPEG} long.wav long.flac -b:a 192k long.mp3"
        )
        long_files()
        measures()
        python_pulls()
        complex_bins()


if __name__ == "__main__":
    main()
