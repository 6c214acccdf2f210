# SPDX-License-Identifier: LGPL-2.1-or-later
"""The report of gst-radix2 says what the data says."""
import re
import unittest

import numpy as np
from scipy.io import wavfile

from choices import choices
from common import FOREVER, Case, Gst


def tone(hz, seconds=1, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * 48000)) / 48000)


class Report(Case):
    def tool(self, audio, words, rate=48000):
        wavfile.write(self.dir / "a.wav", rate, np.float32(audio))
        return self.run_program("gst-radix2", "a.wav", *words.split())

    def table(self, audio, words):
        """Columns by name."""
        header, *rows = [row.split(",") for row in self.tool(audio, f"{words} -o -").stdout.split()]
        return dict(zip(header, np.array(rows, float).T))

    def test_it_gives_the_level_and_sums_up_what_was_asked_for(self):
        for seconds in (0.01, 0.3, 1.2, 9):
            report = self.tool(tone(1000, seconds) + tone(19000, seconds), "").stdout
            self.assertIn("Overall level: -3.0 dBFS\n\n", report)
        audio = np.r_[tone(220, 2), np.zeros(48000), tone(330)]
        for words in ("preset=pitch", "preset=tuner", "measures=pitch"):
            self.assertRegex(
                self.tool(audio, words).stdout,
                r"\A.* of 4.00 s\npitch +median 220.0 Hz \(A3 \+0 cents\), "
                r"mostly 220.0 .* to 330.0 Hz \(E4 \+2 cents\); 7\d% of the audio has a pitch\n"
                r"(.*\n){0,2}\Z",
            )
        audio *= np.r_[np.linspace(1, 0, 96000), np.ones(96000)]
        for words in ("", "interval=1h"):
            self.assertRegex(self.tool(audio, f"measures=onset {words}").stdout, "onset +2 in all")

    def bars(self, report):
        rows = re.findall(r"^ *([\d.]+) +(-|-?[\d.]+)(?:  #*)?$", report, re.MULTILINE)
        return {float(hz): -np.inf if level == "-" else float(level) for hz, level in rows}

    def test_a_tone_has_no_false_floor_and_a_click_at_an_end_counts(self):
        bars = self.bars(self.tool(tone(997, 5), "").stdout)
        self.assertEqual((len(bars), {hz for hz in bars if bars[hz] > -100}), (31, {1000}))
        for place in (0, 48000, -1):
            audio = tone(997, 2)
            audio[place] += 0.4
            self.assertAlmostEqual(self.bars(self.tool(audio, "").stdout)[10000],
                                   10 * np.log10(2 * 0.4**2 / 96000 * 2308 / 24000), delta=0.5)

    def test_the_bars_are_those_of_the_element(self):
        audio = np.random.default_rng(1).normal(0, 0.1, 96000)
        same = f"frame-size=32768 hop-size=10922 edges=predict null-dc=true {FOREVER}"
        for words, scale in (
            ("min-frequency=1k max-frequency=1k", "band-scale=octave"),
            ("weighting=a", "band-scale=octave"), ("band-scale=mel bands=9", ""),
            ("band-scale=log bands=9 normalization=density", ""), ("band-scale=linear", "bands=32"),
            (f"band-scale=linear bands=5 {same}", ""),
        ):
            expected = list(self.table(audio, f"{words} {scale} {same}").values())[2:]
            got = list(self.bars(self.tool(audio, words).stdout).values())
            np.testing.assert_allclose(*np.maximum([got, np.ravel(expected)], -100), 0, 0.06)
        for averaging in ("max", "min"):
            expected = self.table(audio, f"preset=meter averaging={averaging} {FOREVER}")
            report = self.tool(audio, f"averaging={averaging}").stdout
            self.assertAlmostEqual(self.bars(report)[1000], expected["1000"][0], delta=0.06)
            self.assertIn("Overall level: -17.0 dBFS", report)

    def test_a_narrow_range_resolves_close_tones(self):
        audio = tone(6000, 10, 0.25) + tone(6003, 10, 0.1)
        report = self.tool(audio, "min-frequency=990 max-frequency=1010", 8000).stdout
        self.assertRegex(report, r"Resolution: 0.18 Hz\nStrongest frequencies:\n"
                                 r" +1000.00 Hz +-12.[01] dBFS\n"
                                 r" +1000.50 Hz +-(19.9|20.0) dBFS\n\Z")

    def test_a_low_rate_and_nyquist_read_their_levels(self):
        for audio, rate, hz in (
            (0.5 * np.sin(2 * np.pi * np.arange(6000) / 100) + 0.2, 100, "1.000"),
            (0.5 * (-1.0) ** np.arange(96000), 48000, "24000.0"),
        ):
            self.assertRegex(self.tool(audio, "", rate).stdout,
                             rf"(?s)Overall level: -6.0 dBFS.*frequencies:\n +{hz} Hz +-6.0 dBFS\n")

    def test_a_tone_amid_silence_gets_its_distortion_and_a_chord_none(self):
        audio = tone(997, 4) + tone(1994, 4, 5e-4) + tone(4985, 4, 5e-5) + tone(50, 4, 5e-4)
        for words in ("", "preset=distortion", "measures=thd-n"):
            self.assertRegex(
                self.tool(np.r_[np.zeros(70000), audio, np.zeros(200000)], words).stdout,
                r"tone at 997.0 Hz:\nTHD\+N +-57.0 dB, 0.142%\nTHD +-60.0 dB, 0.100%\n"
                r" +H2 +1994.0 Hz +-60.0 dB, 0.1000?%\n +H5 +4985.0 Hz +-80.0 dB, 0.01000?%\n",
            )
        self.assertNotIn("THD", self.tool(tone(440) + tone(660, 1, 0.3), "").stdout)
        self.assertIn("no tone", self.tool(0 * audio, "preset=distortion").stdout)

    def test_every_measure_agrees_with_its_data_when_one_side_is_silent(self):
        Gst.init(None)
        flags = Gst.ElementFactory.make("radix2spectrum").get_property("measures")
        names = [name for name in choices(flags) if name not in ("spectrum", "thd", "thd-n")]
        left = np.tile(tone(440, 0.5) * np.exp(-np.arange(24000) / 9000), 16) + 0.01
        audio = np.c_[left, 0 * left]
        words = "measures=" + "+".join(names)
        report = re.sub(r".{17}(.*) \(([a-z-]+)\)\n", r"\2 \1\n", self.tool(audio, words).stdout)
        lines = dict(line.split(None, 1) for line in report.splitlines())
        whole, moments = (
            self.table(audio, f"{words} {more}") for more in (FOREVER, "interval=10ms")
        )
        for name in names:
            with self.subTest(name):
                said = float(re.search(r"-?[\d.]+(e-\d+)?", lines[name])[0])
                values = moments[name][moments[name] > 0]
                if lines[name].startswith("median"):
                    self.assertAlmostEqual(said / np.median(values), 1, delta=0.02)
                elif "in all" in lines[name]:
                    self.assertEqual(said, len(values))
                else:
                    self.assertAlmostEqual(said, whole[name][0], delta=0.051)

    def test_sound_levels_of_a_silent_side_get_one_warning(self):
        audio = np.c_[tone(1000, 3), tone(50, 3, 1e-4)]
        for words in ("measures=laeq", "preset=sound-level channel-mix=power -o a.csv"):
            self.assertRegex(self.tool(audio, words).stderr, r"\A.*silent one.*channel=N.*\n\Z")
        for words in ("laeq channel=0", "laeq multi-channel=true", "level"):
            self.assertEqual(self.tool(audio, f"measures={words}").stderr, "")

    def test_each_channel_has_its_own_figures(self):
        report = self.tool(
            np.c_[tone(1000), tone(3000, 1, 0.05)], "multi-channel=true measures=+Level"
        ).stdout
        self.assertRegex(report, r"(?s)Channel 0\nOverall level: -6.0 .* 1000.0 Hz.*"
                                 r"Channel 1\nOverall level: -26.0 .* 3000.0 Hz")
        self.assertRegex(report, r"level +channel 0: -6.0 dBFS\nlevel +channel 1: -26.0 dBFS\n")

    def test_loudness_has_the_names_of_r_128_once_for_the_file(self):
        audio = np.c_[tone(997, 4, 0.1), tone(997, 4, 0.5)]
        self.assertRegex(
            self.tool(audio, "preset=loudness multi-channel=true").stdout,
            r"\A.*\nIntegrated +-8.9 LUFS.*\nLoudness range +0.0 LU.*\nMax momentary +-8.9 LUFS.*\n"
            r"Max short-term +-8.9 LUFS.*\nTrue peak +-6.0 dBTP.*\n"
            r"(sample-peak +channel .*\n){2}\Z",
        )

    def test_it_says_when_its_levels_mix_the_channels_in_two_ways(self):
        audio = np.random.default_rng(1).normal(0, 0.1, (48000, 2))
        self.assertRegex(self.tool(audio, "measures=+level").stdout,
                         r"(?s)level: -17.0 .*mono downmix.*\nlevel +-(19.9|20.[01])")
        self.assertRegex(self.tool(audio, "measures=+level channel-mix=power").stdout,
                         r"(?s)level: -17.0 .*around it.\n\nlevel +-(16.9|17.[01])")
        for part, words in ((audio[:, 0], "+level"), (audio, "+rms"), (audio, "+level channel=1")):
            self.assertNotIn("downmix", self.tool(part, f"measures={words}").stdout)

    def test_a_models_features_get_their_shape_and_no_levels(self):
        for words in ("whisper", "kaldi measures=+level", "librosa-mel multi-channel=true"):
            audio = np.c_[tone(440), tone(550)]
            self.tool(audio, f"preset={words} -o a.npy")
            report = self.tool(audio, f"preset={words}").stdout
            self.assertIn(f"shape {np.load(self.dir / 'a.npy').shape}", report)
            self.assertNotRegex(report, "Overall|Hz")

    def test_a_weighted_level_says_so(self):
        report = self.tool(tone(1000), "weighting=a measures=+level+LCeq").stdout
        self.assertRegex(
            report, r"(?s)level: -6.0 dBFS\(A\).*level +-6.0 dBFS\(A\)\nlceq +-6.0 dBFS\n"
        )

    def test_a_plus_adds_to_the_presets_measures(self):
        for words in ("measures=+onset preset=pitch", "preset=pitch measures=+ONSET"):
            self.assertEqual(
                list(self.table(tone(440), words))[2:],
                ["pitch", "pitch-confidence", "note", "onset"],
            )


if __name__ == "__main__":
    unittest.main()
