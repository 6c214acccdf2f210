"""The example programs, and the demo."""
import re
import shutil
import sys
import unittest

import numpy as np

from common import BUILD, ROOT, SOUNDS, Case

EXAMPLES = BUILD / "tests" / "examples"


class Examples(Case):
    def setUp(self):
        super().setUp()
        self.tone = self.source(0.5 * np.sin(2 * np.pi * 3000 * np.arange(48000) / 48000), 48000)
        self.launch(f"{self.tone} ! wavenc ! filesink location=tone.wav")

    def demo(self, *file, succeeds=True):
        return self.run_program(EXAMPLES / "demo", "out.png", *file, succeeds=succeeds)

    def test_bars_draws_a_line_for_each_result(self):
        done = self.run_program(EXAMPLES / "bars", "tone.wav", "fakesink sync=true")
        lines = done.stdout.strip("\n").split("\n")
        self.assertEqual([len(line) for line in lines], [64] * 60)
        self.assertEqual(lines[10].index("█"), int(64 * np.log(3000 / 30) / np.log(16000 / 30)))

    def test_pull_prints_the_tone(self):
        lines = self.run_program(EXAMPLES / "pull", "tone.wav").stdout.splitlines()
        self.assertEqual(len(lines), 10)
        self.assertEqual(lines[3].split(), ["0.300", "s", "3000.0", "Hz", "-6.0", "dB"])

    def test_python_gets_the_same_arrays_both_ways(self):
        done = self.run_program(sys.executable, ROOT / "tests/examples/arrays.py", "tone.wav")
        self.assertIn("(10, 1, 40)\nmessages equal buffers: True", done.stdout)
        self.assertAlmostEqual(int(re.search(r"(\d+) Hz", done.stdout)[1]), 3000, delta=150)

    def test_the_tuner_shows_note_and_cents(self):
        done = self.run_program(EXAMPLES / "tuner", "audiotestsrc wave=saw freq=111 num-buffers=20")
        self.assertRegex(done.stdout.split("\n")[5], r"A2 \+16 cents  -{10}\|--\*-+  111.0")

    def test_live_features_reach_numpy(self):
        done = self.run_program(
            sys.executable, ROOT / "tests/examples/features.py",
            "audiotestsrc is-live=true freq=1000 samplesperbuffer=1600 num-buffers=11",
        )
        self.assertEqual(done.stdout, "frames, bands: (100, 80); strongest band: 26\n")

    def test_the_examples_report_a_missing_file(self):
        script = [sys.executable, ROOT / "tests/examples/arrays.py"]
        for program in ([EXAMPLES / "bars"], [EXAMPLES / "pull"], script):
            self.assertTrue(self.run_program(*program, "none.wav", succeeds=False).stderr)

    def test_the_demo_finds_its_three_tones_and_draws_them(self):
        out = self.demo().stdout
        self.assertEqual(
            re.findall(r"(\S+) Hz +(\S+) dBFS", out),
            [("440.0", "-6.0"), ("1000.0", "-12.0"), ("5000.0", "-20.0")],
        )
        self.assertIn("out.png", out)
        self.assertEqual((self.dir / "out.png").read_bytes()[:4], b"\x89PNG")

    def test_odd_names_are_just_names(self):
        for name in ("a b.wav", "it's \"x\" ! fakesink.wav", "Ünï côdé.wav", "--help", "a%20\\b"):
            shutil.copy(self.dir / "tone.wav", self.dir / name)
            done = self.demo(name)
            self.assertIn(name, done.stdout)
            self.assertIn("3000.0 Hz    -6.0 dBFS", done.stdout)
            self.assertEqual(done.stderr, "")

    def test_files_without_audio_fail_and_say_why(self):
        (self.dir / "empty.wav").touch()
        (self.dir / "text.wav").write_text("Just some words.\n" * 50)
        (self.dir / "header.wav").write_bytes((self.dir / "tone.wav").read_bytes()[:30])
        self.launch("videotestsrc num-buffers=1 ! pngenc ! filesink location=picture.png")
        for name, reason in (
            ("none.wav", "no such file"), ("empty.wav", "is empty"), (".", "not a regular file"),
            ("text.wav", "no audio"), ("picture.png", "no audio"), ("header.wav", "truncated"),
        ):
            with self.subTest(name):
                self.assertIn(reason, self.demo(name, succeeds=False).stderr)
                self.assertFalse((self.dir / "out.png").exists())

    def test_a_truncated_file_gives_its_start_and_a_warning(self):
        self.launch(f"{self.tone} ! audioconvert ! flacenc ! filesink location=tone.flac")
        self.launch(f"{self.tone} ! audioconvert ! lamemp3enc ! xingmux ! filesink location=a.mp3")
        shutil.copy(SOUNDS / "alarm-clock-elapsed.oga", self.dir / "alarm.oga")
        for name in ("tone.wav", "tone.flac", "alarm.oga", "a.mp3"):
            with self.subTest(name):
                self.assertEqual(self.demo(name).stderr, "")
                whole = (self.dir / name).read_bytes()
                (self.dir / name).write_bytes(whole[:len(whole) // 2])
                done = self.demo(name)
                self.assertIn("truncated", done.stderr)
                self.assertIn("Strongest frequencies", done.stdout)


if __name__ == "__main__":
    unittest.main()
