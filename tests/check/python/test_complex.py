# SPDX-License-Identifier: LGPL-2.1-or-later
"""units=complex against NumPy's transform of the same frames."""
import itertools
import unittest

import numpy as np
from scipy import signal

from choices import choices
from common import Case, Gst

PLAIN = "units=complex normalization=none multi-channel=true"
# Powers of two, mixed radices, primes, and zero padding to each of those.
SIZES = ((2, 2), (16, 16), (64, 64), (1024, 1024), (400, 400), (441, 441), (3, 3), (509, 509),
         (254, 254), (300, 512), (301, 360), (200, 257))


def transform(audio, size, hop, fft_size=None, window="hann"):
    """Of the frames that lie inside the audio: frames x channels x bins."""
    frames = np.lib.stride_tricks.sliding_window_view(np.float64(audio), size, 0)[::hop]
    return np.fft.rfft(frames * signal.get_window(window, size), fft_size)


def extended(audio, edges, size, hop):
    """The audio with what the manual says that frames see beyond its ends."""
    if edges == "inside":
        return np.pad(audio, ((0, (size - len(audio)) % hop), (0, 0)))
    if edges == "kaldi":
        lead, count = size // 2 - hop // 2, (len(audio) + hop // 2) // hop
        return np.pad(audio, ((lead, size), (0, 0)), "symmetric")[:(count - 1) * hop + size]
    return np.pad(audio, ((size // 2,) * 2, (0, 0)), "constant" if edges == "zero" else edges)


class Complex(Case):
    def setUp(self):
        super().setUp()
        self.audio = np.float32(np.random.default_rng(1).normal(0.05, 0.1, (3001, 2)))

    def analyse_each(self, audio, settings, **env):
        """The array for each of the settings, from one pipeline."""
        self.launch(f"{self.source(audio, 48000)} ! tee name=t " + " ".join(
            f"t. ! queue ! radix2spectrum {each} ! radix2enc format=npy ! filesink location={i}.npy"
            for i, each in enumerate(settings)), **env)
        return [np.load(self.dir / f"{i}.npy") for i in range(len(settings))]

    def test_every_kernel_gives_numpys_transform(self):
        cases = list(itertools.product(SIZES, ("single", "double")))
        for cpu in ("scalar", "sse2", "avx2", "avx512", "neon"):
            arrays = self.analyse_each(self.audio, [
                f"{PLAIN} frame-size={size} fft-size={fft_size} hop-size=170 pad-tail=false "
                f"precision={precision}" for (size, fft_size), precision in cases], RADIX2_CPU=cpu)
            for got, ((size, fft_size), precision) in zip(arrays, cases):
                with self.subTest(cpu, size=size, fft_size=fft_size, precision=precision):
                    self.assertEqual(got.dtype, np.complex64)
                    self.assert_close(got, transform(self.audio, size, 170, fft_size), 1e-6)

    def test_frames_at_the_ends_are_padded_as_numpy_does(self):
        cases = list(itertools.product(("inside", "zero", "reflect", "kaldi"), (256, 255)))
        for audio in (self.audio, self.audio[:201]):
            arrays = self.analyse_each(audio, [
                f"{PLAIN} frame-size={size} hop-size=100 edges={edges} results-per-buffer=7"
                for edges, size in cases])
            for got, (edges, size) in zip(arrays, cases):
                with self.subTest(edges, size=size, samples=len(audio)):
                    whole = extended(audio, edges, size, 100)
                    self.assert_close(got, transform(whole, size, 100, 256), 1e-6)

    def test_a_calibrated_last_frame_ends_with_the_audio(self):
        got, = self.analyse_each(self.audio, ["units=complex frame-size=256 multi-channel=true"])
        self.assert_close(got[-1:, :, 1:-1], transform(self.audio[-256:], 256, 1)[..., 1:-1] / 64,
                          1e-6)

    def test_a_range_a_channel_and_a_mix_are_parts_and_sums_of_the_whole(self):
        whole = transform(self.audio, 480, 240)
        cases = {
            "multi-channel=true min-frequency=250 max-frequency=2000": whole[..., 3:21],
            "min-frequency=700 max-frequency=700 precision=double channel=1": whole[:, 1:, 7:8],
            "": whole.mean(1, keepdims=True), "channel-mix=side": -np.diff(whole, axis=1) / 2,
        }
        common = "units=complex normalization=none frame-size=480 fft-size=480 pad-tail=false"
        arrays = self.analyse_each(self.audio, [f"{common} {each}" for each in cases])
        for got, expected in zip(arrays, cases.values()):
            self.assert_close(got, expected, 1e-6)

    def test_calibration_gives_the_size_of_units_power_and_leaves_the_phase(self):
        (self.dir / "mic.txt").write_text("20 -3\n1000 0\n20000 6\n")
        cases = ("normalization=full-scale", "normalization=density fft-size=513",
                 "gain=-17 weighting=a", "tilt=4.5 min-frequency=900", "calibration=mic.txt",
                 "remove-dc=true pre-emphasis=0.97 window=povey", "frame-size=4096")
        common = "frame-size=512 interval=0 multi-channel=true"
        bins, powers, plain = (
            self.analyse_each(self.audio, [f"{common} {each} {more}" for each in cases])
            for more in ("units=complex", "units=power",
                         "units=complex gain=0 weighting=none tilt=0"))
        for case, got, power, unweighted in zip(cases, bins, powers, plain):
            with self.subTest(case):
                self.assert_close(np.abs(got), np.sqrt(power), 1e-6)
                self.assert_close(got, np.sqrt(power) * np.exp(1j * np.angle(unweighted)), 1e-6)

    def test_every_preset_gives_way(self):
        Gst.init(None)
        presets = list(choices(Gst.ElementFactory.make("radix2spectrum").get_property("preset")))
        tone = np.cos(2 * np.pi * 1000 * np.arange(16000) / 16000)
        for preset in presets:
            with self.subTest(preset):
                element = Gst.parse_launch(f"radix2spectrum units=complex preset={preset}")
                self.assertEqual(element.props.interval, 0)
                done = self.run_program(
                    "gst-launch-1.0", *self.source(tone, 16000).split(), "!", "radix2spectrum",
                    f"preset={preset}", "units=complex", "min-frequency=1000", "!", "radix2enc",
                    "format=npy", "!", "filesink", "location=out.npy")
                self.assertNotIn("WARNING", done.stdout + done.stderr)
                got = np.load(self.dir / "out.npy")
                self.assertEqual(got.dtype, np.complex64)
                self.assertEqual(np.abs(got[len(got) // 2]).argmax(), 0)

    def warnings_and_bins(self, audio, settings):
        done = self.run_program(
            "gst-launch-1.0", *f"{self.source(audio, 48000)} ! radix2spectrum {PLAIN} {settings} "
            "frame-size=64 pad-tail=false ! radix2enc format=npy ! filesink location=a.npy".split())
        said = (done.stdout + done.stderr).splitlines()
        return [line for line in said if line.startswith("WARNING")], np.load(self.dir / "a.npy")

    def test_samples_that_are_not_finite_count_as_zero(self):
        self.audio[[100, 200, 300], 0] = np.nan, np.inf, -np.inf
        warnings, got = self.warnings_and_bins(self.audio, "")
        self.assertEqual(["NaN" in each for each in warnings], [True])
        self.assert_close(got, transform(np.nan_to_num(self.audio, False, 0, 0, 0), 64, 32), 1e-6)

    def test_huge_samples_spoil_no_other_frame_and_are_cut_only_beyond_a_float(self):
        largest = np.finfo(np.float32).max
        self.audio[1000:1100, 0] = largest * np.sign(self.audio[1000:1100, 0])
        for precision, gain in itertools.product(("single", "double"), (-60, 0, 200)):
            with self.subTest(precision, gain=gain):
                warnings, got = self.warnings_and_bins(self.audio, f"{precision=!s} {gain=}")
                self.assertEqual(["too large" in each for each in warnings], [True] * (gain >= 0))
                expected = np.ascontiguousarray(transform(self.audio, 64, 32) * 10 ** (gain / 20))
                error = got.view(np.float32) - np.clip(expected.view(float), -largest, largest)
                np.testing.assert_array_less(np.abs(error).max(2), 1e-6 * np.abs(expected).max(2))


if __name__ == "__main__":
    unittest.main()
