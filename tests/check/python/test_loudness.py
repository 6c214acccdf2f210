# SPDX-License-Identifier: LGPL-2.1-or-later
"""Peaks and loudness: the cases of EBU Tech 3341 and 3342 that can be synthesised, and ffmpeg."""
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import FOREVER, SOUNDS, Case, exhaustive

NAMES = ("sample-peak", "true-peak", "lufs-m", "lufs-s", "lufs-i", "lra")
SILENT = -np.inf
SURROUND = 0x3F
# Pairs of dBFS and seconds of a 1 kHz tone.
AT_23_LUFS = (
    [(-23, 20)],
    [(-36, 10), (-23, 60), (-36, 10)],
    [(-72, 10), (-36, 10), (-23, 60), (-36, 10), (-72, 10)],
    [(-26, 20), (-20, 20.1), (-26, 20)],
)
RANGES = {10: (-20, -30), 5: (-20, -15), 20: (-40, -20), 15: (-50, -35, -20, -35, -50)}


def tones(parts, rate):
    gains = np.concatenate([np.full(round(s * rate), 10 ** (db / 20)) for db, s in parts])
    return np.float32(gains * np.resize(np.sin(2000 * np.pi * np.arange(rate) / rate), len(gains)))


class Meter(Case):
    def measure(self, audio, rate, properties=FOREVER, mask=None):
        source = self.source(audio, rate)
        if mask is not None:
            source += f" ! capssetter caps=audio/x-raw,channel-mask=(bitmask){mask:#x}"
        rows = self.analyse(source, f"preset=loudness {properties}")
        return dict(zip(NAMES, np.moveaxis(rows, 2, 0).squeeze()))

    def play(self, parts, rate, layout, properties=FOREVER):
        """As loud in each layout as it is on both sides of stereo."""
        gains = {1: [2**0.5], 2: [1, 1], 6: np.sqrt([0.2, 0.2, 0.19, 9, 0.5, 0.5])}[layout]
        audio = np.outer(tones(parts, rate), np.float32(gains))
        return self.measure(audio, rate, properties, SURROUND if layout == 6 else None)

    def check_programmes(self, rate, layout):
        for parts in AT_23_LUFS:
            self.assertAlmostEqual(self.play(parts, rate, layout)["lufs-i"], -23, delta=0.1)
        for lu, levels in RANGES.items():
            got = self.play([(db, 20) for db in levels], rate, layout)
            self.assertAlmostEqual(got["lra"], lu, delta=0.1)

    def check_windows(self, rate, layout):
        steady = self.play([(-33, 4)], rate, layout, "")
        np.testing.assert_allclose([steady[name][30:] for name in NAMES[2:5]], -33, atol=0.1)
        got = self.play([(-20, 1.34), (-30, 1.66)] * 3, rate, layout, "")
        np.testing.assert_allclose(got["lufs-s"][30:], -23, atol=0.1)
        got = self.play([(-20, 0.18), (-30, 0.22)] * 8, rate, layout, "")
        np.testing.assert_allclose(got["lufs-m"][10:], -23, atol=0.1)
        for name, seconds, step in (("lufs-s", 3, 0.15), ("lufs-m", 0.4, 0.02)):
            parts = [part for i in range(20) for part in (
                (SILENT, i * step), (i - 38, seconds), (SILENT, 2 * seconds - i * step))]
            got = self.play(parts, rate, layout, f"interval={round(3e9 * seconds)}")
            np.testing.assert_allclose(np.maximum.accumulate(got[name]), range(-38, -18), atol=0.1)


class Standards(Meter):
    def test_gating_and_range(self):
        self.check_programmes(48000, 1)

    def test_momentary_and_short_term_windows(self):
        self.check_windows(44100, 2)

    @exhaustive
    def test_each_rate_and_layout(self):
        for rate in (44100, 48000, 96000):
            for layout in (1, 2, 6):
                with self.subTest(rate=rate, layout=layout):
                    self.check_programmes(rate, layout)
                    self.check_windows(rate, layout)

    def test_the_front_pair_of_22_2_stands_at_60_degrees(self):
        for channel, weight in ((0, 1.41), (6, 1), (4, 1), (10, 1.41), (12, 1)):
            audio = np.outer(tones([(-20, 1)], 48000), np.arange(24) == channel)
            self.assertAlmostEqual(self.measure(audio, 48000, mask=0xFFFFFF)["lufs-i"],
                                   -23.01 + 10 * np.log10(weight), delta=0.05)

    def test_channels_weigh_by_position(self):
        audio = np.outer(
            tones([(0, 2)], 48000), 10 ** (np.array([-28, -28, -24, -9, -30, -30]) / 20)
        )
        got = self.measure(audio, 48000, f"{FOREVER} multi-channel=true", SURROUND)
        np.testing.assert_allclose(got["lufs-i"], [-23] * 6, atol=0.1)
        np.testing.assert_allclose(got["sample-peak"], [-28, -28, -24, -9, -30, -30], atol=0.01)
        plain = 10 * np.log10(np.sum(np.mean(audio**2, 0)))
        self.assertAlmostEqual(self.measure(audio, 48000, mask=0)["lufs-i"], plain, delta=0.05)
        got = self.measure(audio, 48000, f"{FOREVER} channel=4", SURROUND)
        np.testing.assert_allclose([got["sample-peak"], got["lufs-i"]], [-30, -33], atol=0.05)

    def test_the_true_peak_is_that_of_oversampling_every_sample_on_every_cpu(self):
        uniform = np.random.default_rng(1).uniform(-0.5, 0.5, 48000)
        band = signal.butter(8, (12000, 20000), "band", fs=48000, output="sos")
        treble = signal.sosfilt(band, uniform)
        tone = 0.85 * np.sin(np.arange(48000) * np.pi / 24)
        # Each result begins with the tone, whose samples are greater than the noise's.
        mixed = np.where(np.arange(48000) % 4800 < 2400, tone, np.sign(uniform) / 2)
        audio = np.c_[uniform, np.sign(uniform) / 2, treble, mixed, mixed[::-1]]
        sinc = np.sinc(np.arange(-96, 97) / 8) * signal.windows.hann(193)
        fine = np.abs(signal.upfirdn(sinc, audio, 8, axis=0)[96:96 + 8 * 48000])
        expected = 20 * np.log10(fine.reshape(10, -1, 5).max(1))
        for cpu in ("scalar", "sse2", "avx2", "avx512"):
            got = self.analyse(self.source(audio, 48000), "measures=true-peak multi-channel=true",
                               RADIX2_CPU=cpu)
            np.testing.assert_allclose(got[1:-1, :, 0], expected[1:-1], atol=1e-4)

    def test_true_peaks_lie_between_the_samples(self):
        for rate in (44100, 48000, 96000):
            n, fade = np.arange(rate // 5), signal.windows.tukey(rate // 5, 0.1)
            for period, degrees, size in ((4, 0, 0.5), (4, 45, 0.5), (6, 60, 0.5), (8, 67.5, 0.5),
                                          (4, 45, 1.41)):
                audio = size * fade * np.sin(2 * np.pi * n / period + np.radians(degrees))
                got = self.measure(np.c_[0 * audio, audio], rate)
                self.assertAlmostEqual(got["true-peak"], 20 * np.log10(size), delta=0.05)
                self.assertAlmostEqual(got["sample-peak"], 20 * np.log10(abs(audio).max()), 4)
        # One cycle at a quarter of the rate, amid a tone at a sixth, with each offset.
        low, high = 0.5 * np.sin(np.arange(2400) * np.pi / 12), np.sin(np.arange(16) * np.pi / 8)
        fine = np.convolve(
            np.r_[low, high, low] * signal.windows.tukey(4816), signal.firwin(401, 0.25)
        )
        for offset in range(4):
            self.assertTrue(-0.4 < self.measure(fine[offset::4], 48000)["true-peak"] < 0.2)


class Uses(Meter):
    def test_rms_and_sample_peak_are_the_stock_level_elements(self):
        speech, alarm = self.recording(), self.recording("alarm-clock-elapsed")
        audio = np.c_[speech[:67200], alarm[:67200]]
        for form in ("F32LE", "S16LE"):
            source = f"{self.source(audio, 48000)} ! audioconvert ! audio/x-raw,format={form}"
            log = self.run_program("gst-launch-1.0", "-m", *f"{source} ! level ! fakesink".split())
            stock = np.float32([
                [each.split(",") for each in re.findall(rf" {name}=\S+ (.*?) >", log.stdout)[:14]]
                for name in ("peak", "rms")
            ]).transpose(1, 2, 0)
            apart = self.analyse(source, "measures=sample-peak+rms multi-channel=true")
            np.testing.assert_allclose(apart, stock.clip(-120), atol=0.001)
            mixed = self.analyse(source, "measures=rms gain=9 weighting=a")[:, 0, 0]
            power = np.mean(10 ** (stock[..., 1] / 10), 1)
            np.testing.assert_allclose(mixed, 10 * np.log10(power).clip(-12), atol=0.001)

    def test_they_describe_the_digital_signal(self):
        audio = np.outer(tones([(-20, 1), (SILENT, 1)], 48000), [1, -1])
        plain = self.measure(audio, 48000, "")
        other = self.measure(
            audio, 48000, "gain=9 weighting=a tilt=3 max-frequency=200 channel-mix=side")
        np.testing.assert_equal(other, plain)
        self.assertAlmostEqual(plain["lufs-m"][8], -20, delta=0.05)
        self.assertEqual(self.measure(audio, 48000, "threshold=-70")["true-peak"][-1], -70)

    def test_floats_that_are_scaled_as_integers_read_that_much_higher(self):
        audio = tones([(-20, 4), (-35, 4), (-26, 4)], 8000)
        properties = f"measures=la10+la90+lufs-i+lra {FOREVER}"
        plain = self.analyse(self.source(audio, 8000), properties)[0, 0]
        for bits in (15, 31):
            scaled = self.analyse(self.source(audio * 2.**bits, 8000), properties)[0, 0]
            np.testing.assert_allclose(scaled - plain, [bits * 6.0206] * 3 + [0], atol=0.05)

    def report(self, path):
        done = self.run_program("gst-radix2", "preset=loudness", path)
        self.assertEqual(done.stderr, "")
        titled = re.findall(r"^.{17}(.*) \((.*)\)$", done.stdout, re.MULTILINE)
        return {"sample-peak": done.stdout.split("sample-peak")[1].strip(),
                **{name: figure for figure, name in titled}}

    def test_the_report_agrees_with_ffmpeg_on_recordings(self):
        self.run_program("sox", *sorted(SOUNDS.glob("audio-channel-*")), "speech.wav")
        self.run_program("sox", SOUNDS / "alarm-clock-elapsed.oga", "alarm.wav", "repeat", "2")
        self.run_program(
            "ffmpeg", "-i", "speech.wav", "-af", "pan=5.1|FL=c0|LFE=c0|BR=c0", "six.wav"
        )
        for path in ("speech.wav", "alarm.wav", "six.wav"):
            summary = self.run_program(
                "ffmpeg", "-i", path, "-af", "ebur128=peak=true", "-f", "null", "-"
            ).stderr.split("Summary")[-1]
            ours = self.report(path)
            for name, label, delta in (("lufs-i", "I", 0.1), ("lra", "LRA", 1),
                                       ("true-peak", "Peak", 0.2)):
                theirs = float(re.search(rf" {label}: +(\S+)", summary)[1])
                self.assertAlmostEqual(float(ours[name].split()[0]), theirs, delta=delta + 1e-9)

    def test_the_report_spans_gaps_and_tells_of_full_scale(self):
        audio = tones([(-20, 5), (-26, 5)], 48000)
        wavfile.write(self.dir / "a.wav", 48000, np.int16(np.c_[audio, -audio] * 32768))
        self.run_program("ffmpeg", "-i", "a.wav", "-af", "asetpts=PTS+gte(T\\,5)*9/TB", "-c:a",
                         "pcm_s16le", "gap.mka")
        for path in ("a.wav", "gap.mka"):
            got = self.report(path)
            self.assertEqual([got["lufs-i"], got["sample-peak"]], ["-22.0 LUFS", "-20.0 dBFS"])
            table = self.run_program("gst-radix2", "preset=loudness", path, "-o", "-").stdout
            last = dict(zip(NAMES, np.float32(table.splitlines()[-1].split(",")[2:])))
            self.assertEqual([f"{last['lufs-i']:.1f} LUFS", f"{last['lra']:.1f} LU"],
                             [got["lufs-i"], got["lra"]])
        wavfile.write(self.dir / "a.wav", 48000, np.int16([0, 32767, 0]))
        got = self.report("a.wav")
        self.assertIn("full scale", got["sample-peak"])
        self.assertEqual(got["lufs-i"], "none")


if __name__ == "__main__":
    unittest.main()
