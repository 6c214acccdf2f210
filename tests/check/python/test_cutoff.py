# SPDX-License-Identifier: LGPL-2.1-or-later
"""The measure cutoff, and what the report makes of it."""
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import FOREVER
from signals import Measures, noise, tone


class Cutoff(Measures):
    def test_a_cutoff_is_found_where_a_codec_or_resampler_left_it(self):
        wavfile.write(self.dir / "n.wav", 48000, np.float32(noise(4, slope=1)))
        for how, hz in (
            ("-cutoff 15000 t.mp3", 15000),
            ("-b:a 128k t.opus", 20000),
            ("-cutoff 13500 t.ogg", 13500),
            ("-b:a 128k -cutoff 16500 t.m4a", 16500),
            ("-ar 8000 t.wav", 4000),
            ("-ar 22050 t.wav", 11025),
        ):
            with self.subTest(how):
                self.run_program("ffmpeg", "-y", "-i", "n.wav", *how.split())
                self.run_program(
                    "ffmpeg",
                    "-y",
                    "-i",
                    how.split()[-1],
                    *"-ar 48000 -sample_fmt s16 a.flac".split(),
                )
                report = self.run_program("gst-radix2", "a.flac").stdout
                self.assertAlmostEqual(
                    1000 * float(re.search(r"Nothing above (\S+) kHz", report)[1]), hz, delta=400
                )
                self.assertIn("upsampled" if "-ar" in how else "lossy", report)
                self.assertEqual("lossy" in report, "-ar" not in how)

    def test_a_converters_gentle_filter_is_not_called_lossy(self):
        audio = signal.sosfilt(signal.butter(10, 18000, fs=44100, output="sos"), noise(3, 44100))
        for words in ("", "measures=cutoff"):
            report = self.tool(np.round(audio * 32768) / 32768, 44100, words).stdout
            self.assertNotIn("Nothing above", report)
        self.assertRegex(report, r"cutoff +18\d\d\d\.\d Hz")

    def test_neither_a_resampled_master_nor_a_bat_is_called_lossy(self):
        wavfile.write(self.dir / "n.wav", 96000, np.float32(noise(3, 96000, slope=1)))
        for rate in ("44100", "48000"):
            self.run_program("sox", "n.wav", "-b", "24", "a.wav", "rate", rate)
            report = self.run_program("gst-radix2", "a.wav", "measures=cutoff").stdout
            self.assertRegex(report, r"\A.*\ncutoff +2[123]\d\d\d\.\d Hz\n\Z")
        times = np.arange(1250) / 250000
        for top in (21000, 47000, 80000):
            call = signal.chirp(times, top, 0.005, top / 2) * signal.windows.tukey(1250, 0.1) / 3
            audio = np.tile(np.r_[call, np.zeros(23750)], 20) + noise(2, 250000) / 1000
            self.assertNotIn("Nothing above", self.tool(audio, 250000, "").stdout)

    def test_a_cutoff_stands_through_dull_passages_until_treble_fills_it(self):
        limited = signal.resample(noise(2, 32000), 96000)
        audio = np.round(np.r_[limited, tone(200, 2), np.zeros(48000), noise(3)] * 32768) / 32768
        got = self.messages(audio, 48000, "measures=cutoff interval=20000000")["cutoff"]
        np.testing.assert_allclose(got[10:100], 16000, atol=200)
        np.testing.assert_allclose(got[160:245], 16000, atol=200)
        self.assertEqual(got[-1], 24000)

    def test_full_band_sound_and_fading_treble_have_no_cutoff(self):
        fading = sum(tone(262 * k, amplitude=0.2 * np.exp(-k / 2)) for k in range(1, 60))
        for audio in (
            noise(2),
            noise(2, slope=2),
            fading,
            tone(5000),
            0 * fading,
            signal.lfilter(*signal.butter(4, 0.1), noise(2)),
        ):
            rounded = np.round(audio * 32768) / 32768
            self.assertEqual(
                self.messages(rounded, 48000, f"measures=cutoff {FOREVER}")["cutoff"], 24000
            )


if __name__ == "__main__":
    unittest.main()
