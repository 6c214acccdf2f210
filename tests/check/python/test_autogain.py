# SPDX-License-Identifier: LGPL-2.1-or-later
"""auto-gain, as a visualiser's user sees it."""
import unittest

import numpy as np

from common import Case

RATE = 16000
BARS = "preset=visualiser bands=32 release=0 interval=20000000 measures=spectrum+level"


def song(seconds, db=0):
    """Two notes a second, which die away, over faint noise."""
    time = np.arange(seconds * RATE) / RATE
    noise = np.random.default_rng(1).normal(size=len(time)) / 300
    return 10 ** (db / 20) * (
        np.sin(2 * np.pi * 440 * time) * np.exp(-9 * (time % 0.5)) / 5 + noise
    )


class AutoGain(Case):
    def test_a_quiet_song_has_the_same_bars_and_its_own_level(self):
        for more in ("", "threshold=-70", "units=amplitude", "units=power", "units=ln"):
            loud, quiet = (
                self.messages(song(6, db), RATE, f"{BARS} auto-gain=60 {more}") for db in (0, -30)
            )
            np.testing.assert_allclose(
                quiet["magnitude"], loud["magnitude"], rtol=0.01, err_msg=more
            )
            np.testing.assert_allclose(quiet["auto-gain"] - loud["auto-gain"], 30, atol=0.01)
        got = self.messages(song(6), RATE, f"{BARS} auto-gain=60")
        plain = self.messages(song(6), RATE, BARS)
        self.assertAlmostEqual(got["magnitude"][100:].max(), -10, delta=0.01)
        np.testing.assert_array_equal(got["level"], plain["level"])
        self.assertFalse(plain.messages[0].has_field("auto-gain"))
        self.assertEqual(
            self.messages(song(1, -30), RATE, f"{BARS} auto-gain=7")["auto-gain"][-1], 7
        )

    def test_it_backs_off_at_once_holds_between_notes_and_rises_slowly(self):
        got = self.messages(
            np.r_[song(5, -20), song(8), song(9, -20)], RATE, f"{BARS} auto-gain=40"
        )
        gain = got["auto-gain"]
        self.assertLessEqual(got["magnitude"].max(), -10 + 1e-4)
        self.assertLess(np.ptp(gain[280:750]), 0.5)
        self.assertLess(np.diff(gain).max(), 0.13)
        self.assertAlmostEqual(gain[-1] - gain[600], 20, delta=0.5)

    def test_it_holds_still_in_silence_which_stays_dark(self):
        got = self.messages(
            np.r_[song(2), np.zeros(10 * RATE)], RATE, f"{BARS} auto-gain=40 threshold=-80"
        )
        self.assertEqual(np.ptp(got["auto-gain"][90:]), 0)
        self.assertEqual(got["magnitude"][120:].max(), -80)

    def test_dither_stays_dark_whatever_lifts_its_bands(self):
        random = np.random.default_rng(1)
        dither = np.round(random.random(3 * 48000) - random.random(3 * 48000)) / 32768
        for more in ("tilt=4.5", "tilt=12", "tilt=-12", "normalization=none",
                     "tilt=-6 band-scale=linear min-frequency=0"):
            got = self.messages(dither, 48000, f"{BARS} auto-gain=60 {more}")
            self.assertEqual(got["auto-gain"].max(), 0, more)
            quiet = song(2, -30 if "tilt" in more else -50)
            got = self.messages(quiet, RATE, f"{BARS} auto-gain=60 {more}")
            self.assertGreater(got["auto-gain"][-1], 0, more)


if __name__ == "__main__":
    unittest.main()
