# SPDX-License-Identifier: LGPL-2.1-or-later
"""thd and thd-n, on tones whose harmonics and noise are known."""
import re
import unittest

import numpy as np

from common import FOREVER, Case, Gst

PRESET = "preset=distortion"


def db(power):
    return 10 * np.log10(power)


def tone(hz, harmonics=(), rate=48000, seconds=2, drift=0):
    """Half of full scale. The harmonics are pairs of an order and dB relative to the tone."""
    times = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * hz * (times + drift * times**2 / 2)
    return sum(10 ** (level / 20) * np.sin(k * phase + k) for k, level in ((1, 0), *harmonics)) / 2


def noise(level, rate=48000, seconds=2):
    """White, with that many dB relative to the tone from 20 Hz to 20 kHz."""
    power = 0.125 * 10 ** (level / 10) * rate / 2 / 19980
    return np.random.default_rng(1).normal(0, np.sqrt(power), round(seconds * rate))


def a_weight(hz):
    square = np.square(hz, dtype=float)
    return 2.0 + db((12194**2 * square**2 / (square + 20.6**2) / (square + 12194**2)) ** 2
                    / (square + 107.7**2) / (square + 737.9**2))


class Distortion(Case):
    def check(self, audio, thd, thd_n, more="", rate=48000):
        got = self.messages(audio, rate, f"{PRESET} {more}")
        for name, expected in (("thd", thd), ("thd-n", thd_n)):
            if expected is not None:
                np.testing.assert_allclose(got[name], expected, 0, 0.2, err_msg=name)
        return got

    def test_both_are_right_at_any_frequency_rate_and_depth(self):
        for rate, hz, level in (
            (44100, 20, -120), (48000, 20, -20), (192000, 20.3, -120), (96000, 100.7, -70),
            (48000, 997, -120), (48000, 1500, -20), (44100, 6600.4, -100), (44100, 10000, -120),
            (192000, 10000, -60),
        ):
            with self.subTest(rate=rate, hz=hz, level=level):
                orders = [k for k in (2, 3, 7) if k * hz <= 20000]
                each = level - db(len(orders))
                audio = tone(hz, [(k, each) for k in orders], rate) + noise(level, rate)
                got = self.check(audio, level, level + db(2), rate=rate)
                np.testing.assert_allclose(got["fundamental"], hz, atol=0.05)
                np.testing.assert_allclose(got["harmonic-2"], each, atol=0.3)
                np.testing.assert_array_equal(got["harmonic-4"], 0)

    def test_noise_is_not_taken_for_the_harmonics_of_a_low_tone(self):
        self.check(tone(20, [(3, -90)]) + noise(-85), -90, db(10**-9 + 10**-8.5))
        self.assertLess(self.check(tone(20) + noise(-85), None, -85)["thd"].max(), -108)

    def test_a_dithered_full_scale_tone_reads_what_theory_gives(self):
        for rate in (44100, 96000):
            dither = np.random.default_rng(1).triangular(-1, 0, 1, 2 * rate)
            audio = np.round(2 * 32766 * tone(997, rate=rate) + dither) / 32768
            # Triangular dither and rounding leave a quarter of a step squared.
            self.check(audio, None, db(0.25 * 19980 / (rate / 2) / (32766**2 / 2)), rate=rate)

    def test_the_floor_is_that_of_a_float(self):
        self.assertLess(self.check(tone(997.3), None, None)["thd-n"].max(), -150)

    def test_weighting_and_range_filter_all_but_the_fundamental(self):
        audio = tone(100, [(2, -60), (30, -70)])
        weighted = db(10 ** ((a_weight(200) - 60) / 10) + 10 ** ((a_weight(3000) - 70) / 10))
        self.check(audio, weighted, weighted, "weighting=a")
        self.check(audio, -60, -60, "max-frequency=2000")
        self.check(audio, -70, -70, "min-frequency=400")
        self.check(tone(9000, [(2, -80), (3, -40)], 96000), -80, -80, rate=96000)
        self.check(tone(9000, [(2, -80), (3, -40)], 96000), -40, -40, "max-frequency=40000", 96000)

    def test_an_offset_and_a_drift_are_no_distortion_but_hum_is_noise(self):
        for hz in (20, 997):
            self.check(tone(hz, [(2, -110), (5, -110)], drift=1e-3) + 0.3, -107, -107)
        self.check(tone(997, [(3, -100)]) + tone(50) * 1e-4, -100, db(1e-8 + 1e-10))

    def test_each_step_of_a_stepped_tone_has_its_own_result(self):
        steps = ((100, -40), (1000, -110), (5000, -70))
        audio = np.concatenate([tone(hz, [(2, level)], seconds=1) for hz, level in steps])
        got = self.check(audio, *[[level for _, level in steps]] * 2)
        np.testing.assert_allclose(got["peak-frequency"], [hz for hz, _ in steps], atol=0.5)

    def test_any_frames_interval_or_length_will_do(self):
        for more in ("preset=none", "preset=meter", "interval=10000000", FOREVER):
            got = self.messages(tone(997, [(2, -100)]), 48000, f"{PRESET} {more} measures=thd")
            np.testing.assert_allclose(got["thd"][len(got["thd"]) // 10:], -100, atol=0.2)
        self.check(tone(997, [(2, -100)], seconds=0.1), -100, -100)

    def test_without_a_tone_both_are_0(self):
        for audio in (0 * noise(0), noise(-20), np.cumsum(noise(-50)), tone(997) + noise(3),
                      tone(5), tone(997, seconds=0.01)):
            got = self.check(audio, 0, 0)
            np.testing.assert_array_equal(got["fundamental"], 0)

    def test_the_last_flag_is_set_and_read_from_python_and_a_launch_line(self):
        Gst.init(None)
        element = Gst.ElementFactory.make("radix2spectrum")
        element.set_property("measures", 1 << 31)
        self.assertEqual(int(element.get_property("measures")) & 0xFFFFFFFF, 1 << 31)
        for value in ("thd-n", "level+thd-n", "0x80000000", "2147483648"):
            said = self.run_program(
                "gst-launch-1.0", "-m", "audiotestsrc", "num-buffers=50", "wave=square", "!",
                "radix2spectrum", f"measures={value}", FOREVER, "!", "fakesink").stdout
            # A square wave's harmonics hold pi^2 / 8 - 1 of its fundamental's power.
            self.assertAlmostEqual(float(re.search(r"thd-n=\(double\)([-.\d]+)", said)[1]),
                                   db(np.pi**2 / 8 - 1), delta=0.1)


if __name__ == "__main__":
    unittest.main()
