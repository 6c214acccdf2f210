# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the best CPU seconds that SciPy takes for a job on a stereo WAV file.

    scipy_peer.py spectrogram|filters FILE
"""
import sys
import time
from typing import Callable

import numpy as np
from scipy import signal
from scipy.io import wavfile


def spectrogram(rate: int, mono: np.ndarray) -> None:
    _, _, power = signal.spectrogram(
        mono, rate, "hann", nperseg=2048, noverlap=2048 - 512, detrend=False, scaling="spectrum"
    )
    db = 10 * np.log10(np.maximum(power, np.float32(1e-12)))
    assert db.dtype == np.float32


def filters(rate: int, mono: np.ndarray) -> None:
    """Third-octave levels each second, from fourth-order Butterworth band-passes."""
    for band in range(13, 44):
        edges = 10 ** (np.array([band - 0.5, band + 0.5]) / 10)
        passed = signal.sosfilt(signal.butter(4, edges, "bandpass", fs=rate, output="sos"), mono)
        seconds = passed.reshape(-1, rate)
        np.einsum("ij,ij->i", seconds, seconds)


def seconds_for(job: Callable[[int, np.ndarray], None], rate: int, audio: np.ndarray) -> float:
    start = time.process_time()
    job(rate, (audio[:, 0].astype(np.float32) + audio[:, 1]) * np.float32(0.5 / 32768))
    return time.process_time() - start


if __name__ == "__main__":
    chosen, rounds = {"spectrogram": (spectrogram, 4), "filters": (filters, 2)}[sys.argv[1]]
    wav = wavfile.read(sys.argv[2])
    print(min(seconds_for(chosen, *wav) for _ in range(rounds)))
