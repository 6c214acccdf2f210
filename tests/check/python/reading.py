# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds what gst-radix2 reads against what the ffmpeg command does."""
import numpy as np
from scipy.io import wavfile

from common import Case, built_with

# Each result is the sum and the difference of a pair of samples.
RAW = (
    "frame-size=2 hop-size=50 window=rectangular interval=0 units=amplitude pad-tail=false "
    "multi-channel=true"
).split()


def put_in_film_order(path):
    """Changes Core Audio's tag for 5.1, in MOV, CAF or AIFF, to the one for L C R Ls Rs LFE."""
    before, after = path.read_bytes().rsplit(bytes([0, 121, 0, 6]), 1)
    path.write_bytes(before + bytes([0, 123, 0, 6]) + after)


@built_with("FFmpeg")
class Reading(Case):
    def shell(self, line, **options):
        return self.run_program("bash", "-o", "pipefail", "-c", line, **options)

    def tool(self, *words, **options):
        return self.run_program("gst-radix2", *words, **options)

    def noise(self, seconds, rate=44100):
        """Two channels that never repeat."""
        audio = np.random.default_rng(1).normal(0, 0.1, (int(seconds * rate), 2))
        wavfile.write(self.dir / "in.wav", rate, np.int16(audio * 32768))

    def ffmpeg(self, name, *words):
        """The rate, and samples x channels."""
        self.run_program(
            "ffmpeg",
            "-y",
            "-i",
            name,
            *words,
            "-c:a",
            "pcm_f32le",
            "-rf64",
            "never",
            "-fflags",
            "+bitexact",
            "truth.wav",
        )
        rate, audio = wavfile.read(self.dir / "truth.wav")
        return rate, audio.reshape(len(audio), -1)

    def assert_reads(self, audio, *words):
        self.assertEqual(self.tool(*words, *RAW, "-o", "out.npy").stderr, "")
        self.assert_holds(audio)

    def assert_holds(self, audio):
        first, second = audio[:-1:50], audio[1::50]
        expected = np.abs(np.stack([first + second, first - second], -1)) / 2
        np.testing.assert_allclose(np.load(self.dir / "out.npy"), expected, atol=1e-6)
