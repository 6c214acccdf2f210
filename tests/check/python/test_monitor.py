# SPDX-License-Identifier: LGPL-2.1-or-later
"""Silence, correlation and clipping, against ffmpeg and NumPy; and in the report."""
import json
import re
import unittest

import numpy as np
from scipy.io import wavfile

from common import Case, built_with

RATE = 48000
FOUR = "leading-silence+trailing-silence+correlation+clipped"


class Monitor(Case):
    def speech_with_pauses(self):
        """Stereo recordings, with faint noise before, between and after them."""
        parts = [np.zeros((12345, 2))]
        for name, pause in (("audio-channel-front-left", 2.5), ("complete", 0.7), ("bell", 3.1),
                            ("phone-incoming-call", 1.2)):
            parts += [self.recording(name, RATE, 2), np.zeros((int(pause * RATE), 2))]
        audio = np.concatenate(parts)
        audio = np.float32(audio + np.random.default_rng(1).normal(0, 1e-5, audio.shape))
        wavfile.write(self.dir / "a.wav", RATE, audio)
        return audio

    def silences_by_ffmpeg(self, db, seconds):
        said = self.run_program("ffmpeg", "-i", "a.wav", "-af", f"silencedetect={db}dB:d={seconds}",
                                "-f", "null", "-").stderr
        return np.float64(re.findall(r"silence_(?:start|end): (\S+)", said)).reshape(-1, 2)

    def summary(self, *arguments):
        return json.loads(self.run_program(
            "gst-radix2", "--summary", "--format", "jsonl", f"measures={FOUR}", *arguments).stdout)

    def test_the_ends_of_silences_are_ffmpegs(self):
        audio = self.speech_with_pauses()
        for db in (-60, -35):
            leading, trailing = self.analyse(
                self.source(audio, RATE), f"measures=0 extra-measures={FOUR} silence-threshold={db}"
            )[:, 0, :2].T
            starts = np.arange(len(leading)) / 10
            ends = np.minimum(starts + 0.1, len(audio) / RATE)
            sounding = trailing < ends - starts - 1e-6
            silences = np.stack([np.r_[0, (ends - trailing)[sounding]],
                                 np.r_[(starts + leading)[sounding], ends[-1]]], 1)
            np.testing.assert_allclose(silences[np.diff(silences)[:, 0] > 0.2],
                                       self.silences_by_ffmpeg(db, 0.2), atol=1e-3)

    def test_the_correlation_is_numpys(self):
        audio = self.speech_with_pauses()
        audio[:, 1] = np.roll(audio[:, 1], 17)
        got = self.analyse(self.source(audio, RATE), "measures=0 extra-measures=correlation")
        expected = [np.dot(*span.T) / np.prod(np.linalg.norm(span, axis=0))
                    for span in np.split(np.float64(audio), range(4800, len(audio), 4800))]
        self.assertGreater(np.ptp(expected), 1)
        np.testing.assert_allclose(got.ravel(), expected, atol=1e-4)

    def test_the_report_lists_the_long_pauses(self):
        self.speech_with_pauses()
        report = self.run_program("gst-radix2", "preset=monitor", "a.wav").stdout
        pauses = np.float64(re.findall(r"0:([\d.]+) to 0:([\d.]+)", report))
        self.assertEqual(len(pauses), 2)
        np.testing.assert_allclose(pauses, self.silences_by_ffmpeg(-60, 2), atol=1e-3)

    def test_the_summary_has_the_whole_files_figures(self):
        sound = np.int16(np.clip(np.random.default_rng(1).normal(0, 12000, RATE), -32767, 32767))
        audio = np.stack([sound, sound], 1)
        audio[:RATE // 4, 1] *= -1
        wavfile.write(self.dir / "a.wav", RATE, np.pad(audio, ((RATE // 2, 3 * RATE), (0, 0))))
        row = self.summary("a.wav")
        mean = np.dot(*np.float64(audio).T) / np.dot(np.float64(sound), sound)
        np.testing.assert_allclose(
            [row[name] for name in (*FOUR.split("+"), "correlation-least")],
            [0.5, 3, mean, (np.abs(audio) == 32767).sum(), -1], atol=1e-3)

    def test_a_silent_file_is_all_lead_in_and_tail(self):
        wavfile.write(self.dir / "a.wav", RATE, np.zeros((3 * RATE, 2), np.int16))
        row = self.summary("a.wav")
        self.assertEqual([row["leading-silence"], row["trailing-silence"], row["clipped"],
                          row["correlation-least"]], [3, 3, 0, None])

    @built_with("cairo")
    def test_the_tool_is_not_warned_of_its_own_choice_of_bands(self):
        wavfile.write(self.dir / "a.wav", RATE, np.float32(self.recording()))
        for line in ("band-scale=note", "band-scale=octave style=line", "bands=10 style=bars",
                     "--compare preset=visualiser band-scale=note a.wav"):
            said = self.run_program("gst-radix2", *line.split(), "a.wav", "-o", "a.png").stderr
            self.assertNotIn("property bands", said)

    @built_with("cairo")
    def test_a_picture_of_the_correlation_does_not_cancel_the_spectrum(self):
        noise = np.float32(np.random.default_rng(1).normal(0, 0.1, (RATE, 1)))
        wavfile.write(self.dir / "a.wav", RATE, np.c_[noise, -noise])
        for measure, cancels in (("correlation", False), ("level", True)):
            done = self.run_program("gst-radix2", f"measures=+{measure}", "a.wav", "-o", "a.png")
            self.assertEqual("cancel" in done.stderr, cancels, done.stderr)

    @built_with("FFmpeg")
    def test_every_clipped_sample_of_a_long_8_bit_file_is_counted(self):
        wavfile.write(self.dir / "a.wav", RATE, np.full((5000001, 2), 255, np.uint8))
        self.run_program("sox", "-D", "a.wav", "a.flac")
        for name in ("a.wav", "a.flac"):
            self.assertEqual(self.summary(name)["clipped"], 10000002)

    @built_with("cairo")
    def test_only_a_png_can_be_transparent(self):
        wavfile.write(self.dir / "a.wav", RATE, np.float32(self.recording()))
        line = ["gst-radix2", "style=meter", "transparent=true", "a.wav", "-o"]
        self.run_program(*line, "a.png")
        self.launch("filesrc location=a.png ! pngdec ! video/x-raw,format=RGBA ! "
                    "filesink location=a.raw")
        self.assertEqual(set(np.fromfile(self.dir / "a.raw", np.uint8)[3::4]) & {0, 255}, {0, 255})
        self.assertIn("NAME.png", self.run_program(*line, "a.webm", succeeds=False).stderr)


if __name__ == "__main__":
    unittest.main()
