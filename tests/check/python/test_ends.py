# SPDX-License-Identifier: LGPL-2.1-or-later
"""edges=predict: every sample counts, and an abrupt end adds nothing."""
import unittest

import numpy as np
from scipy import signal

from common import FOREVER, Case

MEAN = f"edges=predict frame-size=32768 threshold=-200 measures=spectrum+level {FOREVER}"


def tone(hz, seconds):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * 48000)) / 48000 + 1)


class Ends(Case):
    def thirds(self, audio, more=""):
        """Centres and levels of the third-octaves, and the overall level."""
        got = self.messages(audio, 48000, f"{MEAN} band-scale=octave {more}")
        return got["frequencies"][0], got["magnitude"][0], got["level"][0]

    def test_a_tone_that_is_cut_off_has_no_false_floor(self):
        for hz, seconds, more in (
            (997, 5, ""), (997, 0.2, ""), (63, 3, ""), (15000, 0.7, "precision=double"),
        ):
            centres, levels, level = self.thirds(tone(hz, seconds), more)
            self.assertLess(levels[np.abs(np.log2(centres / hz)) > 0.98].max(), -90, (hz, seconds))
            self.assertAlmostEqual(level, 20 * np.log10(0.5), delta=0.03)

    def test_an_offset_is_removed_up_to_the_ends(self):
        centres, levels, _ = self.thirds(tone(997, 1) + 0.2, "null-dc=true")
        self.assertLess(levels[centres < 510].max(), -100)

    def test_a_click_at_either_end_counts_in_full_even_on_a_tone(self):
        for volume in (0, 1):
            for place in (0, 1, 100, 48000, -100, -2, -1):
                audio = volume * tone(997, 2)
                audio[place] += 0.3
                centres, levels, _ = self.thirds(audio)
                # A click is white.
                power = 2 * 0.3**2 / len(audio) * centres * (10**0.05 - 10**-0.05) / 24000
                far = np.abs(np.log2(centres / 997)) > 0.98
                np.testing.assert_allclose(levels[far], 10 * np.log10(power[far]), 0, 1,
                                           err_msg=str(place))

    def test_the_level_is_the_mean_square_at_any_length(self):
        random = np.random.default_rng(1)
        for length in (1, 2, 7, 480, 16384, 32767, 32768, 32769, 40960, 100000):
            audio = tone(300, length / 48000) * np.exp(-np.arange(length) / 5000)
            audio += random.normal(0, 0.01, length)
            level = self.messages(audio, 48000, MEAN)["level"][0]
            self.assertAlmostEqual(level, 10 * np.log10(2 * np.mean(audio**2)), 2, length)

    def test_a_sweep_keeps_its_slope_up_to_its_end(self):
        sweep = 0.5 * signal.chirp(np.arange(240000) / 48000, 20, 5, 20000, "log")
        got = self.messages(sweep, 48000, f"{MEAN} min-frequency=60 max-frequency=18500")
        self.assertLess(np.ptp(got["magnitude"] + 10 * np.log10(got["frequencies"])), 0.5)

    def test_each_second_of_a_tone_reads_its_level(self):
        got = self.messages(tone(997, 3.4), 48000, f"{MEAN} interval=1000000000")
        np.testing.assert_allclose(got["level"], 20 * np.log10(0.5), atol=0.1)

    def test_settings_that_cannot_work_are_named(self):
        for setting in ("hop-size=1025", "hop-size=1", "pre-emphasis=0.5"):
            self.assertRegex(
                self.error_of(f"audiotestsrc ! radix2spectrum edges=predict {setting} ! fakesink"),
                "edges=predict, " + setting.split("=")[0],
            )


if __name__ == "__main__":
    unittest.main()
