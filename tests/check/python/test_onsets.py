# SPDX-License-Identifier: LGPL-2.1-or-later
"""The measure onset, on notes and hits whose times are known."""
import unittest

import numpy as np
from scipy import signal

from common import Case
from signals import noise, tone


class Onsets(Case):
    def test_onsets_have_their_times_at_any_level(self):
        starts = np.array([0, 0.304, 0.5, 0.95, 1.1, 1.9])
        time = np.arange(96000) / 48000
        audio = sum(
            np.sin(2 * np.pi * (200 + 170 * i) * (time - at))
            * np.exp(-8 * abs(time - at))
            * (time >= at)
            for i, at in enumerate(starts)
        )
        loud, quiet = (
            self.messages(audio * gain, 48000, "measures=onset interval=10000000")["onset"]
            for gain in (0.3, 3e-4)
        )
        np.testing.assert_allclose(np.flatnonzero(loud) / 100, starts, atol=0.015)
        np.testing.assert_allclose(loud, quiet, atol=1e-3)
        self.assertLessEqual(loud.max(), 1)

    def onset_times(self, audio):
        got = self.messages(audio, 48000, "measures=onset interval=10000000")
        return np.flatnonzero(got["onset"]) / 100

    def test_the_start_of_a_rooms_noise_does_not_hide_the_first_note(self):
        note = np.r_[np.zeros(4320), tone(440, 1, amplitude=0.01)][:48000]
        np.testing.assert_allclose(self.onset_times(noise(1) / 300 + note), [0, 0.09], atol=0.015)

    def test_a_note_that_begins_in_two_steps_has_one_onset(self):
        audio = noise(1) * np.repeat([0.001, 0.006, 1], [24000, 2640, 21360])
        np.testing.assert_allclose(self.onset_times(audio), [0, 0.5], atol=0.025)

    def test_steady_noise_and_vibrato_have_an_onset_only_where_they_begin(self):
        phase = 2 * np.pi * np.cumsum(440 * 2 ** (tone(6, 10, amplitude=1) / 12)) / 48000
        vibrato = sum(np.sin(k * phase) / k / 4 for k in range(1, 12))
        for audio in (noise(10), noise(10, slope=1), noise(10, slope=2), vibrato):
            onsets = self.messages(audio, 48000, "measures=onset")["onset"]
            self.assertGreater(onsets[0], 0)
            self.assertLessEqual(np.count_nonzero(onsets[1:]), 1)

    def test_legato_notes_and_quick_ones_are_found(self):
        for seconds in (0.07, 0.08, 0.5):
            hz = np.repeat(np.tile([330, 392, 370, 440, 415, 494], 2), round(seconds * 48000))
            phase = 2 * np.pi * np.cumsum(hz) / 48000
            np.testing.assert_allclose(
                self.onset_times(sum(np.sin(k * phase) / k / 4 for k in range(1, 8))),
                seconds * np.arange(12), atol=0.025,
            )

    def test_a_faint_breath_between_sung_notes_is_no_onset(self):
        note = sum(tone(220 * k, 0.5, amplitude=0.3 / k) for k in range(1, 9))
        note *= np.minimum(1, np.linspace(10, 0, len(note)))
        breath = np.r_[np.zeros(72000), noise(0.3) * np.hanning(14400) / 30, np.zeros(9600)]
        np.testing.assert_allclose(
            self.onset_times(np.r_[note, breath, note]), [0, 2.5], atol=0.015)

    def test_the_onset_range_picks_out_the_kick_or_the_hat_alone(self):
        time = np.arange(12000) / 48000
        kick = np.sin(2 * np.pi * (55 * time + 1.5 * -np.expm1(-30 * time))) * np.exp(-25 * time)
        hat = signal.lfilter(*signal.butter(4, 0.3, "high"), noise(0.25)) * np.exp(-50 * time)
        snare = (2 * noise(0.25) + tone(220, 0.25, amplitude=0.3)) * np.exp(-30 * time)
        audio = np.tile(np.r_[kick / 2, hat, snare, hat], 3)
        for limits, beats in (
            ("", range(12)), ("onset-max-frequency=120", range(0, 12, 4)),
            ("onset-min-frequency=8000 max-frequency=100", [i for i in range(12) if i % 4]),
        ):
            got = self.messages(audio, 48000, f"measures=onset interval=10000000 {limits}")
            np.testing.assert_allclose(np.flatnonzero(got["onset"]), 25 * np.array(beats), atol=2)
        self.assertRegex(
            self.error_of("audiotestsrc ! radix2spectrum onset-min-frequency=200 "
                          "onset-max-frequency=100 ! fakesink"),
            "onset-min-frequency.*onset-max-frequency",
        )

    def test_dither_and_the_end_of_a_tone_are_no_onsets(self):
        bits = np.zeros(480000)
        bits[::24000] = 2.0**-15
        dither = np.round(np.random.default_rng(1).triangular(-1, 0, 1, 48000)) / 32768
        for audio in (bits, np.r_[0 * dither, dither]):
            self.assertEqual(len(self.onset_times(audio)), 0)
        for hz in (60, 441, 5000):
            for seconds in (0.503, 0.507, 0.51):
                audio = np.r_[np.zeros(9600), tone(hz, seconds), np.zeros(9600)]
                np.testing.assert_allclose(self.onset_times(audio), [0.2], atol=0.015)


if __name__ == "__main__":
    unittest.main()
