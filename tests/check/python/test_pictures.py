# SPDX-License-Identifier: LGPL-2.1-or-later
"""The pictures of gst-radix2, read back pixel by pixel."""
import os
import shutil
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import Case, built_with

SKY, ORANGE = (0x56, 0xB4, 0xE9), (0xE6, 0x9F, 0x00)


def tone(hz, seconds, rate, db=-20):
    return 10 ** (db / 20) * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)


def where(pixels, colour):
    return np.abs(pixels - colour).max(2) < 60


@built_with("cairo")
class Pictures(Case):
    def save(self, name, audio, rate=48000):
        wavfile.write(self.dir / name, rate, np.float32(audio))

    def read(self, size):
        self.launch("filesrc location=out.png ! pngdec ! filesink location=out.rgb")
        return np.fromfile(self.dir / "out.rgb", np.uint8).reshape(size[1], size[0], 3).astype(int)

    def pixels(self, *words, size=(1280, 720)):
        done = self.run_program("gst-radix2", *words, "--size", "%dx%d" % size, "-o", "out.png")
        self.assertEqual(done.stderr, "")
        return self.read(size)

    def picture(self, *words, size=(1280, 720), depth=120):
        """Rows of levels in dB, from the top."""
        grey = self.pixels(*words, "axes=false", "palette=grey", size=size)[..., 0]
        light = np.where(grey > 10, ((grey / 255 + 0.055) / 1.055) ** 2.4, grey / 255 / 12.92)
        return depth * np.cbrt(light) - depth

    def test_a_picture_needs_no_settings_at_any_length(self):
        for rate, seconds in ((48000, 0.01), (48000, 1), (8000, 600)):
            audio = 0.01 * np.sin(np.pi / 2 * np.arange(int(rate * seconds)))
            audio[len(audio) // 4] = 1
            wavfile.write(self.dir / "a.wav", rate, np.float32(audio))
            levels = self.picture("a.wav")
            self.assertAlmostEqual(levels[359:361, 700:].max(0).mean(), -40, delta=1)
            self.assertLess(levels[100, 700:].max(), -100)
            click = np.flatnonzero(levels[100] > levels[100].max() - 6)
            self.assertAlmostEqual(click.mean(), 320, delta=2)
            self.assertLess(len(click), {0.01: 180, 1: 16, 600: 3}[seconds])

    def test_neither_a_tone_nor_an_offset_shows_at_0_hz(self):
        for offset in (0, 0.2):
            self.save("a.wav", tone(440, 3, 48000, -6) + offset)
            self.assertLess(self.picture("a.wav")[-2:].max(), -70)
            self.assertLess(self.picture("a.wav", "band-scale=log")[-40:, 200:-200].max(), -100)

    def test_a_deep_scale_shows_a_deep_floor(self):
        wavfile.write(
            self.dir / "a.wav", 48000, tone(997, 2, 48000, -6) + tone(12000, 2, 48000, -160)
        )
        levels = self.picture("a.wav", "min-db=-180", depth=180)
        self.assertAlmostEqual(levels[358:362].max(), -160, delta=3)
        self.assertLess(levels[:340].max(), -175)

    def test_a_narrower_range_does_not_blur_time(self):
        audio = np.zeros(11 * 44100)
        audio[len(audio) // 2] = 1
        self.save("a.wav", audio, 44100)
        row = self.picture("a.wav", "max-frequency=5000")[100]
        self.assertLess(np.sum(row > row.max() - 20) * 11 / 1280, 0.05)

    def test_a_curve_has_a_tone_at_its_place_and_level(self):
        for hz in (31.7, 1000.7, 19001):
            self.save("a.wav", tone(hz, 2, 48000))
            for words, across in (
                ([], np.log(hz / 10) / np.log(2400)),
                (["band-scale=linear"], hz / 24000),
            ):
                rows, columns = np.nonzero(
                    self.pixels("a.wav", "style=line", "axes=false", *words).max(2) > 80
                )
                self.assertAlmostEqual(-120 * rows.min() / 720, -20, delta=0.5)
                self.assertAlmostEqual(columns[rows == rows.min()].mean(), across * 1280, delta=3)

    def test_a_sweep_has_its_true_slope(self):
        self.save("a.wav", 0.5 * signal.chirp(np.arange(240000) / 48000, 20, 5, 20000, "log"))
        words = "a.wav style=line axes=false min-db=-60 max-db=-10"
        lit = self.pixels(*words.split()).max(2) > 80
        hz = 10 * 2400 ** ((np.arange(1280) + 0.5) / 1280)
        levels = -50 * (lit * np.arange(720)[:, None]).sum(0) / np.maximum(lit.sum(0), 1) / 720
        self.assertLess(np.ptp((levels + 10 * np.log10(hz))[(hz > 50) & (hz < 19000)]), 0.3)

    def test_a_narrow_curve_resolves_close_tones(self):
        self.save("a.wav", tone(1000, 60, 8000) + tone(1000.5, 60, 8000), 8000)
        tops = (self.pixels("a.wav", "style=line", "axes=false", "min-frequency=990",
                            "max-frequency=1010").max(2) > 80).argmax(0) / -6
        np.testing.assert_allclose(tops[[640, 672]], -20, atol=0.6)
        self.assertLess(tops[656], -60)

    def test_a_curve_marks_a_deep_harmonic_but_no_other_tone(self):
        def marks(hz):
            self.save("a.wav", tone(1000, 2, 48000, -6) + tone(hz, 2, 48000, -90))
            return np.sum(self.pixels("a.wav", "style=line")[400:600, 100:].min(2) > 200)

        self.assertEqual(marks(3400), 0)
        self.assertGreater(marks(3000), 10)

    def test_bars_are_the_mean_third_octaves(self):
        self.save("a.wav", np.r_[tone(1000, 1, 48000), np.zeros(9 * 48000)])
        rows, columns = np.nonzero(self.picture("a.wav", "style=bars") > -115)
        self.assertAlmostEqual(-120 * rows.min() / 720, -30, delta=0.5)
        self.assertAlmostEqual(columns[rows == rows.min()].mean(), 17.5 / 31 * 1280, delta=3)

    def test_files_of_other_rates_and_lengths_share_their_axes(self):
        self.save("a.wav", tone(3000, 1, 22050), 22050)
        self.save("b.wav", tone(3000, 2, 48000, -40))
        for words in ([], ["band-scale=log"], ["band-scale=mel", "bands=40"], ["bands=49"]):
            a, b = np.split(self.picture("--compare", "a.wav", "b.wav", *words), 2)
            self.assertAlmostEqual(a[:, 300].argmax(), b[:, 300].argmax(), delta=1)
            self.assertAlmostEqual(a[:, 300].max() - b[:, 900].max(), 20, delta=1, msg=words)
            self.assertEqual(max(a[:, 650:].max(), a[:20].max()), -120)
        bars = self.picture("--compare", "style=bars", "a.wav", "b.wav")
        self.assertAlmostEqual(bars[:360].max(0).argmax() / 1280, 22.5 / 31, delta=0.03)
        curves = self.pixels("--compare", "style=line", "axes=false", "b.wav", "a.wav")
        tops = [-120 * np.nonzero(where(curves, colour))[0].min() / 720 for colour in (SKY, ORANGE)]
        np.testing.assert_allclose(tops, [-40, -20], atol=1)

    def test_a_compared_file_reaches_to_its_own_end(self):
        self.save("a.wav", tone(3000, 2, 48000))
        self.save("b.wav", tone(3000, 4, 48000))
        row = self.picture("--compare", "preset=meter", "a.wav", "b.wav")[:360].max(0)
        self.assertAlmostEqual(np.sum(row > -30), 640, delta=2)

    def test_files_of_one_name_are_told_apart(self):
        for folder in "xy":
            (self.dir / folder).mkdir()
            self.save(f"{folder}/t.wav", tone(3000, 0.2, 48000))
        one, other = (self.pixels("--compare", f"{a}/t.wav", f"{b}/t.wav") for a, b in ("xy", "yx"))
        self.assertTrue((one != other).any())

    def test_any_name_is_a_title_and_stays_above_the_data(self):
        self.save("a.wav", tone(3000, 0.2, 48000))
        plain = self.pixels("a.wav", size=(640, 360))
        for name in (
            "<b>&amp;.wav",
            "Привет.wav",
            "x" * 250,
            os.fsdecode(b"\xff\n\xef\xbf\xbe.wav"),
        ):
            shutil.copy(self.dir / "a.wav", self.dir / name)
            titled = self.pixels(name, size=(640, 360))
            rows = np.nonzero(titled != plain)[0]
            self.assertTrue(0 < len(rows) and rows.max() < 20, name)
        np.testing.assert_array_equal(
            self.pixels(name, "title=Mine"), self.pixels("a.wav", "title=Mine")
        )

    def test_a_pitch_is_drawn_on_its_partial_and_a_level_in_a_strip(self):
        self.save("a.wav", np.r_[tone(200, 1, 48000), tone(400, 1, 48000, -30)])
        words = "a.wav", "axes=false", "min-frequency=0", "max-frequency=1000"
        line = where(self.pixels(*words, "measures=pitch"), SKY)
        np.testing.assert_allclose([line[:, x].argmax() for x in (300, 900)], [576, 432], atol=3)

        self.launch(
            "filesrc location=a.wav ! wavparse ! radix2spectrum measures=laeq ! radix2scope "
            "style=overview axes=false ! videoconvert ! video/x-raw,format=RGB ! pngenc ! "
            "filesink location=out.png"
        )
        line = where(self.read((1280, 720)), SKY)
        # A-weighted, the two are at -30.8 and -34.8 dB, with a margin of 2 dB.
        np.testing.assert_allclose([line[:, x].argmax() for x in (300, 900)], [180, 540], atol=30)

    def test_the_picture_of_loudness_is_mostly_its_curve(self):
        self.save("a.wav", np.r_[tone(1000, 5, 48000, -10), tone(1000, 5, 48000, -30)])
        rows = np.nonzero(where(self.pixels("a.wav", "preset=loudness", "axes=false"), ORANGE))[0]
        self.assertGreater(np.ptp(rows), 360)

    def test_a_strip_shows_distortion_however_low(self):
        self.save("a.wav", tone(1000, 2, 48000, -6) + tone(3000, 2, 48000, -116))
        line = where(self.pixels("a.wav", "measures=sample-peak+thd", "axes=false"), ORANGE)
        self.assertTrue(690 < 505 + line[505:, 900].argmax() < 715)

    def test_every_style_draws_measures_or_none_at_any_size(self):
        for style in ("spectrogram", "bars", "overview", "line"):
            for measures in ("spectrum+pitch+note+onset+laeq", "centroid+peak-magnitude"):
                for size in ("1,height=2", "64,height=40", "320,height=180"):
                    self.launch(
                        "audiotestsrc num-buffers=4 ! audio/x-raw,channels=2 ! radix2spectrum "
                        f"multi-channel=true measures={measures} ! "
                        f"radix2scope style={style} title=T ! "
                        f"video/x-raw,width={size} ! filesink location=frames"
                    )
                    self.assertGreater((self.dir / "frames").stat().st_size, 0)


if __name__ == "__main__":
    unittest.main()
