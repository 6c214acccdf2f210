# SPDX-License-Identifier: LGPL-2.1-or-later
"""The measure pitch, message-pitch and preset=tuner, on sounds whose pitch is known."""
import unittest

import numpy as np
from scipy import signal

import voices
from common import FOREVER, Case
from signals import noise, tone

TUNER = "preset=tuner"


def harmonics(hz, rate, amplitudes, seconds=0.5):
    time = np.arange(int(seconds * rate)) / rate
    phases = np.random.default_rng(1).random(len(amplitudes))
    return 0.1 * sum(
        amplitude * np.sin(2 * np.pi * (k * hz * time + phase))
        for k, (amplitude, phase) in enumerate(zip(amplitudes, phases), 1) if k * hz < 0.48 * rate
    )


class Pitch(Case):
    def assert_cents(self, readings, hz, cents):
        np.testing.assert_allclose(readings, hz, rtol=2 ** (cents / 1200) - 1)

    def test_a_steady_tone_is_within_a_cent(self):
        for rate in (16000, 22050, 44100, 96000):
            for hz in np.geomspace(30, 2000, 14):
                for amplitudes in ([1], 1 / np.arange(1, 13), np.ones(12)):
                    with self.subTest(rate=rate, hz=hz, second=amplitudes[1:2]):
                        got = self.messages(harmonics(hz, rate, amplitudes), rate, TUNER)
                        # The first result comes before two of the longest periods have.
                        self.assert_cents(got["pitch"][1:], hz, 1)
                        self.assertGreater(got["pitch-confidence"][1:].min(), 0.95)

    def test_a_missing_or_weak_fundamental_is_still_the_pitch(self):
        for hz in (41.2, 110, 440):
            for amplitudes in ([0, 1, 1, 1], [0, 0, 1, 1, 1], [0.1, 1, 0.2, 0.3]):
                got = self.messages(harmonics(hz, 48000, amplitudes), 48000, TUNER)
                self.assert_cents(got["pitch"][1:], hz, 1)

    def test_hum_does_not_take_a_notes_pitch_down(self):
        for hz, mains in ((146.83, 50), (98, 50), (196, 50), (246.94, 60), (329.63, 60)):
            audio = harmonics(hz, 48000, [3, 1.5], 1) + harmonics(mains, 48000, [0.6], 1)
            self.assert_cents(self.messages(audio, 48000, TUNER)["pitch"][1:], hz, 12)

    def test_a_ringing_note_keeps_its_octave_but_a_new_one_is_followed(self):
        time = np.arange(3 * 48000) / 48000
        odd, even = harmonics(196, 48000, [3, 0, 1], 3), harmonics(392, 48000, [2, 0.7], 3)
        for properties in (TUNER, "preset=pitch interval=50000000"):
            got = self.messages(odd * np.exp(-4 * time) + even * np.exp(-time), 48000, properties)
            self.assert_cents(got["pitch"][1:], 196, 2)
            for decay in (0, 1):
                leap = (odd * (time < 1) + even) * np.exp(-decay * time)
                self.assert_cents(self.messages(leap, 48000, properties)["pitch"][25:], 392, 2)

    def test_a_band_of_noise_has_none(self):
        white = np.random.default_rng(1).normal(size=80000) / 8
        for low, high in ((700, 1100), (450, 750)):
            band = signal.lfilter(*signal.butter(1, (low, high), "band", fs=16000), white)
            for properties in (TUNER, "preset=pitch"):
                self.assertLess(np.mean(self.messages(band, 16000, properties)["pitch"] > 0), 0.02)

    def test_faint_hum_has_none_but_a_faint_voice_has(self):
        for amplitudes in ([1], [1, 1, 0.5]):
            hum = harmonics(60, 16000, amplitudes, 1) * 10 ** (-50 / 20)
            self.assertEqual(self.messages(hum, 16000, "preset=pitch")["pitch"].max(), 0)
        for hz in (80, 120, 220):
            voice = harmonics(hz, 16000, 1 / np.arange(1, 13))
            voice *= 10 ** (-50 / 20) / np.abs(voice).max()
            self.assert_cents(self.messages(voice, 16000, "preset=pitch")["pitch"][2:-2], hz, 3)

    def test_a_vowel_has_the_pitch_of_its_voice(self):
        for formants in ((730, 1090, 2440), (270, 2290, 3010), (300, 870, 2240)):
            for hz in (85, 122, 150, 210, 300):
                audio = harmonics(hz, 16000, 1 / np.arange(1, 40))
                for formant in formants:
                    pole = np.exp(np.pi * (2j * formant - 80) / 16000)
                    audio = signal.lfilter([0.1], np.poly([pole, pole.conj()]).real, audio)
                self.assert_cents(self.messages(audio, 16000, TUNER)["pitch"][2:], hz, 1)

    def test_silence_noise_and_a_tone_out_of_range_have_none(self):
        white = np.random.default_rng(1).normal(size=160000) / 8
        pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.arange(1, 80002)))
        brown = signal.lfilter([0.01], [1, -0.999], white)
        outside = [harmonics(hz, 16000, [1]) for hz in (20, 3000)]
        for audio in (0 * white, 0 * white + 0.3, white, pink, brown, white[:1], *outside):
            self.assertEqual(self.messages(audio, 16000, TUNER)["pitch"].max(), 0)

    def test_each_result_has_the_pitch_of_its_own_time(self):
        audio = np.r_[harmonics(200, 48000, [1, 1], 1), harmonics(310, 48000, [1, 1], 1)]
        for properties in (
            TUNER, f"{TUNER} interval=0 frame-size=16384 hop-size=1000",
            "preset=meter message-pitch=true", "preset=visualiser message-pitch=true",
        ):
            got = self.messages(audio, 48000, properties)
            middle = got["timestamp"] + got["duration"] / 2
            middle += (got["frame-size"] - got["hop-size"]).clip(0) / 2 / 48000 * 1e9
            self.assert_cents(got["pitch"][(middle > 1e8) & (middle < 0.9e9)], 200, 1)
            self.assert_cents(got["pitch"][middle > 1.1e9], 310, 1)

    def test_frames_with_gaps_between_them_have_their_own_pitch(self):
        notes = [200, 310, 420, 530]
        audio = np.concatenate([harmonics(hz, 48000, [1, 1], 1) for hz in notes])[9600:]
        for properties in (
            "interval=0", "interval=1000000000", "interval=0 frame-size=8192 edges=zero",
            "interval=0 frame-size=1024 edges=kaldi",
        ):
            with self.subTest(properties):
                got = self.messages(audio, 48000, f"message-pitch=true hop-size=48000 {properties}")
                self.assert_cents(got["pitch"], notes, 1)
        got = self.messages(audio, 48000, "message-pitch=true interval=0 hop-size=2147483647")
        self.assert_cents(got["pitch"], notes[:1], 1)

    def test_a_whole_stream_has_the_pitch_of_its_sound(self):
        audio = np.r_[harmonics(200, 48000, [1, 1]), np.zeros(200000)]
        self.assert_cents(self.messages(audio, 48000, f"{TUNER} {FOREVER}")["pitch"], [200], 1)

    def test_a_pitch_is_followed_through_noise_and_not_into_pauses(self):
        for rate, snr_db in ((8000, 10), (16000, 5), (44100, 0)):
            audio, truth = voices.vowels(rate, snr_db, seed=2, count=15)
            got = self.messages(audio, rate, "preset=pitch")
            middles = (got["timestamp"] + got["duration"] / 2) * rate / 1e9
            right, false = voices.score(truth[middles.astype(int)], got["pitch"])
            self.assertGreater(right, 0.97)
            self.assertLess(false, 0.05)
        for slope in (0, 1, 2):
            self.assertLess(
                np.mean(self.messages(noise(5, slope=slope), 48000, "preset=pitch")["pitch"] > 0),
                0.01,
            )

    def test_a_note_counts_from_the_reference_pitch(self):
        for reference, note in ((440, 57), (415.305, 58)):
            got = self.messages(tone(220), 48000, f"preset=pitch reference-pitch={reference}")
            np.testing.assert_allclose(got["note"], note, atol=0.02)
        notes = self.messages(tone(220), 48000, "band-scale=note reference-pitch=432")[
            "frequencies"
        ]
        np.testing.assert_allclose(notes[0], 27 * 2 ** (np.arange(88) / 12), rtol=1e-6)


if __name__ == "__main__":
    unittest.main()
