"""Prints the best CPU seconds that SciPy takes for a WAV file's spectrogram in dB."""
import sys
import time

import numpy as np
from scipy import signal
from scipy.io import wavfile


def seconds_for(rate: int, audio: np.ndarray) -> float:
    start = time.process_time()
    mono = (audio[:, 0].astype(np.float32) + audio[:, 1]) * np.float32(0.5 / 32768)
    _, _, power = signal.spectrogram(
        mono, rate, "hann", nperseg=2048, noverlap=2048 - 512, detrend=False, scaling="spectrum"
    )
    db = 10 * np.log10(np.maximum(power, np.float32(1e-12)))
    assert db.dtype == np.float32
    return time.process_time() - start


if __name__ == "__main__":
    wav_rate, wav_audio = wavfile.read(sys.argv[1])
    print(min(seconds_for(wav_rate, wav_audio) for _ in range(4)))
