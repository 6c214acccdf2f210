# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gliding vowels of known pitch, in white noise."""
import numpy as np
from scipy import signal

VOWELS = (
    (730, 1090, 2440),
    (270, 2290, 3010),
    (300, 870, 2240),
    (530, 1840, 2480),
    (570, 840, 2410),
)


def add_noise(audio, snr_db, power, seed):
    noise = np.random.default_rng(seed).normal(size=len(audio))
    return audio + noise * np.sqrt(power / 10 ** (snr_db / 10))


def vowels(rate, snr_db, seed, count=30):
    """Returns audio, and the pitch at each sample; that is 0 in the pauses."""
    random = np.random.default_rng(seed)
    sounds, pitches = [], []
    for i in range(count):
        time = np.arange(int(random.uniform(0.25, 0.7) * rate)) / rate
        octaves = random.uniform(0, 2.3) + random.uniform(-0.45, 0.45) * time / time[-1]
        hz = 85 * 2 ** (octaves + 0.02 * np.sin(2 * np.pi * 5.5 * time))
        phase = 2 * np.pi * np.cumsum(hz) / rate
        sound = sum(np.sin(k * phase) / k for k in range(1, int(min(5000, rate / 2) / hz.max())))
        for formant in VOWELS[i % len(VOWELS)]:
            pole = np.exp(np.pi * (2j * formant - 90) / rate)
            sound = signal.lfilter([1], np.poly([pole, pole.conj()]).real, sound)
        sound *= signal.windows.tukey(len(time), 0.04 / time[-1]) * 0.05 / sound.std()
        pause = np.zeros(int(random.uniform(0.15, 0.4) * rate))
        sounds += [pause, sound]
        pitches += [pause, hz]
    return add_noise(np.concatenate(sounds), snr_db, 0.05**2, seed), np.concatenate(pitches)


def score(truth, readings):
    """The shares of voiced frames that are within 50 cents, and of pauses that have a pitch."""
    voiced = truth > 0
    right = np.abs(readings[voiced] / truth[voiced] - 1) < 2 ** (1 / 24) - 1
    return right.mean(), np.mean(readings[~voiced] > 0)
