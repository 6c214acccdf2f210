# SPDX-License-Identifier: LGPL-2.1-or-later
"""radix2enc's files, read back with the usual tools."""
import csv
import itertools
import json
import os
import re
import unittest

import numpy as np

from common import SOUNDS, Case, Gst, decoded

STEREO = decoded(SOUNDS / "complete.oga")
TO_NPY = "audiotestsrc num-buffers=20 ! radix2spectrum ! radix2enc format=npy"
SPECTRUM_CAPS = (
    "application/x-spectrum,format=F32LE,rate=8000,units=db,band-scale=linear,channels=1,"
    "min-frequency=0,max-frequency=4000"
)

# Two results of two complex bins, as a buffer holds them, and the file that they make.
COMPLEX_CAPS = f"{SPECTRUM_CAPS},bands=2,format=CF32LE,units=complex,results-per-buffer=2"
COMPLEX_RAW = bytes.fromhex("0000803f00000000 000000c000004040 0000003f000080c0 000000000000a040")
COMPLEX_NPY = b"\x93NUMPY\x01\x00v\x00%-117s\n%s" % (
    b"{'descr': '<c8', 'fortran_order': False, 'shape': (2, 1, 2)}", COMPLEX_RAW)


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))


def read_jsonl(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


class Enc(Case):
    def write_all(self, source, **env):
        self.launch(f"{source} ! application/x-spectrum ! filesink location=out.raw", **env)
        for name in ("csv", "jsonl", "npy"):
            self.launch(f"{source} ! radix2enc format={name} ! filesink location=out.{name}", **env)

    def check_round_trip(self, properties, **env):
        self.write_all(f"{STEREO} ! radix2spectrum multi-channel=true {properties}", **env)
        raw = np.fromfile(self.dir / "out.raw", np.float32).reshape(11, 2, 1025)
        header, *rows = read_csv(self.dir / "out.csv")
        objects = read_jsonl(self.dir / "out.jsonl")
        table = np.array(rows, float).reshape(11, 2, -1)
        hz = np.fft.rfftfreq(2048, 1 / 44100)

        self.assertEqual(header[:2], ["time", "channel"])
        np.testing.assert_allclose(np.array(header[2:], float), hz, rtol=1e-11)
        np.testing.assert_allclose(objects[0]["frequencies"], hz, rtol=1e-11)
        np.testing.assert_array_equal(table[:, 1, 0], np.arange(11) / 10)
        np.testing.assert_array_equal([o["time"] for o in objects], np.arange(11) / 10)
        np.testing.assert_array_equal(table[:, :, 1], [[0, 1]] * 11)
        np.testing.assert_array_equal(table[:, :, 2:].astype(np.float32), raw)
        np.testing.assert_array_equal(np.float32([o["magnitude"] for o in objects]), raw)
        np.testing.assert_array_equal(np.load(self.dir / "out.npy"), raw)
        self.assertEqual(np.load(self.dir / "out.npy").dtype, np.float32)

    def test_every_format_gives_the_raw_values_exactly(self):
        self.check_round_trip("units=db")
        self.check_round_trip("units=power")

    def test_a_decimal_comma_changes_nothing(self):
        self.run_program("localedef", "-i", "de_DE", "-f", "UTF-8", str(self.dir / "de_DE.UTF-8"))
        german = {"LOCPATH": str(self.dir), "LC_ALL": "de_DE.UTF-8"}
        self.assertEqual(self.run_program("locale", "decimal_point", **german).stdout, ",\n")
        self.check_round_trip("", **german)

    def test_an_empty_stream_gives_valid_files(self):
        self.write_all(
            "audiotestsrc num-buffers=1 samplesperbuffer=9 ! radix2spectrum pad-tail=false bands=2"
        )
        self.assertEqual(read_csv(self.dir / "out.csv"), [["time", "channel", "0", "22050"]])
        self.assertEqual(read_jsonl(self.dir / "out.jsonl"), [])
        self.assertEqual(np.load(self.dir / "out.npy").shape, (0, 1, 2))

    def test_a_stream_without_even_caps_gives_valid_files(self):
        self.write_all("fakesrc num-buffers=0 ! radix2spectrum")
        self.assertEqual(read_csv(self.dir / "out.csv"), [["time", "channel"]])
        self.assertEqual(np.load(self.dir / "out.npy").shape, (0, 0, 0))

    def test_a_new_shape_stops_csv_and_npy_but_not_json_lines(self):
        part = "audiotestsrc num-buffers=5 samplesperbuffer=800 ! audio/x-raw,rate=8000,channels="
        for name in ("csv", "jsonl", "npy"):
            line = (
                "concat name=c ! radix2spectrum multi-channel=true frame-size=64 ! "
                f"radix2enc format={name} ! filesink location=out.{name} {part}1 ! c. {part}2 ! c."
            )
            if name == "jsonl":
                self.launch(line)
            else:
                self.assertIn("shape", self.error_of(line))
        self.assertEqual([len(row) for row in read_csv(self.dir / "out.csv")], [35] * 6)
        self.assertEqual(np.load(self.dir / "out.npy").shape, (5, 1, 33))
        channels = [len(o["magnitude"]) for o in read_jsonl(self.dir / "out.jsonl")]
        self.assertEqual(channels, [1] * 5 + [2] * 5)

    def at_the_error(self, name, bands, values, read):
        """Reads the file the moment that a third result, like this, makes radix2enc fail."""
        Gst.init(None)
        path = self.dir / f"out.{name}"
        pipeline = Gst.parse_launch(
            f"appsrc name=in format=time ! radix2enc format={name} ! filesink location={path}"
        )
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        seen = []
        bus = pipeline.get_bus()
        bus.enable_sync_message_emission()
        bus.connect("sync-message::error", lambda *_: seen.append(read(path)))
        pipeline.set_state(Gst.State.PLAYING)
        for count, result in ((2, [1, 2]), (2, [3, 4]), (bands, values)):
            caps = Gst.Caps.from_string(f"{SPECTRUM_CAPS},bands={count}")
            buffer = Gst.Buffer.new_wrapped(np.float32(result).tobytes())
            pipeline.get_by_name("in").emit("push-sample", Gst.Sample.new(buffer, caps))
        bus.timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.ERROR)
        # Its EOS would write a header into the next pipeline's file.
        pipeline.set_state(Gst.State.NULL)
        return seen[0]

    def test_the_file_is_whole_before_any_error_is_posted(self):
        for fault in ((3, [5, 6, 7]), (2, [5, np.nan]), (2, [5]), (2**31 - 1, [5])):
            rows = self.at_the_error("csv", *fault, read_csv)
            self.assertEqual([row[2:] for row in rows], [["0", "4000"], ["1", "2"], ["3", "4"]])
            array = self.at_the_error("npy", *fault, np.load)
            self.assertEqual(array.tolist(), [[[1, 2]], [[3, 4]]])
        objects = self.at_the_error("jsonl", 2, [5], read_jsonl)
        self.assertEqual([o["magnitude"] for o in objects], [[[1, 2]], [[3, 4]]])

    def test_complex_bins_make_complex64_until_the_units_change(self):
        Gst.init(None)
        path = self.dir / "out.npy"
        pipeline = Gst.parse_launch(
            f"appsrc name=in format=time ! radix2enc format=npy ! filesink location={path}")
        pipeline.set_state(Gst.State.PLAYING)
        for caps, data in ((COMPLEX_CAPS, COMPLEX_RAW), (f"{SPECTRUM_CAPS},bands=2", bytes(8))):
            pipeline.get_by_name("in").emit("push-sample", Gst.Sample.new(
                Gst.Buffer.new_wrapped(data), Gst.Caps.from_string(caps)))
        pipeline.get_by_name("in").emit("end-of-stream")
        end = pipeline.get_bus().timed_pop_filtered(
            Gst.CLOCK_TIME_NONE, Gst.MessageType.ERROR | Gst.MessageType.EOS)
        pipeline.set_state(Gst.State.NULL)
        self.assertIn("units=complex", end.parse_error()[0].message)
        self.assertEqual(path.read_bytes(), COMPLEX_NPY)
        self.assertEqual(np.load(path).tolist(), [[[1, -2 + 3j]], [[0.5 - 4j, 5j]]])

    def test_complex_buffers_hold_what_the_file_does(self):
        source = f"{STEREO} ! radix2spectrum units=complex multi-channel=true results-per-buffer=5"
        self.launch(f"{source} ! application/x-spectrum ! filesink location=out.raw")
        self.launch(f"{source} ! radix2enc format=npy ! filesink location=out.npy")
        np.testing.assert_array_equal(
            np.load(self.dir / "out.npy"),
            np.fromfile(self.dir / "out.raw", np.complex64).reshape(-1, 2, 1025))

    def test_an_empty_stream_of_complex_bins_is_refused_as_text_too(self):
        source = ("audiotestsrc num-buffers=1 samplesperbuffer=9 ! "
                  "radix2spectrum pad-tail=false units=complex")
        self.assertIn("format=npy", self.error_of(f"{source} ! radix2enc ! fakesink"))

    def test_npy_into_a_pipe_is_refused(self):
        ends = os.pipe()
        for end in ends:
            self.addCleanup(os.close, end)
        self.assertIn("seekable", self.error_of(f"{TO_NPY} ! fdsink fd={ends[1]}"))

    def pipeline(self, source, name, sink=None):
        Gst.init(None)
        sink = sink or f"filesink location={self.dir}/out.{name}"
        pipeline = Gst.parse_launch(
            f"{source} ! radix2spectrum bands=4 ! radix2enc format={name} ! {sink} name=sink"
        )
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        pipeline.set_state(Gst.State.PAUSED)
        pipeline.get_state(Gst.CLOCK_TIME_NONE)
        return pipeline

    def play_second(self, pipeline, second):
        """Seeks, plays that second, and returns the warnings."""
        pipeline.seek(
            1, Gst.Format.TIME, Gst.SeekFlags.FLUSH,
            Gst.SeekType.SET, second * Gst.SECOND, Gst.SeekType.SET, (second + 1) * Gst.SECOND,
        )
        pipeline.set_state(Gst.State.PLAYING)
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        warnings = []
        while True:
            message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
            self.assertNotEqual(message.type, Gst.MessageType.ERROR)
            if message.type == Gst.MessageType.EOS:
                return warnings
            warnings.append(message.parse_warning()[0].message)

    def play_into(self, sink, name, seconds):
        """Returns the warnings, and leaves all that the sink got in a file."""
        path = self.dir / f"out.{name}"
        path.unlink(missing_ok=True)
        ends = os.pipe() if "PIPE" in sink else ()
        if "FILE" in sink:
            ends = (os.open(path, os.O_WRONLY | os.O_CREAT),)
        sink = sink.replace("PATH", str(path))
        sink = re.sub("FILE|PIPE", lambda _: str(ends[-1]), sink)
        pipeline = self.pipeline("audiotestsrc", name, sink + " sync=false")
        warnings, pulled = [], b""
        for second in seconds:
            warnings += self.play_second(pipeline, second)
            while "appsink" in sink and (got := pipeline.get_by_name("sink").emit("pull-sample")):
                pulled += got.get_buffer().extract_dup(0, got.get_buffer().get_size())
        pipeline.set_state(Gst.State.NULL)
        if not path.exists():
            path.write_bytes(os.read(ends[0], 65536) if ends else pulled)
        for end in ends:
            os.close(end)
        return warnings

    def test_after_seeks_every_sink_has_a_valid_file(self):
        sinks = (
            "filesink location=PATH", "fdsink fd=FILE", "giosink location=file://PATH",
            "fdsink fd=PIPE", "filesink location=/dev/fd/PIPE buffer-mode=unbuffered",
            "appsink wait-on-eos=false",
        )
        for sink, queue, name, seconds in itertools.product(
            sinks, ("", "queue ! "), ("csv", "jsonl", "npy"), ([5], [5, 2])
        ):
            if name == "npy" and sink in sinks[3:]:
                continue
            with self.subTest(queue + sink, format=name, seconds=seconds):
                warnings = self.play_into(queue + sink, name, seconds)
                kept = seconds[-1:] if sink == sinks[0] else seconds
                times = [second + i / 10 for second in kept for i in range(10)]
                self.assertEqual(["seek" in text for text in warnings], [True] * (len(kept) - 1))
                if name == "csv":
                    header, *rows = read_csv(self.dir / "out.csv")
                    self.assertEqual((header[0], [float(row[0]) for row in rows]), ("time", times))
                elif name == "jsonl":
                    objects = read_jsonl(self.dir / "out.jsonl")
                    self.assertEqual([each["time"] for each in objects], times)
                    self.assertIn("frequencies", objects[-10])
                else:
                    self.assertEqual(np.load(self.dir / "out.npy").shape, (len(times), 1, 4))

    def test_npy_is_not_appended(self):
        with open(self.dir / "out.npy", "ab") as file:
            sinks = ("filesink append=true location=out.npy", f"queue ! fdsink fd={file.fileno()}")
            for sink in sinks:
                for before in (b"", b"precious"):
                    (self.dir / "out.npy").write_bytes(before)
                    self.assertIn("append", self.error_of(f"{TO_NPY} ! {sink}"))
                self.assertEqual((self.dir / "out.npy").read_bytes(), b"precious")

    def test_npy_is_whole_after_an_error_upstream(self):
        self.error_of(
            "audiotestsrc samplesperbuffer=1024 ! identity error-after=87 ! radix2spectrum "
            "interval=0 ! radix2enc format=npy ! filesink location=out.npy"
        )
        self.assertGreaterEqual(len(np.load(self.dir / "out.npy")), 85)

    def test_a_file_that_is_named_for_another_format_gets_a_warning(self):
        for written, name, cure in (("csv", "a.npy", "npy"), ("npy", "a.CSV", "csv"),
                                    ("csv", "a.json", "jsonl"), ("jsonl", "a.json", None),
                                    ("npy", "a.npy", None), ("csv", "a.txt", None)):
            done = self.run_program(
                "gst-launch-1.0", "audiotestsrc", "num-buffers=9", "!", "radix2spectrum", "!",
                "radix2enc", f"format={written}", "!", "filesink", f"location={name}")
            said = (done.stdout + done.stderr).splitlines()
            self.assertEqual([line.split("=")[-1] for line in said if line.startswith("WARNING")],
                             [cure] if cure else [])


if __name__ == "__main__":
    unittest.main()
