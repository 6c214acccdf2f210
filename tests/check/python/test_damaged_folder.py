# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 --summary on a folder of files that are cut short or spoiled, in many formats."""
import json
import unittest

import numpy as np

from reading import Reading

# Each is ffmpeg's words for an output. In these, checksums cover all of the audio.
CHECKED = ("a.flac", "a.oga", "a.ogg", "a.opus", "a.wv", "a.tta", "a.ac3", "a.eac3", "a.ra",
           "-c:a flac flac.mka", "-c:a ac3 ac3.ts")
# In these, a spoiled byte can be valid audio of any level.
UNCHECKED = ("a.wav", "a.aiff", "a.au", "a.caf", "a.w64", "a.voc", "a.mp2", "a.mp3", "a.aac",
             "a.m4a", "-movflags faststart fast.m4a", "-c:a alac -movflags faststart alac.m4a",
             "a.wma", "a.webm", "a.ts", "a.mpg", "a.avi", "-ar 44100 a.flv", "a.nut",
             "-strict -2 a.dts", "-c:a adpcm_ms ms.wav", "-c:a adpcm_ima_wav ima.wav")


def cuts(data, random):
    """As many within the header as within the audio."""
    lengths = np.geomspace(4, len(data), 11)[:-1] * random.uniform(1, 2, 10)
    for length in (300, 9000, *lengths, *random.integers(len(data), size=4)):
        yield f"cut-{int(length)}", data[:int(length)]


def spoilings(data, random):
    """A byte of the header, a byte anywhere, a burst, and a byte in every frame."""
    places = [np.s_[at:at + 1] for at in (*random.integers(64, size=3), random.integers(len(data)))]
    places += [np.s_[at:at + 300] for at in random.integers(len(data), size=2)]
    places += [np.s_[300::384], np.s_[len(data) // 2::100]]
    for number, place in enumerate(places):
        spoiled = data.copy()
        spoiled[place] ^= random.integers(1, 256, len(spoiled[place]), np.uint8)
        yield f"spoiled-{number}", spoiled


class DamagedFolder(Reading):
    def test_each_file_has_its_level_or_a_warning_or_an_error(self):
        self.noise(1.2, 48000)
        self.shell("ffmpeg -i in.wav " + " ".join(
            f"-fflags +bitexact {words}" for words in CHECKED + UNCHECKED))
        random, cases = np.random.default_rng(5), {}
        for words in CHECKED + UNCHECKED:
            name = words.split()[-1]
            data = np.fromfile(self.dir / name, np.uint8)
            cases[name] = name, True
            for label, damaged in (*cuts(data, random), *spoilings(data, random)):
                damaged.tofile(self.dir / f"{label}-{name}")
                cases[f"{label}-{name}"] = name, words in CHECKED or label.startswith("cut")
        done = self.tool("--summary", "measures=rms", "--format=jsonl", *cases, succeeds=False)
        rows = {row["file"]: row for row in map(json.loads, done.stdout.splitlines())}
        self.assertEqual(list(rows), list(cases))
        self.assertNotIn("nothing came", done.stdout)
        for name, (clean, can_tell) in cases.items():
            row = rows[name]
            with self.subTest(row):
                if name == clean:
                    self.assertEqual((row["warning"], row["error"]), (None, None))
                elif can_tell and not (row["warning"] or row["error"]):
                    # An encoder's first frames are quiet.
                    excess = row["rms"] - rows[clean]["rms"]
                    self.assertLess(excess if row["duration"] < 0.3 else abs(excess), 0.7)


if __name__ == "__main__":
    unittest.main()
