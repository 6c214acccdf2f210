# SPDX-License-Identifier: LGPL-2.1-or-later
"""Models' front ends in plain NumPy, from their definitions. Each gives frames x bands."""
import numpy as np
from scipy import signal


def mel_filters(rate, fft_size, bands, htk):
    if htk:
        edges = np.geomspace(700, 700 + rate / 2, bands + 2) - 700
    else:
        top = 15 + 27 * np.log(rate / 2000) / np.log(6.4)
        mels = np.linspace(0, top, bands + 2)
        edges = np.where(mels < 15, mels * 200 / 3, 1000 * 6.4 ** ((mels - 15) / 27))
    hz = np.fft.rfftfreq(fft_size, 1 / rate)
    filters = np.stack([np.interp(hz, edges[i:i + 3], [0, 1, 0]) for i in range(bands)])
    return filters if htk else filters * (2 / (edges[2:] - edges[:-2]))[:, None]


def frames_of(audio, size, hop):
    starts = np.arange(0, len(audio) - size + 1, hop)
    return audio[starts[:, None] + np.arange(size)]


def centred_mel(audio, rate, size, hop, bands, mode):
    frames = frames_of(np.pad(audio, size // 2, mode if len(audio) else "constant"), size, hop)
    power = np.abs(np.fft.rfft(frames * signal.get_window("hann", size))) ** 2
    return power @ mel_filters(rate, size, bands, htk=False).T


def librosa_mel(audio, rate):
    return centred_mel(audio, rate, 2048, 512, 128, "constant")


def librosa_shapes(audio, rate):
    """Centroid, bandwidth, rolloff and flatness, each for every frame."""
    frames = frames_of(np.pad(audio, 1024), 2048, 512) * signal.get_window("hann", 2048)
    size, hz = np.abs(np.fft.rfft(frames)), np.fft.rfftfreq(2048, 1 / rate)
    share = size / np.maximum(size.sum(1, keepdims=True), 1e-300)
    centroid = share @ hz
    bandwidth = np.sqrt((share * (hz - centroid[:, None]) ** 2).sum(1))
    sums = size.cumsum(1)
    power = np.maximum(size ** 2, 1e-10)
    flatness = np.exp(np.log(power).mean(1)) / power.mean(1)
    return centroid, bandwidth, hz[(sums >= 0.85 * sums[:, -1:]).argmax(1)], flatness


def whisper(audio, bands):
    x = np.log10(np.maximum(centred_mel(audio, 16000, 400, 160, bands, "reflect")[:-1], 1e-10))
    return (np.maximum(x, x.max(initial=-10) - 8) + 4) / 4


def kaldi(audio, snip_edges=True):
    if not snip_edges and len(audio):
        count = (len(audio) + 80) // 160
        audio = np.pad(audio, (120, 400), "symmetric")[:240 + 160 * count]
    frames = frames_of(audio * 32768, 400, 160)
    frames = frames - frames.mean(1, keepdims=True)
    frames = frames - 0.97 * np.c_[frames[:, :1], frames[:, :-1]]
    power = np.abs(np.fft.rfft(frames * np.hanning(400) ** 0.85, 512)) ** 2
    mels = 1127 * np.log1p(np.r_[20, np.fft.rfftfreq(512, 1 / 16000)] / 700)
    edges = np.linspace(mels[0], mels[-1], 82)
    filters = np.stack([np.interp(mels[1:], edges[i:i + 3], [0, 1, 0]) for i in range(80)])
    return np.log(np.maximum(power @ filters.T, np.finfo(np.float32).eps))
