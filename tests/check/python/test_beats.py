# SPDX-License-Identifier: LGPL-2.1-or-later
"""beat and tempo, on clicks, on drums and on sounds that have no pulse."""
import re
import unittest

import numpy as np
from scipy.io import wavfile

from common import Case

RATE = 22050
BOTH = "measures=beat+tempo interval=10000000"


def clicks(times, seconds):
    audio = np.zeros(round(seconds * RATE) + 400)
    for start in np.round(np.asarray(times) * RATE).astype(int):
        audio[start:start + 400] += np.sin(np.arange(400) / 3.5) * np.exp(-np.arange(400) / 70) / 2
    return audio[:-400]


def track(bpm, start, end):
    return np.arange(start, end, 60 / bpm)


def kicks_and_hats(bpm, hat, seconds):
    """A kick drum on each beat, and halfway between them white noise that peaks at `hat`."""
    time = np.arange(seconds * RATE) / RATE
    since_kick, since_hat = time % (60 / bpm), (time + 30 / bpm) % (60 / bpm)
    cycles = 50 * since_kick - 3 * np.expm1(-35 * since_kick)
    noise = np.random.default_rng(1).uniform(-hat, hat, len(time))
    return (0.7 * np.sin(2 * np.pi * cycles) * np.exp(-18 * since_kick)
            + noise * np.exp(-25 * since_hat))


class Beats(Case):
    def assert_beats(self, got, times, start, end, atol=0.02):
        found = np.flatnonzero(got["beat"]) / 100 + 0.005
        times = times[(times > start) & (times < end)]
        found = found[(found > times[0] - 0.1) & (found < times[-1] + 0.1)]
        np.testing.assert_allclose(found, times, atol=atol)

    def test_a_click_track_has_its_tempo_in_the_report_and_a_beat_on_each_click(self):
        for bpm in (60, 67.3, 85, 100, 120, 133.3, 150, 174, 189.5, 200):
            with self.subTest(bpm=bpm):
                times = track(bpm, 0.2, 20)
                wavfile.write(self.dir / "a.wav", RATE, np.float32(clicks(times, 20)))
                report = self.run_program("gst-radix2", "measures=tempo", "a.wav").stdout
                self.assertAlmostEqual(float(re.search(r"(\S+) BPM", report)[1]), bpm, delta=0.2)
                got = self.messages(clicks(times, 20), RATE, BOTH)
                self.assert_beats(got, times, 5, 19.9)
                self.assertLessEqual(got["beat"].max(), 1)

    def test_a_new_tempo_is_followed_within_six_seconds(self):
        for old, new in ((120, 90), (90, 140), (100, 104), (170, 70), (70, 180), (128, 100)):
            with self.subTest(old=old, new=new):
                times = np.r_[track(old, 0, 15), track(new, 15.1, 26)]
                got = self.messages(clicks(times, 26), RATE, BOTH)
                np.testing.assert_allclose(got["tempo"][2110:], new, rtol=0.02)
                self.assert_beats(got, times, 21.1, 25.9)

    def test_beats_fall_on_the_kicks_and_not_on_the_hats_between_them(self):
        for bpm, hat in ((90, 0.3), (100, 0.1), (110, 0.4), (124, 0.05), (128, 0.5), (140, 0.2),
                         (140, 0.3), (174, 0.4)):
            with self.subTest(bpm=bpm, hat=hat):
                got = self.messages(kicks_and_hats(bpm, hat, 9), RATE, BOTH)
                np.testing.assert_allclose(got["tempo"][500:], bpm, rtol=0.01)
                self.assert_beats(got, track(bpm, 0, 9), 5, 8.9)

    def test_a_new_phase_is_followed_within_six_seconds(self):
        times = np.r_[track(120, 0, 15), track(120, 15.25, 24)]
        self.assert_beats(self.messages(clicks(times, 24), RATE, BOTH), times, 21.2, 23.9)

    def test_a_short_fill_disturbs_neither_the_tempo_nor_the_beats(self):
        times = track(120, 0.2, 15)
        played = np.r_[times[times < 8], track(160, 8.2, 10.1), times[times > 10.1]]
        got = self.messages(clicks(played, 15), RATE, BOTH)
        np.testing.assert_allclose(got["tempo"][500:], 120, rtol=0.02)
        self.assert_beats(got, times, 5, 14.9, atol=0.07)

    def test_a_tempo_that_drifts_is_followed(self):
        times = np.cumsum(60 / np.linspace(100, 120, 36))
        self.assert_beats(self.messages(clicks(times, 20), RATE, BOTH), times, 5, 19.9)

    def test_a_beat_comes_though_its_click_is_missing(self):
        times = track(120, 0.2, 12)
        got = self.messages(clicks(np.delete(times, [14, 17]), 12), RATE, BOTH)
        self.assert_beats(got, times, 5, 11.9)

    def test_silence_noise_and_a_held_tone_have_none_and_end_the_beats(self):
        time = np.arange(15 * RATE) / RATE
        noise = np.random.default_rng(1).normal(size=len(time)) / 20
        saws = [sum(np.sin(2 * np.pi * k * hz * time) / k / 5 for k in range(1, 20))
                for hz in (41.2, 440)]
        for steady in (0 * time, noise, *saws):
            for before in ([], clicks(track(120, 0, 8), 8)):
                got = self.messages(np.r_[before, steady], RATE, BOTH)
                end = 1050 if len(before) else 0
                self.assertEqual(got["beat"][:end].any(), end > 0)
                self.assertFalse(got["beat"][end:].any() or got["tempo"][end:].any())

    def test_a_burst_of_huge_samples_is_soon_forgotten(self):
        audio = kicks_and_hats(124, 0.2, 16) / 30 + np.sin(np.arange(16 * RATE) / 10) / 100
        measures = "measures=beat+tempo+onset+pitch interval=10000000 min-frequency=200"
        clean = self.messages(audio, RATE, measures)
        self.assertGreater(np.mean(clean["pitch"] > 0), 0.5)
        for at, size, samples in ((0, 1e30, 1), (4, 1e30, 1), (4.1, 1e5, 1), (4.2, -1e9, 2000),
                                  (4.1, 3000, 1), (4.3, 100, 1), (4.1, 3, 1)):
            with self.subTest(at=at, size=size):
                spoiled = audio.copy()
                spoiled[round(at * RATE):][:samples] = size
                got = self.messages(spoiled, RATE, measures)
                np.testing.assert_allclose(got["tempo"][1000:], 124, rtol=0.01)
                self.assert_beats(got, track(124, 0, 16), 10, 15.9)
                for name in ("onset", "pitch"):
                    np.testing.assert_array_equal(got[name][600:] > 0, clean[name][600:] > 0)

    def test_hits_that_are_scaled_as_integers_are_not_taken_for_glitches(self):
        audio = clicks(track(60, 0.3, 8), 8) + clicks(track(60, 0.8, 8), 8) / 2000
        plain, scaled = (self.messages(audio * gain, RATE, "measures=beat+onset interval=10000000")
                         for gain in (1, 32768))
        for name in ("beat", "onset"):
            np.testing.assert_allclose(scaled[name], plain[name], atol=1e-3)

    def test_beats_look_no_more_than_50_ms_ahead(self):
        audio = clicks(track(130, 0, 8), 8)
        whole = self.messages(audio, RATE, BOTH)
        for end in range(600, 700, 6):
            other = np.r_[audio[:end * RATE // 100], np.sin(np.arange(5000))]
            got = self.messages(other, RATE, BOTH)
            for name in ("beat", "tempo"):
                np.testing.assert_array_equal(got[name][:end - 5], whole[name][:end - 5])


if __name__ == "__main__":
    unittest.main()
