# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of measures share: a tone, a noise, and running the tool on an array."""
import numpy as np
from scipy.io import wavfile

from common import Case


def tone(hz, seconds=1, rate=48000, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)


def noise(seconds, rate=48000, slope=0):
    """Its power falls as the frequency to that power."""
    white = np.fft.rfft(np.random.default_rng(1).normal(size=int(seconds * rate)))
    shaped = np.fft.irfft(white / np.maximum(np.arange(len(white)), 20 * seconds) ** (slope / 2))
    return shaped / shaped.std() / 10


class Measures(Case):
    def tool(self, audio, rate, words, **options):
        wavfile.write(self.dir / "a.wav", rate, np.float32(audio))
        return self.run_program("gst-radix2", "a.wav", *words.split(), **options)
