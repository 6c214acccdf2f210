# SPDX-License-Identifier: LGPL-2.1-or-later
"""radix2spectrum against NumPy and SciPy, on real recordings."""
import unittest

import numpy as np
from scipy import integrate, signal

from common import FOREVER, SOUNDS, Case, decoded, exhaustive
from frontends import mel_filters

WINDOWS = {
    "rectangular": "boxcar", "hann": "hann", "hamming": "hamming", "blackman": "blackman",
    "blackman-harris": "blackmanharris", "flat-top": "flattop", "kaiser": ("kaiser", 9),
}


def spectra(audio, size=2048, hop=1024, fft_size=None, window="hann", padded=False):
    """Complex frames x channels x bins. The last frame is padded, or else ends with the audio."""
    starts = hop * np.arange(1 + max(0, -(-(len(audio) - size) // hop)))
    starts = starts if padded else np.minimum(starts, len(audio) - size)
    frames = np.stack([np.pad(audio, ((0, size), (0, 0)))[at:at + size].T for at in starts])
    return np.fft.rfft(frames * signal.get_window(window, size), fft_size)


def full_scale(bins, window="hann", size=2048):
    sides = np.r_[1, np.full(bins.shape[-1] - 2, 2), 1]
    return sides * np.abs(bins) / signal.get_window(window, size).sum()


class Reference(Case):
    def test_a_decoded_file_on_every_kernel(self):
        audio = self.recording("complete", 44100, 2)
        source = decoded(SOUNDS / "complete.oga")
        for cpu in ("scalar", "sse2", "avx2", "avx512", "neon"):
            for precision in ("single", "double"):
                got = self.analyse(
                    source, f"interval=0 units=amplitude multi-channel=true precision={precision}",
                    RADIX2_CPU=cpu,
                )
                self.assert_close(got, full_scale(spectra(audio)), 1e-6)

    def test_the_kernel_in_use_is_logged(self):
        done = self.launch(
            "audiotestsrc num-buffers=1 ! radix2spectrum ! fakesink",
            RADIX2_CPU="scalar", GST_DEBUG="radix2:4",
        )
        self.assertIn("scalar kernels", done.stderr)

    @exhaustive
    def test_every_window_at_even_odd_and_padded_sizes(self):
        audio = self.recording()
        for nick, window in WINDOWS.items():
            for size, fft_size in ((1024, 1024), (777, 2048), (400, 400), (501, 1001)):
                with self.subTest(window=nick, size=size):
                    got = self.analyse(
                        self.source(audio, 48000),
                        f"interval=0 units=amplitude normalization=none window={nick} "
                        f"frame-size={size} fft-size={fft_size} hop-size=300",
                    )
                    expected = np.abs(spectra(audio, size, 300, fft_size, window, padded=True))
                    self.assert_close(got, expected, 1e-6)

    def test_intervals_of_the_mixed_channels_in_db(self):
        audio = self.recording("complete", 44100, 2)
        power = full_scale(spectra(audio.mean(1, keepdims=True))) ** 2
        interval = np.arange(len(power)) * 1024 * 10 // 44100
        for averaging, combine in (("mean", np.mean), ("max", np.max), ("min", np.min)):
            got = self.analyse(self.source(audio, 44100), f"averaging={averaging} threshold=-100")
            expected = np.stack([combine(power[interval == i], 0) for i in np.unique(interval)])
            np.testing.assert_allclose(got, 10 * np.log10(np.maximum(expected, 1e-10)), atol=0.01)

    def test_min_is_the_least_of_each_band_and_leaves_the_level_a_mean(self):
        source = self.source(np.random.default_rng(1).normal(0, 0.1, (48000, 2)), 48000)
        for frames in ("bands=9 frame-size=256 pad-tail=false", "frame-size=0 band-scale=octave"):
            for channels in ("multi-channel=true", "channel-mix=power"):
                common = f"{frames} {channels} hop-size=960 measures=spectrum+level weighting=a"
                each, least, mean = (
                    self.analyse(source, f"{common} {more}")
                    for more in ("interval=0", f"{FOREVER} averaging=min", FOREVER)
                )
                np.testing.assert_allclose(least[0, :, :-1], each[..., :-1].min(0), atol=0.01)
                np.testing.assert_allclose(least[..., -1], mean[..., -1], atol=0.01)

    def test_density_is_welchs(self):
        audio = self.recording()
        for size in (1024, 999):
            got = self.analyse(
                self.source(audio, 48000),
                f"{FOREVER} normalization=density units=power pad-tail=false "
                f"frame-size={size} fft-size={size} hop-size=500",
            )
            _, psd = signal.welch(
                audio[:, 0], 48000, nperseg=size, noverlap=size - 500, detrend=False
            )
            self.assert_close(got[0, 0], psd, 1e-6)

    def test_centred_frames_pad_as_numpy_does(self):
        audio = np.random.default_rng(1).normal(size=40)
        for edges, mode in (("zero", "constant"), ("reflect", "reflect")):
            for size, hop in ((16, 1), (16, 5), (15, 4), (2, 1), (4, 9)):
                for length in (1, 2, 7, 8, 9, 19, 20, 21, 40):
                    got = self.messages(
                        audio[:length], 1000, f"edges={edges} frame-size={size} fft-size={size} "
                        f"hop-size={hop} interval=0 normalization=none units=amplitude",
                    )
                    padded = np.pad(audio[:length], size // 2, mode)
                    frames = np.lib.stride_tricks.sliding_window_view(padded, size)[::hop]
                    expected = np.abs(np.fft.rfft(frames * signal.get_window("hann", size)))
                    self.assert_close(got["magnitude"], expected, 1e-6)
                    self.assertEqual(list(got["timestamp"]), [*np.arange(len(frames)) * hop * 1e6])

    def test_the_welch_preset_is_scipys_default(self):
        audio = self.recording() + 0.1
        for size in (2048, 1000, 999):
            got = self.analyse(self.source(audio, 48000), f"frame-size={size} preset=welch")
            self.assert_close(got[:, 0], signal.welch(audio.T, 48000, nperseg=size)[1], 1e-6)

    def test_the_speech_mel_front_end(self):
        audio = self.recording(rate=16000)
        power = np.abs(spectra(audio, 400, 160, padded=True)) ** 2
        for scale in ("mel", "mel-htk"):
            got = self.analyse(
                self.source(audio, 16000),
                "frame-size=400 fft-size=400 hop-size=160 interval=0 "
                f"band-scale={scale} bands=80 normalization=none units=power",
            )
            expected = power @ mel_filters(16000, 400, 80, scale == "mel-htk").T
            self.assert_close(got, expected, 1e-6)
            np.testing.assert_allclose(got, expected, rtol=1e-2, atol=1e-10)

    def test_a_band_is_the_integral_of_the_interpolated_bins(self):
        audio = self.recording()
        power = (full_scale(spectra(audio)) ** 2).mean(0)[0]
        centres = np.linspace(100, 9000, 40)
        for properties, edges in (
            ("band-scale=log", np.geomspace(20, 20000, 65)),
            ("band-scale=octave", 10 ** (np.arange(12.5, 44) / 10)),
            ("bands=40 min-frequency=100 max-frequency=9000",
             np.r_[100, (centres[1:] + centres[:-1]) / 2, 9000]),
        ):
            got = self.analyse(self.source(audio, 48000), f"{FOREVER} units=power {properties}")
            grid = np.linspace(edges[:-1], edges[1:], 20001).T * 2048 / 48000
            expected = integrate.trapezoid(np.interp(grid, np.arange(1025), power), grid) / 1.5
            np.testing.assert_allclose(got[0, 0], expected, rtol=1e-3)

    def test_pink_noise_is_flat_in_third_octaves(self):
        bins = np.arange(1, 2 ** 21 + 1)
        phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(bins)))
        pink = np.fft.irfft(np.r_[0, phases / np.sqrt(bins)])
        got = self.analyse(
            self.source(pink / np.abs(pink).max(), 48000),
            f"{FOREVER} band-scale=octave frame-size=65536 hop-size=16384",
        )
        self.assertEqual(got.shape, (1, 1, 31))
        self.assertLess(np.ptp(got), 0.3)


if __name__ == "__main__":
    unittest.main()
