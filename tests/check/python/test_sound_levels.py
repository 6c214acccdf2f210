# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sound levels against IEC 61672-1, and a microphone's calibration."""
import os
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import FOREVER, Case

RATES = (44100, 48000, 96000)
ALL = "measures=laeq+lceq+lzeq+lafmax+lasmax+lcpeak+la10+la90 threshold=-200"
# The standard's table, at third-octave n = 10 log10 Hz.
TABLE = {
    10: (-70.4, -14.3),
    11: (-63.4, -11.2),
    13: (-50.5, -6.2),
    15: (-39.4, -3.0),
    18: (-26.2, -0.8),
    21: (-16.1, -0.2),
    27: (-3.2, 0),
    30: (0, 0),
    34: (1.3, -0.3),
    36: (1.0, -0.8),
    39: (-1.1, -3.0),
    40: (-2.5, -4.4),
    41: (-4.3, -6.2),
    42: (-6.6, -8.5),
}
HALF_DB = 20 * np.log10(0.5)


def tone(hz, seconds, rate=48000):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def burst(hz, seconds, rate, delay=0.0):
    """In silence, and sampled as a converter would: from a finer grid, band-limited."""
    fine = np.r_[np.zeros(int(8 * (3000 + delay))), tone(hz, seconds, 8 * rate), np.zeros(24000)]
    return np.r_[
        signal.resample_poly(fine, 1, 8, window=signal.firwin(801, 0.122)), np.zeros(rate // 4)
    ]


def noise(seconds, rate=48000):
    white = np.random.default_rng(1).normal(size=int(seconds * rate)) / 9
    return signal.sosfilt(signal.butter(8, (60, 9000), "band", fs=rate, output="sos"), white)


def power_mean(levels, axis=None):
    return 10 * np.log10(np.mean(10 ** (levels / 10), axis))


class Levels(Case):
    def test_weightings_follow_the_standards_table(self):
        for rate in RATES:
            for band, (a, c) in TABLE.items():
                with self.subTest(rate=rate, band=band):
                    got = self.messages(
                        tone(10 ** (band / 10), 4, rate), rate, f"{ALL} interval=1000000000"
                    )
                    levels = [
                        got[name][1:3].mean() - HALF_DB
                        for name in ("laeq", "lceq", "lzeq", "lcpeak")
                    ]
                    np.testing.assert_allclose(levels, [a, c, 0, c + 3.01], atol=0.2)

    def test_bursts_reach_the_standards_maxima(self):
        for rate in RATES:
            steady = self.messages(tone(4000, 2, rate), rate, f"{ALL} {FOREVER}")["laeq"][0]
            for seconds, fast, slow in (
                (0.2, -1.0, -7.4),
                (0.002, -18.0, -27.0),
                (0.00025, -27.0, -36.0),
            ):
                got = self.messages(burst(4000, seconds, rate), rate, f"{ALL} {FOREVER}")
                np.testing.assert_allclose(
                    np.r_[got["lafmax"], got["lasmax"]] - steady, [fast, slow], atol=0.25
                )

    def test_peaks_are_found_between_samples(self):
        for rate in RATES:
            for hz, cycles, over in (
                (8000, 1, 3.4),
                (500, 0.5, 2.4),
                (500, 1, 3.5),
                (31.5, 1, 2.5),
            ):
                steady = self.messages(tone(hz, 3, rate), rate, f"{ALL} interval=1000000000")[
                    "lceq"
                ][1]
                for delay in (0, 0.25, 0.5):
                    for sign in (1, -1):
                        got = self.messages(
                            sign * burst(hz, cycles / hz, rate, delay), rate, f"{ALL} {FOREVER}"
                        )
                        self.assertAlmostEqual(
                            got["lcpeak"][0] - steady, over, delta=0.3, msg=(rate, hz)
                        )

    def test_levels_are_linear_over_120_db_and_ignore_an_offset(self):
        for db in range(0, -121, -20):
            audio = tone(1000, 1) * 10 ** (db / 20) + 1e-3
            got = self.messages(
                audio, 48000, f"{ALL} {FOREVER} gain=100 weighting=a tilt=3 max-frequency=100"
            )
            levels = [got[name][0] for name in ("laeq", "lceq", "lzeq", "lafmax", "la10", "la90")]
            np.testing.assert_allclose(levels, 100 + HALF_DB + db, atol=0.1)

    def test_parts_add_up_to_the_whole_and_to_the_bands(self):
        audio = noise(6) * np.repeat([1, 0.1, 0, 0.5, 0.01, 1], 48000)
        parts = self.messages(audio, 48000, "preset=sound-level")
        whole = self.messages(audio, 48000, f"preset=sound-level {FOREVER}")
        for name in ("laeq", "lceq", "lzeq"):
            self.assertAlmostEqual(power_mean(parts[name]), whole[name][0], delta=0.001)
        for name in ("lafmax", "lasmax", "lcpeak"):
            self.assertAlmostEqual(parts[name].max(), whole[name][0], delta=0.05)
        self.assertAlmostEqual(whole["lzeq"][0], 10 * np.log10(2 * np.mean(audio**2)), delta=0.01)
        self.assertAlmostEqual(
            whole["lzeq"][0], power_mean(whole["magnitude"]) + 10 * np.log10(31), delta=0.05
        )

    def test_percentiles_are_the_levels_that_are_exceeded(self):
        audio = tone(1000, 20) * np.repeat([0.01] * 4 + [0.1] * 12 + [1] * 4, 48000)
        got = self.messages(audio, 48000, f"{ALL} {FOREVER}")
        np.testing.assert_allclose(np.r_[got["la10"], got["la90"]] - HALF_DB, [0, -40], atol=0.05)
        for seconds in (0.01, 0.2, 1):
            got = self.messages(tone(1000, seconds), 48000, f"{ALL} {FOREVER}")
            self.assertLessEqual(got["la90"], got["la10"])
            self.assertLessEqual(got["la10"], got["lafmax"])
            self.assertAlmostEqual(got["la90"][0], got["lafmax"][0], delta=0.1)

    def test_a_run_that_begins_amid_a_rumble_measures_no_click(self):
        for rate in RATES:
            for hz, phase in ((20, 0), (20, 1), (20, np.pi / 2), (31.5, 2), (12.5, 4), (100, 0)):
                audio = 0.5 * np.cos(2 * np.pi * hz * np.arange(3 * rate) / rate + phase)
                for each in (audio, np.round(audio * 32768) / 32768):
                    got = self.messages(each, rate, f"{ALL} interval=1000000000")
                    for name in ("laeq", "lafmax", "lceq", "lcpeak"):
                        delta = 0.3 if hz >= 20 else 1
                        self.assertAlmostEqual(*got[name][:2], delta=delta, msg=(rate, hz, name))

    def test_no_level_comes_before_its_sound(self):
        for lead in (0.05, 0.2, 0.43, 1):
            thump = tone(60, 1) * np.exp(-np.arange(48000) / 2000)
            audio = np.r_[np.zeros(round(lead * 48000)), thump]
            got = self.messages(audio, 48000, f"{ALL} threshold=-120 interval=10000000")
            for name in ("laeq", "lceq", "lzeq", "lcpeak"):
                self.assertEqual(got[name][: round(100 * lead) - 1].max(), -120, (lead, name))

    def test_one_clipped_channel_gives_one_warning_with_its_time(self):
        audio = np.int16(np.c_[tone(1000, 64), tone(500, 64)] * 32768)
        audio[[int(62.5 * 48000), 63 * 48000], 1] = 32767
        wavfile.write(self.dir / "a.wav", 48000, audio)
        done = self.run_program(
            "gst-radix2", "preset=sound-level", "gain=100", "a.wav", "--start=60"
        )
        self.assertRegex(done.stderr, r"^[^\n]*full scale, first at 0:01:02\.500[^\n]*\n$")
        self.assertRegex(done.stdout, r"\nlaeq +89\.6 dB\nlceq +91\.0 dB\nlzeq +91\.0 dB\nlafmax")
        self.assertEqual(
            self.run_program("gst-radix2", "preset=sound-level", "channel=0", "a.wav").stderr, ""
        )


class Calibration(Case):
    def test_the_response_is_taken_from_every_level(self):
        (self.dir / "mic.txt").write_text(
            '"Sens Factor =-1.2dB, SERNO: 1"\n20 -4\n80 0\n1000 0\n4000 6\n'
        )
        for hz, response in ((12.5, -4), (40, -2), (500, 0), (2000, 3), (10000, 6)):
            properties = (
                "preset=sound-level min-frequency=10 "
                "measures=spectrum+level+peak-magnitude+laeq+lceq+lzeq+lafmax+lcpeak"
            )
            plain, corrected = (
                self.messages(tone(hz, 8), 48000, f"{properties} interval=2000000000 {more}")
                for more in ("", f"calibration={self.dir}/mic.txt")
            )
            for name in (
                "magnitude",
                "level",
                "peak-magnitude",
                "laeq",
                "lceq",
                "lzeq",
                "lafmax",
                "lcpeak",
            ):
                self.assertAlmostEqual(
                    plain[name][2].max() - corrected[name][2].max(),
                    response,
                    delta=0.1,
                    msg=(hz, name),
                )

    def test_the_caps_tell_one_weighting_or_response_from_another(self):
        (self.dir / "a.txt").write_text("20 1\n30 1\n")
        (self.dir / "b.txt").write_text("20 1\n30 2\n")
        caps = {
            re.search(
                "application/x-spectrum.*",
                self.run_program(
                    "gst-launch-1.0",
                    "-v",
                    *"audiotestsrc num-buffers=1 ! radix2spectrum output=buffers".split(),
                    *f"{more} ! fakesink".split(),
                ).stdout,
            )[0]
            for more in ("", "weighting=a", "weighting=c", "calibration=a.txt", "calibration=b.txt")
        }
        self.assertEqual(len(caps), 5)

    def test_a_file_that_cannot_be_used_is_an_error_that_names_it(self):
        (self.dir / "bad.txt").write_text("20 1\n30 one\n40 1\n")
        (self.dir / "huge.txt").write_bytes(b"20 1\n30 1\n".ljust(2**24 + 1))
        os.mkfifo(self.dir / "pipe")
        for name, cause in (
            ("none.txt", "no such file"),
            ("bad.txt", "line 2"),
            ("huge.txt", "16 MiB"),
            ("pipe", "not a regular file"),
        ):
            error = self.error_of(
                f"audiotestsrc ! radix2spectrum calibration={self.dir}/{name} ! fakesink"
            )
            self.assertRegex(error, f"{name}.*{cause}")
            done = self.run_program("gst-radix2", f"calibration={name}", "a.wav", succeeds=False)
            self.assertRegex(done.stderr, f"{name}.*{cause}")

    def test_the_manuals_steps_give_the_calibrators_level(self):
        wavfile.write(
            self.dir / "tone.wav", 48000, np.float32(np.c_[tone(1000, 5) / 16, np.zeros(240000)])
        )

        def laeq(*words):
            report = self.run_program("gst-radix2", "measures=laeq", "tone.wav", *words).stdout
            return float(re.search(r"laeq +(\S+)", report)[1])

        gain = f"gain={94 - laeq():.1f}"
        log = self.run_program(
            "gst-radix2", "preset=sound-level", gain, "tone.wav", "-o", "-"
        ).stdout
        header, *rows = [line.split(",") for line in log.split()]
        self.assertEqual(laeq(gain), 94)
        self.assertAlmostEqual(float(rows[2][header.index("laeq")]), 94, delta=0.06)


if __name__ == "__main__":
    unittest.main()
