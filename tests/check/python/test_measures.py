# SPDX-License-Identifier: LGPL-2.1-or-later
"""The measures, on sounds whose values are known, and in each kind of output."""
import csv
import json
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

import frontends
import voices
from common import FOREVER, SOUNDS, Case

SHAPES = ("centroid", "bandwidth", "rolloff", "flatness")


def tone(hz, seconds=1, rate=48000, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)


def noise(seconds, rate=48000, slope=0):
    """Its power falls as the frequency to that power."""
    white = np.fft.rfft(np.random.default_rng(1).normal(size=int(seconds * rate)))
    shaped = np.fft.irfft(white / np.maximum(np.arange(len(white)), 20 * seconds) ** (slope / 2))
    return shaped / shaped.std() / 10


class Measures(Case):
    def tool(self, audio, rate, words, **options):
        wavfile.write(self.dir / "a.wav", rate, np.float32(audio))
        return self.run_program("gst-radix2", "a.wav", *words.split(), **options)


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

    def test_a_pitch_is_followed_through_noise_and_not_into_pauses(self):
        for rate, snr_db in ((8000, 10), (16000, 5), (44100, 0)):
            audio, truth = voices.vowels(rate, snr_db, seed=2, count=15)
            got = self.messages(audio, rate, "preset=pitch")
            middles = (got["timestamp"] + got["duration"] / 2) * rate / 1e9
            right, false = voices.score(truth[middles.astype(int)], got["pitch"])
            self.assertGreater(right, 0.97)
            self.assertLess(false, 0.05)
        for slope in (0, 1, 2):
            self.assertLess(
                np.mean(self.messages(noise(5, slope=slope), 48000, "preset=pitch")["pitch"] > 0),
                0.01,
            )

    def test_a_note_counts_from_the_reference_pitch(self):
        for reference, note in ((440, 57), (415.305, 58)):
            got = self.messages(tone(220), 48000, f"preset=pitch reference-pitch={reference}")
            np.testing.assert_allclose(got["note"], note, atol=0.02)
        notes = self.messages(tone(220), 48000, "band-scale=note reference-pitch=432")[
            "frequencies"
        ]
        np.testing.assert_allclose(notes[0], 27 * 2 ** (np.arange(88) / 12), rtol=1e-6)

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

    def test_onsets_have_their_times_at_any_level(self):
        starts = np.array([0, 0.304, 0.5, 0.95, 1.1, 1.9])
        time = np.arange(96000) / 48000
        audio = sum(
            np.sin(2 * np.pi * (200 + 170 * i) * (time - at))
            * np.exp(-8 * abs(time - at))
            * (time >= at)
            for i, at in enumerate(starts)
        )
        loud, quiet = (
            self.messages(audio * gain, 48000, "measures=onset interval=10000000")["onset"]
            for gain in (0.3, 3e-4)
        )
        np.testing.assert_allclose(np.flatnonzero(loud) / 100, starts, atol=0.015)
        np.testing.assert_allclose(loud, quiet, atol=1e-3)
        self.assertLessEqual(loud.max(), 1)

    def onset_times(self, audio):
        got = self.messages(audio, 48000, "measures=onset interval=10000000")
        return np.flatnonzero(got["onset"]) / 100

    def test_the_start_of_a_rooms_noise_does_not_hide_the_first_note(self):
        note = np.r_[np.zeros(4320), tone(440, 1, amplitude=0.01)][:48000]
        np.testing.assert_allclose(self.onset_times(noise(1) / 300 + note), [0, 0.09], atol=0.015)

    def test_a_note_that_begins_in_two_steps_has_one_onset(self):
        audio = noise(1) * np.repeat([0.001, 0.006, 1], [24000, 2640, 21360])
        np.testing.assert_allclose(self.onset_times(audio), [0, 0.5], atol=0.025)

    def test_steady_noise_and_vibrato_have_an_onset_only_where_they_begin(self):
        phase = 2 * np.pi * np.cumsum(440 * 2 ** (tone(6, 10, amplitude=1) / 12)) / 48000
        vibrato = sum(np.sin(k * phase) / k / 4 for k in range(1, 12))
        for audio in (noise(10), noise(10, slope=1), noise(10, slope=2), vibrato):
            onsets = self.messages(audio, 48000, "measures=onset")["onset"]
            self.assertGreater(onsets[0], 0)
            self.assertLessEqual(np.count_nonzero(onsets[1:]), 1)

    def test_legato_notes_and_quick_ones_are_found(self):
        for seconds in (0.07, 0.08, 0.5):
            hz = np.repeat(np.tile([330, 392, 370, 440, 415, 494], 2), round(seconds * 48000))
            phase = 2 * np.pi * np.cumsum(hz) / 48000
            np.testing.assert_allclose(
                self.onset_times(sum(np.sin(k * phase) / k / 4 for k in range(1, 8))),
                seconds * np.arange(12), atol=0.025,
            )

    def test_a_faint_breath_between_sung_notes_is_no_onset(self):
        note = sum(tone(220 * k, 0.5, amplitude=0.3 / k) for k in range(1, 9))
        note *= np.minimum(1, np.linspace(10, 0, len(note)))
        breath = np.r_[np.zeros(72000), noise(0.3) * np.hanning(14400) / 30, np.zeros(9600)]
        np.testing.assert_allclose(
            self.onset_times(np.r_[note, breath, note]), [0, 2.5], atol=0.015)

    def test_the_onset_range_picks_out_the_kick_or_the_hat_alone(self):
        time = np.arange(12000) / 48000
        kick = np.sin(2 * np.pi * (55 * time + 1.5 * -np.expm1(-30 * time))) * np.exp(-25 * time)
        hat = signal.lfilter(*signal.butter(4, 0.3, "high"), noise(0.25)) * np.exp(-50 * time)
        snare = (2 * noise(0.25) + tone(220, 0.25, amplitude=0.3)) * np.exp(-30 * time)
        audio = np.tile(np.r_[kick / 2, hat, snare, hat], 3)
        for limits, beats in (
            ("", range(12)), ("onset-max-frequency=120", range(0, 12, 4)),
            ("onset-min-frequency=8000 max-frequency=100", [i for i in range(12) if i % 4]),
        ):
            got = self.messages(audio, 48000, f"measures=onset interval=10000000 {limits}")
            np.testing.assert_allclose(np.flatnonzero(got["onset"]), 25 * np.array(beats), atol=2)
        self.assertRegex(
            self.error_of("audiotestsrc ! radix2spectrum onset-min-frequency=200 "
                          "onset-max-frequency=100 ! fakesink"),
            "onset-min-frequency.*onset-max-frequency",
        )

    def test_dither_and_the_end_of_a_tone_are_no_onsets(self):
        bits = np.zeros(480000)
        bits[::24000] = 2.0**-15
        dither = np.round(np.random.default_rng(1).triangular(-1, 0, 1, 48000)) / 32768
        for audio in (bits, np.r_[0 * dither, dither]):
            self.assertEqual(len(self.onset_times(audio)), 0)
        for hz in (60, 441, 5000):
            for seconds in (0.503, 0.507, 0.51):
                audio = np.r_[np.zeros(9600), tone(hz, seconds), np.zeros(9600)]
                np.testing.assert_allclose(self.onset_times(audio), [0.2], atol=0.015)

    def test_a_cutoff_is_found_where_a_codec_or_resampler_left_it(self):
        wavfile.write(self.dir / "n.wav", 48000, np.float32(noise(4, slope=1)))
        for how, hz in (
            ("-cutoff 15000 t.mp3", 15000),
            ("-b:a 128k t.opus", 20000),
            ("-cutoff 13500 t.ogg", 13500),
            ("-b:a 128k -cutoff 16500 t.m4a", 16500),
            ("-ar 8000 t.wav", 4000),
            ("-ar 22050 t.wav", 11025),
        ):
            with self.subTest(how):
                self.run_program("ffmpeg", "-y", "-i", "n.wav", *how.split())
                self.run_program(
                    "ffmpeg",
                    "-y",
                    "-i",
                    how.split()[-1],
                    *"-ar 48000 -sample_fmt s16 a.flac".split(),
                )
                report = self.run_program("gst-radix2", "a.flac").stdout
                self.assertAlmostEqual(
                    1000 * float(re.search(r"Nothing above (\S+) kHz", report)[1]), hz, delta=400
                )
                self.assertIn("upsampled" if "-ar" in how else "lossy", report)
                self.assertEqual("lossy" in report, "-ar" not in how)

    def test_a_converters_gentle_filter_is_not_called_lossy(self):
        audio = signal.sosfilt(signal.butter(10, 18000, fs=44100, output="sos"), noise(3, 44100))
        for words in ("", "measures=cutoff"):
            report = self.tool(np.round(audio * 32768) / 32768, 44100, words).stdout
            self.assertNotIn("Nothing above", report)
        self.assertRegex(report, r"cutoff +18\d\d\d\.\d Hz")

    def test_neither_a_resampled_master_nor_a_bat_is_called_lossy(self):
        wavfile.write(self.dir / "n.wav", 96000, np.float32(noise(3, 96000, slope=1)))
        for rate in ("44100", "48000"):
            self.run_program("sox", "n.wav", "-b", "24", "a.wav", "rate", rate)
            report = self.run_program("gst-radix2", "a.wav", "measures=cutoff").stdout
            self.assertRegex(report, r"\A.*\ncutoff +2[123]\d\d\d\.\d Hz\n\Z")
        times = np.arange(1250) / 250000
        for top in (21000, 47000, 80000):
            call = signal.chirp(times, top, 0.005, top / 2) * signal.windows.tukey(1250, 0.1) / 3
            audio = np.tile(np.r_[call, np.zeros(23750)], 20) + noise(2, 250000) / 1000
            self.assertNotIn("Nothing above", self.tool(audio, 250000, "").stdout)

    def test_a_cutoff_stands_through_dull_passages_until_treble_fills_it(self):
        limited = signal.resample(noise(2, 32000), 96000)
        audio = np.round(np.r_[limited, tone(200, 2), np.zeros(48000), noise(3)] * 32768) / 32768
        got = self.messages(audio, 48000, "measures=cutoff interval=20000000")["cutoff"]
        np.testing.assert_allclose(got[10:100], 16000, atol=200)
        np.testing.assert_allclose(got[160:245], 16000, atol=200)
        self.assertEqual(got[-1], 24000)

    def test_full_band_sound_and_fading_treble_have_no_cutoff(self):
        fading = sum(tone(262 * k, amplitude=0.2 * np.exp(-k / 2)) for k in range(1, 60))
        for audio in (
            noise(2),
            noise(2, slope=2),
            fading,
            tone(5000),
            0 * fading,
            signal.lfilter(*signal.butter(4, 0.1), noise(2)),
        ):
            rounded = np.round(audio * 32768) / 32768
            self.assertEqual(
                self.messages(rounded, 48000, f"measures=cutoff {FOREVER}")["cutoff"], 24000
            )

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
