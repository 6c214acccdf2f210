# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 --summary: one row for each input, with the report's figures."""
import csv
import json
import os
import re
import shutil
import unittest

import numpy as np
from scipy.io import wavfile

from common import Case

MEASURES = "measures=spectrum+tempo+onset+sample-peak+lufs-i+lra+true-peak"


class Summary(Case):
    def setUp(self):
        super().setUp()
        times = np.arange(12 * 16000) / 16000
        # The beat fades out, so its last seconds have no tempo.
        beat = np.sin(2 * np.pi * 440 * times) * np.exp(-30 * (times % 0.5)) * (times < 8)
        wavfile.write(self.dir / "beat.wav", 16000, np.float32(1.01 * beat / beat.max()))
        tone = 0.5 * np.sin(2 * np.pi * 997 * times) + 0.005 * np.sin(2 * np.pi * 2991 * times)
        wavfile.write(self.dir / "tone.wav", 16000, np.float32(tone[:16000]))
        (self.dir / "bad.wav").write_text("not audio")

    def rows(self, *words, succeeds=True):
        """The rows of the CSV, and those of JSON Lines."""
        for name in ("out.csv", "out.jsonl"):
            self.run_program("gst-radix2", "--summary", "-o", name, *words, succeeds=succeeds)
        with open(self.dir / "out.csv", newline="", encoding="utf-8",
                  errors="surrogateescape") as text:
            table = list(csv.DictReader(text))
        lines = (self.dir / "out.jsonl").read_text("utf-8").split("\n")[:-1]
        return table, [json.loads(line) for line in lines]

    def test_its_figures_are_the_reports(self):
        table, (beat, tone) = self.rows(MEASURES, "beat.wav", "tone.wav")
        report = self.run_program("gst-radix2", MEASURES, "beat.wav").stdout
        for column, pattern in (
            ("overall-level", "level: "), ("tempo", "tempo +median "), ("tempo-low", "mostly "),
            ("onset", "onset +"), ("lufs-i", "Integrated +"), ("lra", "range +"),
            ("true-peak", "True peak +"), ("strongest-frequency", r"frequencies:\s+"),
        ):
            said = float(re.search(pattern + r"(\S+)", report)[1])
            self.assertAlmostEqual(beat[column], said, delta=0.0501, msg=column)
        self.assertAlmostEqual(beat["tempo"], 120, delta=1)
        self.assertAlmostEqual(tone["thd"], -40, delta=0.01)
        self.assertEqual([beat["thd"], tone["tempo"], tone["clipping"]], [None] * 3)
        self.assertIn("full scale", beat["clipping"])
        for row, record in zip(table, (beat, tone)):
            self.assertEqual(list(row), list(record))
            for name, value in record.items():
                self.assertEqual(type(value)(row[name]) if row[name] else None, value)

    def test_a_bad_file_keeps_its_row_and_its_place(self):
        names = ["beat.wav", "bad.wav", "tone.wav", "none.wav"] * 5
        for rows in self.rows("measures=lufs-i", "-j", "4", *names, succeeds=False):
            self.assertEqual([row["file"] for row in rows], names)
            self.assertEqual([bool(row["lufs-i"]) for row in rows], [True, False] * 10)
            self.assertEqual([bool(row["error"]) for row in rows], [False, True] * 10)
            self.assertIn("no such file", rows[3]["error"])

    def test_any_name_comes_back_whole_and_is_no_formula(self):
        plain = ["a,b.wav", 'say "x".wav', "two\nlines\r.wav", "\u00e9\\.wav",
                 os.fsdecode(b"\xff\xc3.wav")]
        formulas = ["=1+1.wav", "+a.wav", "-a.wav", "@a,b.wav"]
        for name in plain + formulas:
            shutil.copy(self.dir / "tone.wav", self.dir / name)
        table, records = self.rows("measures=rms", "--", *plain, *formulas)
        self.assertEqual([row["file"] for row in records], plain + formulas)
        self.assertEqual([row["file"] for row in table], plain + ["'" + name for name in formulas])

    def test_it_goes_to_standard_output_and_never_over_an_input(self):
        said = self.run_program("gst-radix2", "--summary", "measures=rms", "tone.wav").stdout
        self.assertRegex(said, r"\Afile,duration,rms,warning,error,codec,rate,bits,channels,"
                               r"origin\ntone.wav,1,-9.03\d*,,,(PCM)?,16000,(32)?,1,\n\Z")
        for words, cause in (
            ("--format csv -o beat.wav", "replace an input"), ("-o a.png", "CSV or JSON"),
            ("-o {}.csv", "one table"), ("multi-channel=true", "channel=N"),
            ("-o nowhere/a.csv", "nowhere"),
        ):
            done = self.run_program("gst-radix2", "--summary", *words.split(), "tone.wav",
                                    "beat.wav", succeeds=False)
            self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
