# SPDX-License-Identifier: LGPL-2.1-or-later
"""The example programs."""
import re
import sys
import unittest

import numpy as np

from common import BUILD, ROOT, Case, exhaustive

EXAMPLES = BUILD / "tests" / "examples"


class Examples(Case):
    def setUp(self):
        super().setUp()
        self.tone = self.source(0.5 * np.sin(2 * np.pi * 3000 * np.arange(48000) / 48000), 48000)
        self.launch(f"{self.tone} ! wavenc ! filesink location=tone.wav")

    @exhaustive
    def test_pull_prints_the_tone(self):
        lines = self.run_program(EXAMPLES / "pull", "tone.wav").stdout.splitlines()
        self.assertEqual(len(lines), 10)
        self.assertEqual(lines[3].split(), ["0.300", "s", "3000.0", "Hz", "-6.0", "dB"])

    @exhaustive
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
        self.assertEqual(
            done.stdout.splitlines()[0], "frames, bands: (100, 80); strongest band: 26"
        )

    @exhaustive
    def test_the_examples_report_a_missing_file(self):
        script = [sys.executable, ROOT / "tests/examples/arrays.py"]
        for program in ([EXAMPLES / "pull"], script):
            self.assertTrue(self.run_program(*program, "none.wav", succeeds=False).stderr)


if __name__ == "__main__":
    unittest.main()
