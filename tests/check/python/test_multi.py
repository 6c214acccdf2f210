# SPDX-License-Identifier: LGPL-2.1-or-later
"""frame-size=0 and preset=meter: energy, time and seams."""
import unittest

import numpy as np

from common import FOREVER, SOUNDS, Case

G = 10 ** 0.3
METER = "preset=meter units=power"
LOG = "frame-size=0 band-scale=log units=power"


def db(power):
    return 10 * np.log10(np.maximum(power, 1e-30))


def sine(hz, seconds, rate=48000):
    return np.sin(2 * np.pi * hz / rate * np.arange(round(seconds * rate)))


def a_weighting_db(hz):
    poles = np.square([20.598997, 107.65265, 737.86223, 12194.217])
    f = np.square(np.r_[hz, 1000])[:, None]
    response = db(f[:, 0] ** 4 / np.prod((f + poles) ** [2, 1, 1, 2], 1))
    return response[:-1] - response[-1]


class Multi(Case):
    def energy(self, results):
        """Of all bands and results, as a sum of squared samples per second of rate."""
        return (results["magnitude"].sum(1) * results["duration"]).sum() / 2e9

    def energy_in_range(self, audio, rate, results):
        centres = results["frequencies"][0]
        size = 1 << int(np.log2(len(audio) + rate) + 1)
        hz = np.fft.rfftfreq(size, 1 / rate)
        inside = (hz > centres[0] / G ** (1 / 6)) & (hz < centres[-1] * G ** (1 / 6))
        return 2 * np.square(np.abs(np.fft.rfft(audio, size)[inside])).sum() / size / rate

    def test_a_burst_keeps_its_energy_wherever_it_is(self):
        burst = sine(3000, 0.001)
        for length, at in ((48, 0), (96000, 0), (96000, 95952), (96000, 47990), (5000, 1234)):
            audio = np.zeros(length)
            audio[at:at + 48] = burst
            for interval in (1000000000, 16666667, 0):
                got = self.messages(audio, 48000, f"{METER} interval={interval}")
                expected = self.energy_in_range(audio, 48000, got)
                self.assertAlmostEqual(db(self.energy(got)), db(expected), delta=0.1)

    def test_any_settings_keep_the_energy_of_a_sound_in_range(self):
        random = np.random.default_rng(1)
        for _ in range(40):
            rate = random.choice([8000, 44100, 192000])
            properties = (
                f"{LOG} bands={random.choice([3, 20, 100, 400])} "
                f"min-frequency={random.choice([20, 100])} "
                f"interval={random.choice([0, 3000000, 16666667, 10 ** 9, 10 ** 18])} "
                f"hop-size={random.choice([100, 512, 50000])} "
                f"max-frame-duration={random.choice([0, 10 ** 8, 10 ** 9])} "
                f"precision={random.choice(['single', 'double'])}"
            )
            audio = np.zeros(random.integers(rate // 10, 400000))
            for hz in np.exp(random.uniform(np.log(200), np.log(min(rate / 3, 1e4)), 4)):
                burst = sine(hz, 0.09, rate)
                at = random.choice([0, len(audio) - len(burst), random.integers(len(audio) // 11)])
                audio[at:at + len(burst)] += burst * np.hanning(len(burst))
            self.assertAlmostEqual(
                db(self.energy(self.messages(audio, rate, properties))),
                db(np.square(audio).sum() / rate), delta=0.1, msg=(rate, len(audio), properties),
            )

    def test_the_first_and_last_samples_count_like_any(self):
        for at in (0, 20000, 59999):
            audio = np.eye(1, 60000, at)[0]
            got = self.messages(audio, 48000, METER)
            expected = self.energy_in_range(audio, 48000, got)
            self.assertAlmostEqual(db(self.energy(got)), db(expected), delta=0.1)

    def test_real_sounds_keep_their_energy(self):
        names = [path.stem for path in SOUNDS.iterdir() if not path.is_symlink()]
        self.assertGreater(len(names), 20)
        for name in names:
            with self.subTest(name):
                audio = self.recording(name, 44100)[:, 0]
                got = self.messages(audio, 44100, METER)
                expected = self.energy_in_range(audio, 44100, got)
                self.assertAlmostEqual(db(self.energy(got)), db(expected), delta=0.1)

    def test_a_steady_tone_sums_to_its_level_in_every_result(self):
        for hz in np.geomspace(25, 19000, 24):
            for properties in (METER, f"{METER} interval=50000000", f"{LOG} interval=0"):
                if hz > 40 or "meter" in properties:
                    got = self.messages(sine(hz, 2.1), 48000, properties)
                    self.assertLess(np.abs(db(got["magnitude"].sum(1))).max(), 0.5, hz)

    def test_a_click_is_counted_in_its_interval(self):
        for at, interval in ((0.005, 0), (0.99, 0), (1.01, 1), (2.495, 2)):
            got = self.messages(np.eye(1, 120000, round(at * 48000))[0], 48000, METER)
            energy = got["magnitude"].sum(1) * got["duration"]
            self.assertGreater(energy[interval] / energy.sum(), 0.99)

    def test_a_weighted_sines_follow_the_curve(self):
        tones = np.geomspace(20, 20000, 41)
        got = [
            db(self.messages(sine(hz, 3), 48000, f"{METER} weighting=a")["magnitude"][1].sum())
            for hz in tones
        ]
        np.testing.assert_allclose(got, a_weighting_db(tones), atol=0.2)

    def test_bass_is_sharp_while_treble_is_quick(self):
        audio = 0.1 * (sine(55, 8) + sine(61.7, 8))
        audio[192100] += 1
        got = self.messages(audio, 48000, f"{LOG} bands=240 interval=2000000")
        hz, levels = got["frequencies"][0], db(got["magnitude"])
        low, high = (np.abs(hz - tone).argmin() for tone in (55, 61.7))
        self.assertGreater(levels[2000, [low, high]].min() - levels[2000, low:high].min(), 10)
        treble = levels[1000:3000, hz > 10000]
        self.assertLessEqual((treble > treble.max(0) - 60).sum(0).max() * 2, 25)

    def test_no_step_shows_where_resolutions_meet(self):
        # An exponential sweep and pink noise both have the same energy in every band.
        time = np.arange(2 ** 21) / 48000
        octaves_per_second = np.log(23000 / 8) / time[-1]
        sweep = np.sin(2 * np.pi * 8 * np.exp(octaves_per_second * time) / octaves_per_second)
        bins = np.arange(1, 2 ** 20 + 1)
        phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(bins)))
        pink = np.fft.irfft(np.r_[0, phases / np.sqrt(bins)])
        for properties in (METER, f"{LOG} bands=120", "frame-size=0 band-scale=note units=power"):
            for audio in (sweep, pink):
                got = self.messages(audio, 48000, f"{properties} {FOREVER}")
                self.assertLess(np.abs(np.diff(db(got["magnitude"][0]))).max(), 0.2)
            sums = db(self.messages(sweep, 48000, properties)["magnitude"].sum(1))
            self.assertLess(np.ptp(sums[len(sums) // 4:len(sums) * 3 // 4]), 0.2)


if __name__ == "__main__":
    unittest.main()
