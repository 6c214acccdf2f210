"""beat and tempo, on clicks and on sounds that have no pulse."""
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


class Beats(Case):
    def assert_beats(self, got, times, start, end):
        found = np.flatnonzero(got["beat"]) / 100 + 0.005
        times = times[(times > start) & (times < end)]
        found = found[(found > times[0] - 0.1) & (found < times[-1] + 0.1)]
        np.testing.assert_allclose(found, times, atol=0.02)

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
