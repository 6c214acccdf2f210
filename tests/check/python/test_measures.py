# SPDX-License-Identifier: LGPL-2.1-or-later
"""Level and the spectral shapes on known sounds, and measures in each kind of output."""
import csv
import json
import unittest

import numpy as np

import frontends
import voices
from common import FOREVER, SOUNDS
from signals import Measures, tone

SHAPES = ("centroid", "bandwidth", "rolloff", "flatness")


class Values(Measures):
    def test_level_is_that_of_the_range_whatever_the_units(self):
        audio = tone(1000) + tone(100, amplitude=0.25)
        for properties in (
            "",
            "units=ln normalization=none window=blackman fft-size=5000",
            "normalization=density",
            "preset=meter normalization=density",
            "preset=librosa-mel edges=inside",
            "preset=meter",
        ):
            for more, expected in (
                ("", 10 * np.log10(0.3125)),
                ("min-frequency=500 gain=10", 3.98),
                ("weighting=a", -6.01),
            ):
                got = self.messages(audio, 48000, f"{properties} {more} {FOREVER} measures=level")
                np.testing.assert_allclose(got["level"], expected, atol=0.1, err_msg=properties)

    def test_shapes_are_librosas(self):
        for name in ("audio-channel-front-left", "complete"):
            audio = np.r_[self.recording(name, 22050)[:, 0], np.zeros(4000)]
            got = self.messages(audio, 22050, f"preset=librosa-mel measures={'+'.join(SHAPES)}")
            for shape, expected in zip(SHAPES, frontends.librosa_shapes(audio, 22050)):
                np.testing.assert_allclose(got[shape], expected, rtol=1e-3, err_msg=shape)

    def test_what_comes_later_than_the_lookahead_changes_nothing(self):
        audio = voices.vowels(16000, 10, seed=3, count=4)[0]
        for name, properties, ahead in (
            ("pitch", "preset=pitch", 10),
            ("onset", "measures=onset interval=10000000", 5),
        ):
            whole = self.messages(audio, 16000, properties)[name]
            self.assertGreater(whole.max(), 0)
            for end in range(20, len(audio) // 160, 7):
                other = self.messages(
                    np.r_[audio[: 160 * end], tone(333, 0.2, 16000)], 16000, properties
                )
                np.testing.assert_array_equal(other[name][: end - ahead], whole[: end - ahead])

    def test_one_channel_or_the_side_is_analysed(self):
        audio = np.c_[tone(1000) + tone(300), tone(1000), tone(5000)]
        for properties, hz, db in (
            ("channel=2", 5000, -6.02),
            ("channel=1 multi-channel=true", 1000, -6.02),
            ("channel-mix=side", 300, -12.04),
        ):
            got = self.analyse(
                self.source(audio, 48000), f"{properties} {FOREVER} measures=level+peak-frequency"
            )
            np.testing.assert_allclose(got, [[[db, hz]]], atol=0.02)
        for properties in ("channel=1", "channel-mix=side"):
            error = self.error_of(
                f"{self.source(tone(1), 48000)} ! radix2spectrum {properties} ! fakesink"
            )
            self.assertIn(properties.replace("=1", " 1"), error)


class Outputs(Measures):
    def test_every_format_has_the_bands_and_then_the_measures(self):
        audio = np.c_[tone(200), tone(300, amplitude=0.05)]
        for spectrum, bands in (("+spectrum", ["0", "24000"]), ("", [])):
            for kind in ("csv", "jsonl", "npy"):
                self.tool(
                    audio,
                    48000,
                    f"measures=pitch+level{spectrum} bands=2 multi-channel=true -o a.{kind}",
                )
            values = np.load(self.dir / "a.npy")
            np.testing.assert_allclose(
                values[4, :, len(bands):], [[-6.02, 200], [-26.02, 300]], atol=0.05
            )

            header, *rows = csv.reader((self.dir / "a.csv").read_text().splitlines())
            self.assertEqual(header, ["time", "channel", *bands, "level", "pitch"])
            np.testing.assert_array_equal(np.float32(rows)[:, 2:], values.reshape(len(rows), -1))

            for line, expected in zip((self.dir / "a.jsonl").read_text().splitlines(), values):
                record = json.loads(line)
                self.assertEqual("magnitude" in record, bool(bands))
                got = np.c_[record.get("magnitude", [[], []]), record["level"], record["pitch"]]
                np.testing.assert_array_equal(np.float32(got), expected)

    def test_level_is_half_a_frame_early_unless_frames_are_centred(self):
        burst = np.r_[np.zeros(24000), np.sin(np.arange(24000) / 7), np.zeros(24000)]
        for frames, early_ms in (("", 21), ("edges=zero", 0), ("frame-size=0", 0)):
            got = self.messages(burst, 48000, f"measures=level+rms interval=1000000 {frames}")
            middle_ms = (got["timestamp"] + got["duration"] / 2) / 1e6
            for name, expected in (("level", 750 - early_ms), ("rms", 750)):
                centre = np.average(middle_ms, weights=10 ** (got[name] / 10))
                self.assertAlmostEqual(centre, expected, delta=1)

    def test_the_tuners_file_is_a_spectrum_and_says_so(self):
        done = self.run_program("gst-radix2", "preset=tuner", SOUNDS / "bell.oga", "-o", "-")
        self.assertIn("preset=pitch", done.stderr)
        self.assertNotIn("pitch", done.stdout)


if __name__ == "__main__":
    unittest.main()
