# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the report volunteers is there when it is true, and not otherwise."""
import json
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import Case, built_with

RATE = 48000


def sine(hz, seconds, amplitude=0.5, rate=RATE):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


class Findings(Case):
    def setUp(self):
        super().setUp()
        self.random = np.random.default_rng(1)

    def noise(self, seconds, slope=0, rms=0.03, rate=RATE):
        """Its power falls as the frequency to that power."""
        bins = np.fft.rfft(self.random.normal(size=round(seconds * rate)))
        audio = np.fft.irfft(bins / np.maximum(np.arange(len(bins)), 1) ** (slope / 2))
        return rms * audio / audio.std()

    def report(self, audio, words="", rate=RATE):
        wavfile.write(self.dir / "a.wav", rate, np.float32(audio))
        return self.run_program("gst-radix2", "a.wav", *words.split()).stdout

    def rows(self, *words):
        said = self.run_program("gst-radix2", "--summary", "--format", "jsonl", *words).stdout
        return [json.loads(line) for line in said.splitlines()]

    def column(self, name, clips, *words):
        for i, clip in enumerate(clips):
            wavfile.write(self.dir / f"{i}.wav", RATE, np.float32(clip))
        return [row[name] for row in self.rows(*words, *(f"{i}.wav" for i in range(len(clips))))]


class Peaks(Findings):
    def test_noise_has_none(self):
        clips = [self.noise(seconds, slope) for slope in (0, 1, 2) for seconds in (0.02, 0.2, 1, 4)]
        burst = self.noise(0.2, 1) * np.exp(-np.arange(9600) / 2500)
        clips.append(np.pad(burst, (RATE, 3 * RATE)))
        self.assertEqual(self.column("strongest-frequency", clips), [None] * len(clips))

    def test_a_tone_15_db_over_the_floor_is_the_only_one(self):
        amplitude = 0.03 * np.sqrt(2 * 1.5 * 2 / 32768 * 10**1.5)
        for hz in (50, 1234, 15000):
            report = self.report(self.noise(8) + sine(hz, 8, amplitude))
            (found, level), = np.float64(re.findall(r"([\d.]+) Hz +(\S+) dBFS", report))
            self.assertAlmostEqual(found, hz, delta=0.5)
            self.assertAlmostEqual(level, 20 * np.log10(amplitude), delta=1.5)

    def test_a_short_tone_has_no_sidebands(self):
        for audio, words in ((sine(997, 0.02), ""), (np.pad(sine(997, 0.05), RATE), ""),
                             (sine(997, 4), "min-frequency=990 max-frequency=1010")):
            self.assertEqual(len(re.findall(r"Hz +\S+ dBFS\n", self.report(audio, words))), 1)

    def test_the_notes_of_a_recording_are_listed(self):
        self.assertRegex(self.report(self.recording("complete")), r"frequencies:\n(.*dBFS\n){3}")


class Distortion(Findings):
    def test_a_tone_of_a_second_is_measured_wherever_it_lies(self):
        clips = []
        for lead in self.random.integers(0, RATE, 8):
            fade = signal.windows.tukey(RATE, 0.1 * (lead % 2))
            clips.append(np.pad(sine(997, 1) * fade, (lead, RATE - lead)) + self.noise(2, rms=1e-7))
        expected = 10 * np.log10(1e-14 * 19980 / 24000 / 0.125)
        np.testing.assert_allclose(self.column("thd-n", clips, "preset=distortion"), expected,
                                   atol=0.5)

    def test_a_fade_is_neither_the_figure_nor_a_dropout(self):
        faded = sine(997, 5) * np.minimum(1, 2 - np.abs(np.linspace(-2, 2, 5 * RATE)))
        report = self.report(faded + 0.01 * faded**3, "preset=distortion")
        self.assertRegex(report, r"THD\+N +-64.1 dB")
        self.assertNotIn("worse", report)

    def test_a_tone_that_is_never_steady_has_no_figure(self):
        for audio in (sine(997, 0.5), sine(997, 1) * signal.windows.triang(RATE)):
            report = self.report(np.pad(audio, RATE), "preset=distortion")
            self.assertIn("too short", report)
            self.assertNotIn("THD", report)

    def test_a_dropout_is_told_apart(self):
        audio = sine(997, 4) + self.noise(4, rms=1e-5)
        audio[2 * RATE:2 * RATE + 100] = 0
        self.assertRegex(self.report(audio, "preset=distortion"),
                         r"(?s)THD\+N +-91.\d dB.*much worse.*around 0:0(1.9|2.0)")

    def test_a_break_or_a_click_is_told_in_the_summary_too(self):
        tone = sine(997, 3) + self.noise(3, rms=1e-5)
        clicks = tone + 0.5 * (np.arange(3 * RATE) % 36000 == 0)
        broken = np.r_[tone, np.zeros(RATE // 2), tone]
        said = self.column("warning", [np.pad(tone, RATE), clicks, broken])
        self.assertRegex(str(said), r"None, .*much worse.*, .*breaks off around 0:0(2.9|3.0)")

    def test_neither_hum_in_the_pauses_nor_an_idle_channel_is_the_tone(self):
        tone, hum = np.pad(sine(997, 2), (3 * RATE, RATE)), sine(50, 6, 5e-4)
        hum += self.noise(6, rms=1e-5)
        clips = [tone + hum, np.c_[tone + hum, hum], np.c_[tone + hum, tone / 1000 + hum / 10]]
        np.testing.assert_allclose(self.column("thd-n", clips), -60, atol=0.1)
        self.assertEqual(self.column("warning", clips), [None] * 3)

    def test_a_tone_may_decay_slowly(self):
        audio = (sine(997, 5) + sine(1994, 5, 5e-4)) * np.logspace(0, -0.75, 5 * RATE)
        self.assertAlmostEqual(self.column("thd-n", [audio])[0], -60, delta=0.1)

    def test_each_channel_has_its_own_tone(self):
        audio = np.c_[sine(1000, 2), sine(2000, 2) + sine(4000, 2, 5e-4)]
        audio += self.random.normal(0, 1e-6, audio.shape)
        self.assertRegex(self.report(audio, "preset=distortion"),
                         r"channel 0 of the tone at 1000.0 Hz:\n.*\nTHD +below -1\d\d.*\n\n"
                         r".*channel 1 of the tone at 2000.0 Hz:\n.*\nTHD +-60.0 dB")
        self.assertIn("channel 1 of", self.report(audio, "preset=distortion channel=1"))
        self.assertAlmostEqual(self.column("thd", [audio], "measures=thd")[0], -60, delta=0.05)

    def test_a_limit_is_no_figure(self):
        clips = [sine(hz, 2) + self.noise(2, rms=1e-4) for hz in (12000, 1000)]
        self.assertIn("not measurable", self.report(clips[0]))
        self.assertEqual(self.column("thd", clips), [None, None])


class Scales(Findings):
    def test_bars_follow_a_weak_signal_or_the_users_scale(self):
        audio = self.noise(2, rms=10 ** (-130 / 20))
        self.assertRegex(self.report(audio), r"dBFS +-200 +-100\n(.* -1\d\d.\d +#+\n){31}")
        self.assertRegex(self.report(audio, "min-db=-150 max-db=-120"),
                         r"(?s)dBFS +-150 +-120\n +20 +-\n.*#.*dash is below -150")

    def test_a_floor_is_marked(self):
        audio = self.noise(2, rms=10 ** (-130 / 20))
        self.assertRegex(self.report(audio, "measures=rms"), "rms +-130.0 dBFS")
        self.assertRegex(self.report(audio, "measures=rms threshold=-100"), "rms +below -100.0")
        self.assertEqual(self.column("rms", [0 * audio], "measures=rms"), [None])

    def test_bars_go_on_into_ultrasound(self):
        self.assertRegex(self.report(sine(63000, 1, rate=384000), rate=384000),
                         r"(?s) 63000 +-6.0 .* 160000 ")

    def test_the_title_names_the_averaging(self):
        for word in ("min", "max"):
            self.assertIn(f"{word}imum spectrum", self.report(sine(440, 1), f"averaging={word}"))

    def picture(self, audio, *words):
        wavfile.write(self.dir / "a.wav", RATE, np.float32(audio))
        self.run_program("gst-radix2", "a.wav", "--size", "800x200", *words, "-o", "a.png")
        self.launch("filesrc location=a.png ! pngdec ! filesink location=a.raw")
        return np.fromfile(self.dir / "a.raw", np.uint8).reshape(200, 800, 3)

    @built_with("cairo")
    def test_a_curve_follows_a_weak_signal(self):
        picture = self.picture(self.noise(3, rms=1e-5), "style=line", "axes=false", "palette=grey")
        self.assertTrue(20 < picture[:, 600].sum(1).argmax() < 150)

    @built_with("cairo")
    @built_with("FFmpeg")
    def test_a_title_has_the_thd_n_or_the_loudness(self):
        audio = sine(997, 3, 0.1) + sine(1994, 3, 1e-4)
        for words, rest in (("preset=loudness", "integrated -23.0 LUFS"),
                            ("style=line", "resolution 4.4 Hz; THD+N -60.0 dB")):
            title = f"title=a.wav:\t PCM, 48000 Hz, 32 bits; {rest}"
            self.assertTrue((self.picture(audio, words) == self.picture(audio, words, title)).all())


class Origin(Findings):
    def setUp(self):
        super().setUp()
        wavfile.write(self.dir / "cd.wav", 44100, np.int16(self.noise(3, 1, 3000, 44100)))

    def test_a_resampler_is_not_a_codec(self):
        for first, second in ((44100, 48000), (44100, 96000), (32000, 48000), (22050, 44100)):
            self.run_program("sox", "cd.wav", "first.wav", "rate", str(first))
            self.run_program("sox", "first.wav", "-b", "24", "sox.wav", "rate", str(second))
            self.run_program("ffmpeg", "-y", "-i", "first.wav", "-ar", str(second), "swr.wav")
            before, *after = self.rows("first.wav", "sox.wav", "swr.wav")
            self.assertIsNone(before["verdict"])
            for row in after:
                self.assertEqual((row["origin"], row["rate"]), ("upsampled", second))
                self.assertIn(f"from {first / 1000:g} kHz", row["verdict"])

    def test_neither_a_mastering_filter_nor_a_tone_is_a_codec(self):
        self.run_program("sox", "cd.wav", "a.wav", "sinc", "-t", "100", "-20650")
        self.assertIsNone(self.rows("a.wav")[0]["origin"])
        clips = [sine(hz, 0.3) + sine(3 * hz, 0.3, 0.005) for hz in (997, 1820, 5000)]
        self.assertEqual(self.column("origin", clips), [None] * 3)

    @built_with("FFmpeg")
    def test_a_flac_that_was_an_mp3_can_be_found(self):
        self.run_program("ffmpeg", "-i", "cd.wav", "-ac", "2", "-b:a", "128k", "a.mp3")
        self.run_program("ffmpeg", "-i", "a.mp3", "-sample_fmt", "s16", "a.flac")
        rows = self.rows("measures=rms", "cd.wav", "a.mp3", "a.flac")
        self.assertEqual([list(row.values())[-5:] for row in rows],
                         [["PCM", 44100, 16, 1, None], ["MP3", 44100, None, 2, "lossy"],
                          ["FLAC", 44100, 16, 2, "lossy"]])


if __name__ == "__main__":
    unittest.main()
