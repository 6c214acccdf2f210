# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2, as a user runs it."""
import os
import pty
import re
import shutil
import signal
import struct
import subprocess
import unittest

import numpy as np
from scipy.io import wavfile

from choices import choices as choices_of
from common import (FOREVER, SOUNDS, SOX_NEW_SERIAL, Case, Gst, built_with, decoded, exhaustive,
                    need_for_video)

with_ffmpeg = built_with("FFmpeg")


def peaks(report):
    return re.findall(r"(\S+) Hz +(\S+) dBFS", report)


class Tool(Case):
    def setUp(self):
        super().setUp()
        self.sox("-b 16 tone.wav synth 1 sine 3000 vol .5")

    def sox(self, words, program="sox"):
        self.run_program("bash", "-c", f"{program} -r 48000 -n {words}")

    def tool(self, *words, **options):
        return self.run_program("gst-radix2", *words, **options)

    def table(self, *words):
        """Times and values of a CSV."""
        self.tool(*words, "-o", "out.csv")
        rows = np.loadtxt(self.dir / "out.csv", delimiter=",", skiprows=1, ndmin=2)
        return rows[:, 0], rows[:, 2:]

    def leftovers(self):
        return list(self.dir.glob(".gst-radix2*"))


class Reports(Tool):
    def test_tones_read_right_on_ordinary_files(self):
        for words, level in (
            ("-b 16 a.wav synth .01 sine 1000 vol .5", "-6.0"),
            ("-b 16 a.wav synth 3 sine 1000 vol .5 remix 1 1v-1", "-6.0"),
            ("-b 16 a.wav synth 3 sine 1000 vol .05 dcshift .1", "-26.0"),
            ("-b 16 -c 3 -t wavpcm a.wav synth 1 sine 1000 vol .5", "-6.0"),
            ("-b 16 -c 64 a.wav synth .2 sine 1000 vol .5", "-6.0"),
            ("-b 24 -c 70 a.wav synth .2 sine 1000 vol .5", "-6.0"),
        ):
            with self.subTest(words):
                self.sox(words)
                done = self.tool("a.wav")
                self.assertEqual((peaks(done.stdout), done.stderr), ([("1000.0", level)], ""))
                band = re.search(r"^ +1000 +(\S+)", done.stdout, re.MULTILINE)[1]
                self.assertAlmostEqual(float(band), float(level), delta=0.5)

    def test_a_tone_is_listed_alone_however_low_or_brief(self):
        for words, hz, level in (
            ("synth 5 sine 27.5 vol .5", 27.5, -6), ("synth 20 sine 10 vol .5", 10, -6),
            ("synth 1 sine 50 vol .5", 50, -6), ("synth 5 sine 15000.3 vol .5", 15000.3, -6),
            ("synth .1 sine 440 vol .5 pad 4 5.9", 440, -26),
        ):
            with self.subTest(words):
                self.sox(f"a.wav {words}")
                found = np.array(peaks(self.tool("a.wav").stdout), float)
                np.testing.assert_allclose(found, [[hz, level]], atol=0.31)

    def test_a_sound_at_the_very_start_counts_in_full(self):
        seconds = np.arange(48000) / 48000
        ring = np.sin(2 * np.pi * 1000 * seconds) * np.exp(-seconds / 0.03)
        wavfile.write(self.dir / "a.wav", 48000, np.float32(ring))
        level = float(peaks(self.tool("a.wav").stdout)[0][1])
        self.assertAlmostEqual(level, 10 * np.log10(2 * np.mean(ring ** 2)), delta=1)

    def test_odd_names_are_just_names(self):
        names = ("a b.wav", "it's \"x\" ! fakesink.wav", "Ünï côdé.wav", "--help", "a%20\\b",
                 "bands=3", "c:d.wav", "{}.wav")
        for name in names:
            shutil.copy(self.dir / "tone.wav", self.dir / name)
        done = self.tool("--", *names)
        self.assertEqual(re.findall("(.*): mean", done.stdout), list(names))
        self.assertEqual((peaks(done.stdout), done.stderr), ([("3000.0", "-6.0")] * len(names), ""))
        self.tool("-o", "{} !.npy", "--", *names)
        self.assertEqual(len(list(self.dir.glob("* !.npy"))), len(names))
        self.assertTrue(peaks(self.tool((self.dir / "a b.wav").as_uri()).stdout))

    def test_a_name_cannot_steer_the_terminal_or_a_title(self):
        name, spelt = "a\x1b[2J\n\x9b\u202eb.wav", r"a\x1b[2J\x0a\x9b\u202eb.wav"
        self.assertEqual(self.tool(name, succeeds=False).stderr,
                         f"gst-radix2: {spelt}: there is no such file\n")
        shutil.copy(self.dir / "tone.wav", self.dir / name)
        self.assertTrue(self.tool(name).stdout.startswith(spelt + ": "))
        self.tool("tone.wav", "title=a\u202ebc", "-o", "a.png")
        self.tool("tone.wav", r"title=a\u202ebc", "-o", "b.png")
        self.assertEqual((self.dir / "a.png").read_bytes(), (self.dir / "b.png").read_bytes())


class Inputs(Tool):
    @with_ffmpeg
    def test_a_chained_ogg_is_read_to_its_end_even_if_its_format_changes(self):
        self.sox("1.ogg synth 2 sine 440 vol .5")
        for second, program in (("", SOX_NEW_SERIAL), ("-r 22050 -c 2", SOX_NEW_SERIAL),
                                ("", "sox")):
            self.sox(f"{second} 2.ogg synth 2 sine 4400 vol .25", program)
            self.run_program("bash", "-c", "cat 1.ogg 2.ogg >c.ogg")
            done = self.tool("c.ogg")
            # ffmpeg gives up to 256 samples more or fewer of each part than sox wrote.
            self.assertRegex(done.stdout, r"of (3\.99|4\.0[01]) s")
            self.assertEqual([hz for hz, _ in peaks(done.stdout)[:2]], ["440.0", "4400.0"])
            times, levels = self.table("c.ogg", "interval=1s", "--end", "4")
            np.testing.assert_allclose(times, [0, 1, 2, 3], atol=1e-4)
            self.assertEqual(list(levels.argmax(1)), [19, 19, 188, 188])

    @with_ffmpeg
    def test_adpcm_keeps_its_length_and_times(self):
        self.sox("-e ima-adpcm a.wav synth 3 sine 1000 vol .5 pad 25")
        self.assertAlmostEqual(self.table("a.wav")[0][-1], 27.9, delta=0.11)
        self.assertEqual(list(self.table("a.wav", "--start", "24", "--end", "26", "interval=1s",
                                         "frame-size=64")[1].max(1) > -15), [False, True])

    @with_ffmpeg
    def test_a_loud_mp3_keeps_its_cutoff(self):
        self.sox("-b 16 l.wav synth 3 pinknoise gain 20")
        self.launch(
            "filesrc location=l.wav ! wavparse ! lamemp3enc target=bitrate bitrate=128 ! "
            "filesink location=l.mp3"
        )
        self.assertLess(np.median(self.table("l.mp3")[1][:, 960]), -100)

    def test_start_and_end_cut_to_the_sample_with_or_without_a_seek(self):
        ramp = np.int16(np.arange(8000 * 100) // 8000 * 100 + 100)
        wavfile.write(self.dir / "a.wav", 8000, ramp)
        self.launch("filesrc location=a.wav ! wavparse ! flacenc ! filesink location=a.flac")
        for name in ("a.wav", "a.flac"):
            for start, end, first in (("2", "4000ms", 2), ("1:30", "0:01:32", 90)):
                times, values = self.table(
                    name, "--start", start, "--end", end, "interval=1s", "frame-size=64",
                    "hop-size=64", "units=amplitude",
                )
                self.assertEqual(list(times), [first, first + 1])
                np.testing.assert_allclose(values[:, 0] * 327.68, times + 1, rtol=1e-5)
        done = self.tool("a.wav", "--start", "5min", succeeds=False)
        self.assertIn("before --start", done.stderr)

    def test_a_track_is_chosen_beside_video(self):
        tones = [f"audiotestsrc num-buffers=9 freq={hz} ! flacenc ! mux." for hz in (500, 900)]
        self.launch(
            "videotestsrc num-buffers=5 ! jpegenc ! matroskamux name=mux ! filesink location=a.mkv "
            + " ".join(tones)
        )
        for track, hz in (("1", "500.0"), ("2", "900.0")):
            done = self.tool("a.mkv", "--track", track)
            self.assertEqual((peaks(done.stdout)[0][0], done.stderr), (hz, ""))
        self.assertIn("has 2", self.tool("a.mkv", "--track", "3", succeeds=False).stderr)

    def test_files_without_audio_fail_and_say_why(self):
        (self.dir / "empty.wav").touch()
        (self.dir / "sub").mkdir()
        (self.dir / "text.wav").write_text("Just some words.\n" * 50)
        (self.dir / "header.wav").write_bytes((self.dir / "tone.wav").read_bytes()[:30])
        self.launch("videotestsrc num-buffers=1 ! pngenc ! filesink location=picture.png")
        self.launch("videotestsrc num-buffers=3 ! vp8enc ! webmmux ! filesink location=video.webm")
        (self.dir / "out.png").write_text("older")
        for name, reason in (
            ("none.wav", "no such file"), ("empty.wav", "is empty"), ("sub", "no audio files"),
            ("text.wav", "not audio"), ("picture.png", "no audio track"), ("header.wav", "damaged"),
            ("video.webm", "no audio track"),
            ("nonsense://a", "nonsense"),
        ):
            with self.subTest(name):
                done = self.tool(name, "-o", "out.png", succeeds=False)
                self.assertRegex(done.stderr, f"^gst-radix2: {name}: .*{reason}.*\n$")
                self.assertEqual((self.dir / "out.png").read_text(), "older")
                self.assertEqual(self.leftovers(), [])

    @exhaustive
    def test_no_error_of_a_demuxer_is_lost(self):
        """FFmpeg leaves only the FLV to GStreamer, as it is too short to recognise."""
        self.run_program("ffmpeg", "-i", "tone.wav", "a.m4a", "-ar", "44100", "a.flv")
        for name, size in (("a.m4a", 3000), ("a.flv", 60)):
            os.truncate(self.dir / name, size)
        done = self.tool("--summary", "-j8", *["a.m4a", "a.flv"] * 200, succeeds=False)
        self.assertEqual(done.stdout.count("damaged"), 400, done.stderr[-999:])


class Outputs(Tool):
    def test_data_is_what_the_launch_line_gives(self):
        source = "a.flac"
        self.run_program("sox", SOUNDS / "complete.oga", source)
        for words, properties in (
            ([], ""), (["interval=20ms", "preset=meter"], "preset=meter interval=20000000"),
            (["preset=kaldi"], "preset=kaldi"),
        ):
            self.tool(*words, source, "-o", "tool.npy")
            expected = self.analyse(
                f"{decoded(source)} ! audioconvert ! audioresample quality=8 ! "
                "audio/x-raw,format=F32LE", properties
            )
            np.testing.assert_array_equal(np.load(self.dir / "tool.npy"), expected)

    @exhaustive
    def test_a_video_has_the_sound_and_a_picture_as_long(self):
        for channels, name in ((6, "out.webm"), (16, "out.webm"), (3, "out.mp4"), (9, "out.mp4")):
            need_for_video(name)
            self.sox(f"-b 16 -c {channels} tone.wav synth 1 sine 3000 vol .5")
            done = self.tool("tone.wav", "--size", "320x180", "style=spectrogram", "-o", name)
            self.assertEqual(done.stderr, "")
            self.assertEqual(peaks(self.tool(name).stdout)[0][0], "3000.0")
            self.launch(
                f"filesrc location={name} ! decodebin ! videoconvert ! video/x-raw,format=GRAY8 ! "
                "filesink location=frames"
            )
            self.assertEqual((self.dir / "frames").stat().st_size, 30 * 320 * 180)

    def test_other_spellings_mean_the_same(self):
        expected = self.table("tone.wav", "preset=visualiser", "max-frequency=8000")[1]
        for hz in ("8k", "8kHz", "8000Hz"):
            got = self.table("-j2", "tone.wav", "preset=visualizer", f"max-frequency={hz}")[1]
            np.testing.assert_array_equal(got, expected)

    def test_a_time_of_minus_one_is_the_longest_as_in_a_launch_line(self):
        times, levels = self.table("tone.wav", "interval=-1", "alignment-threshold=-1")
        self.assertEqual(list(times), [0])
        np.testing.assert_array_equal(levels, self.table("tone.wav", FOREVER)[1])
        self.assertEqual(self.tool("tone.wav", "interval=-2", succeeds=False).returncode, 2)

    @exhaustive
    def test_every_choice_of_the_analyser_works_with_every_output(self):
        Gst.init(None)
        analyser = Gst.ElementFactory.make("radix2spectrum")
        choices = ["fft-size=2048", "pre-emphasis=0.9", "message-phase=true", "multi-channel=true"]
        choices += [
            f"{spec.name}={nick}" for spec in analyser.list_properties()
            if spec.value_type.fundamental.name == "GEnum"
            for nick in choices_of(analyser.get_property(spec.name))
        ]
        self.assertIn("band-scale=mel", choices)
        choices.remove("units=complex")
        self.sox("-c 2 a.wav synth .15 sine 3000 sine 500 vol .5")
        for choice in choices:
            for output in ([], ["-o", "a.png"], ["-o", "a.csv"], ["-o", "a.webm"]):
                with self.subTest(choice, output=output):
                    done = self.tool("a.wav", choice, "--size=96x64", *output)
                    self.assertNotIn("frame-size=0 (", done.stderr)
                    self.assertNotRegex(done.stdout, "nan|inf")

    def test_complex_bins_are_the_elements(self):
        settings = "units=complex frame-size=1024 hop-size=256 multi-channel=true"
        self.tool("tone.wav", *settings.split(), "-o", "stft.npy")
        expected = self.analyse("filesrc location=tone.wav ! wavparse", settings)
        self.assertEqual(expected.dtype, np.complex64)
        np.testing.assert_array_equal(np.load(self.dir / "stft.npy"), expected)

    def test_one_failure_among_many_is_named_and_the_rest_are_done(self):
        shutil.copy(self.dir / "tone.wav", self.dir / "last.wav")
        done = self.tool("tone.wav", "none.wav", "last.wav", "-o", "{}.npy", succeeds=False)
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "none.wav: there is no such file\n.*1 of 3")
        self.assertCountEqual([path.stem for path in self.dir.glob("*.npy")], ["tone", "last"])

    def test_a_wrong_command_line_is_refused_up_front(self):
        (self.dir / "sub").mkdir()
        for words, reason in (
            ("tone.wav sub/tone.flac -o {}.png", "both be written"), ("a b -o c.png", "put {}"),
            ("a.mp4 -o sub/../{}.mp4", "replace an input"), ("tone.wav -o a.gif", ".png"),
            ("tone.wav windw=hann", "not a property"), ("tone.wav window=han", "hamming"),
            ("tone.wav interval=5parsecs", "interval"), ("tone.wav tilt=99", "out of range"),
            ("tone.wav --size 5", "--size"), ("tone.wav --start 2 --end 1", "after"),
            ("tone.wav interval=0.1", "interval=0.1s"), ("tone.wav --mic", "--mic"),
            ("tone.wav --compare", "--compare"), ("tone.wav measures=loudness", "laeq"),
            ("tone.wav --format gif", "--format"), ("tone.wav --device a", "needs --mic"),
            ("tone.wav --terminal", "needs --play"), ("--mic --terminal", "to be a terminal"),
            ("tone.wav sub/tone.flac -o -", "standard output"),
            *((f"tone.wav units=complex {output}", "-o NAME.npy")
              for output in ("", "-o a.csv", "-o a.png", "--summary")),
            ("tone.wav max-frequency=8kk", "max-frequency"),
            ("tone.wav --start 1:75", "--start"), ("", "name a file"), ("--frob", "--frob"),
        ):
            with self.subTest(words):
                done = self.tool(*words.split(), succeeds=False)
                self.assertEqual(done.returncode, 2)
                self.assertIn(reason, done.stderr)
        self.assertIn("--track", self.tool("--help").stdout)

    def test_settings_that_the_element_refuses_leave_no_file(self):
        done = self.tool("tone.wav", "frame-size=8", "fft-size=4", "-o", "a.csv", succeeds=False)
        self.assertIn("fft-size (4) is below frame-size", done.stderr)
        self.assertEqual(list(self.dir.glob("*.csv")) + self.leftovers(), [])

    @built_with("cairo")
    def test_ctrl_c_leaves_what_was_read_and_a_terminal_shows_progress(self):
        os.mkfifo(self.dir / "pipe")
        header = bytearray((self.dir / "tone.wav").read_bytes())
        struct.pack_into("<I", header, 4, 2 ** 30)
        struct.pack_into("<I", header, header.index(b"data") + 4, 2 ** 30 - 36)
        for name in ("out.npy", "out.png"):
            terminal, line = pty.openpty()
            command = ["gst-radix2", "pipe", "-o", name]
            with subprocess.Popen(command, cwd=self.dir, stderr=line) as tool:
                with open(self.dir / "pipe", "wb") as pipe:
                    pipe.write(header + bytes(2 ** 20))
                    pipe.flush()
                    self.assertIn(b"\r[", os.read(terminal, 99))
                    tool.send_signal(signal.SIGINT)
                    self.assertEqual(tool.wait(60), -signal.SIGINT)
            os.close(terminal)
            os.close(line)
        self.assertEqual(np.load(self.dir / "out.npy")[:9, 0].argmax(1).tolist(), [128] * 9)
        self.assertEqual((self.dir / "out.png").read_bytes()[-8:-4], b"IEND")


if __name__ == "__main__":
    unittest.main()
