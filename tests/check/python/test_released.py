# SPDX-License-Identifier: LGPL-2.1-or-later
"""What was released keeps working: its interface, and the files that it wrote."""
import copy
import csv
import json
import os
import unittest

import numpy as np
from scipy.io import wavfile

import interface
from common import Case, built_with
from interface import RELEASED, Gst

# What made each set of files. Whole frames only, so that every value is plain arithmetic.
SETS = {
    "bins": "frame-size=16 multi-channel=true",
    "octaves": "frame-size=512 band-scale=octave min-frequency=500 max-frequency=3150 units=power",
    "gathered": "frame-size=64 bands=3 multi-channel=true measures=spectrum+sample-peak+true-peak "
                "gain=-9 auto-gain=20 results-per-buffer=2",
}
ENCODERS = {"gathered": "clock-origin=1772402400250000000"}
# The zone of the stored times of day.
os.environ["TZ"] = "XYZ-5:30"
# The same for the files that gst-radix2 wrote.
TOOL_SETS = {
    "part": "frame-size=32 interval=50ms multi-channel=true --start 0.05 --end 0.22",
    "meter": "preset=meter interval=100ms min-frequency=200",
    "mel": "preset=librosa-mel bands=8 units=db",
    "measures": f"measures=spectrum+{interface.MEASURES} bands=3 multi-channel=true",
    "calibrated": f"preset=meter channel=1 calibration={RELEASED}/mic.txt min-frequency=200",
}
# What gst-radix2 made of pulses(), which is long enough for these measures.
PROGRAMME = "preset=loudness measures=+beat+tempo interval=1s"
# What it made of tone(): files of results, and the table of --summary.
TONE = "preset=distortion measures=+rms interval=1s"
SUMMARY = "--summary measures=+rms+sample-peak+true-peak+lufs-i+laeq+centroid"
# These are estimates, which a later release may correct. Only their columns are held.
ESTIMATES = {"pitch", "pitch-confidence", "note", "cutoff", "onset", "beat", "tempo"}


def pulses(path):
    """Writes ten seconds of the stored noise, struck twice a second and dying away."""
    rate, noise = wavfile.read(RELEASED / "audio.wav")
    seconds = np.arange(10 * rate) / rate
    envelope = np.exp(-8 * (seconds % 0.5) - seconds / 5) / 32768
    wavfile.write(path, rate, np.float32(np.resize(noise, (len(seconds), 2)) * envelope[:, None]))


def tone(path):
    """Writes three seconds of a tone with two harmonics, over a little of the stored noise."""
    rate, noise = wavfile.read(RELEASED / "audio.wav")
    phase = 2 * np.pi * 997 * np.arange(3 * rate) / rate
    wave = 0.5 * np.sin(phase) + 5e-3 * np.sin(2 * phase) + 1e-3 * np.sin(3 * phase)
    wavfile.write(path, rate, np.float32(wave + np.resize(noise[:, 0], len(phase)) / 2 ** 25))


def breaks(old, new, path=()):
    """Yields each place where `new` takes away or changes something in `old`."""
    key = path[-1] if path else None
    if isinstance(old, dict):
        for name, value in old.items():
            yield from breaks(value, new[name], (*path, name)) if name in new else [(*path, name)]
        return
    if key == "minimum":
        kept = new <= old
    elif key == "maximum":
        kept = new >= old
    elif "summaries" in path:
        kept = new[:len(old)] == old
    elif "caps" in path:
        kept = Gst.Caps.from_string(new).is_subset(Gst.Caps.from_string(old))
    elif "pads" in path:
        kept = Gst.Caps.from_string(old).is_subset(Gst.Caps.from_string(new))
    else:
        kept = new == old
    if not kept:
        yield path


def read_csv(path):
    header, *rows = csv.reader(path.read_text().splitlines())
    end = len(header) - (header[-1] == "clock")
    labels = [row[:2] + row[end:] for row in rows]
    return (header, labels), np.float32([row[2:end] for row in rows])


def read_jsonl(path):
    objects = [json.loads(line) for line in path.read_text().splitlines()]
    known = ("time", "duration", "units", "frequencies", "clock")
    columns = "+".join([
        "magnitude", interface.MEASURES, interface.MEASURES_OF_0_4, interface.MEASURES_OF_0_5
    ]).split("+")
    values = np.float32([
        np.column_stack([each[key] for key in columns if key in each]) for each in objects
    ])
    return [{key: each[key] for key in known if key in each} for each in objects], values


def read_npy(path):
    return path.read_bytes()[:128], np.load(path)


def read_summary(path):
    """The one row of a table, by column."""
    lines = path.read_text().splitlines()
    return json.loads(*lines) if path.suffix == ".jsonl" else next(csv.DictReader(lines))


def read_buffers(name):
    """The caps, and each buffer's times and bytes. Buffers without sizes are all of one size."""
    stored = json.loads((RELEASED / f"{name}.buffers.json").read_text())
    data, times = (RELEASED / f"{name}.raw").read_bytes(), stored["times"]
    edges = np.cumsum([0, *stored.get("sizes", [len(data) // len(times)] * len(times))])
    parts = [data[start:end] for start, end in zip(edges, edges[1:])]
    return Gst.Caps.from_string(stored["caps"]), list(zip(times, parts))


def analyser(name):
    return (f"filesrc location={RELEASED}/audio.wav ! wavparse ! "
            f"radix2spectrum pad-tail=false {SETS[name]}")


def encoder(name, kind):
    return f"radix2enc format={kind} {ENCODERS.get(name, '')}"


READERS = {"csv": read_csv, "jsonl": read_jsonl, "npy": read_npy}


class Released(Case):
    def setUp(self):
        super().setUp()
        Gst.init(None)
        self.record = json.loads((RELEASED / "interface.json").read_text())

    @built_with("cairo")
    def test_the_interface_has_only_grown(self):
        self.assertEqual(list(breaks(self.record, interface.describe())), [])

    def test_a_removal_or_change_is_noticed_and_an_addition_is_not(self):
        new = copy.deepcopy(self.record)
        properties = new["elements"]["radix2spectrum"]["properties"]
        properties["novelty"] = {}
        properties["window"]["nicks"]["novelty"] = 99
        properties["bands"]["maximum"] += 1
        properties["measures"]["bits"]["novelty"] = 2 ** 30
        new["elements"]["radix2spectrum"]["signals"]["novelty"] = ["void"]
        new["presets"]["novelty"] = new["presets"]["loudness"]["values"]["novelty"] = {}
        new["caps"]["radix2spectrum output=buffers"] += ", novelty=1"
        new["tool"]["summaries"]["preset=tuner"].append("novelty")
        self.assertEqual(list(breaks(self.record, new)), [])

        del properties["attack"], new["messages"]["radix2compat"]["endtime"]
        properties["frame-size"]["minimum"] += 1
        properties["units"]["nicks"]["db"] = 0
        properties["threshold"]["default"] = -60
        properties["measures"]["bits"]["laeq"] *= 2
        new["caps"]["radix2spectrum output=buffers"] = "application/x-spectrum"
        new["presets"]["kaldi"]["values"]["pre-emphasis"] = 0.95
        del new["tool"]["options"]["-j"]
        new["tool"]["statuses"]["none.wav"] = 2
        del properties["measures"]["bits"]["lra"], new["presets"]["loudness"]
        new["tool"]["summaries"]["preset=loudness"].insert(2, "novelty")
        del new["elements"]["radix2spectrum"]["signals"]["reset"]
        self.assertCountEqual(
            [path[-1] for path in breaks(self.record, new)],
            ["attack", "endtime", "minimum", "db", "default", "radix2spectrum output=buffers",
             "laeq", "pre-emphasis", "-j", "none.wav", "lra", "loudness", "preset=loudness",
             "reset"],
        )

    def replay(self, name, elements):
        """Plays stored buffers, with their caps and times, into `elements`."""
        caps, buffers = read_buffers(name)
        pipeline = Gst.parse_launch(
            f"appsrc name=in format=time ! {elements} ! filesink location={self.dir}/out"
        )
        source = pipeline.get_by_name("in")
        source.props.caps = caps
        pipeline.set_state(Gst.State.PLAYING)
        for times, data in buffers:
            buffer = Gst.Buffer.new_wrapped(data)
            buffer.pts, buffer.duration = times
            source.emit("push-buffer", buffer)
        source.emit("end-of-stream")
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        end = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
        pipeline.set_state(Gst.State.NULL)
        self.assertEqual(end.type, Gst.MessageType.EOS)
        return self.dir / "out"

    def test_stored_buffers_give_the_stored_files(self):
        for name in SETS:
            for kind, read in READERS.items():
                with self.subTest(name, format=kind):
                    labels, values = read(self.replay(name, encoder(name, kind)))
                    old_labels, old_values = read(RELEASED / f"{name}.{kind}")
                    self.assertEqual(labels, old_labels)
                    np.testing.assert_array_equal(values, old_values)

    @built_with("cairo")
    def test_stored_buffers_are_drawn_at_their_levels(self):
        # A column for each result and a row for each band. The measures' strip takes two more rows.
        for name, bands, height in (("bins", 9, 18), ("octaves", 9, 9), ("gathered", 3, 8)):
            with self.subTest(name):
                out = self.replay(name, "radix2scope style=overview axes=false palette=grey ! "
                                        f"video/x-raw,width=3,height={height}")
                grey = np.fromfile(out, np.uint8).reshape(height, 3, 4)[..., 1].T / 255
                light = np.where(grey <= 0.04045, grey / 12.92, ((grey + 0.055) / 1.055) ** 2.4)
                stored = np.load(RELEASED / f"{name}.npy")[..., bands - 1::-1].reshape(3, -1)
                db = 10 * np.log10(stored) if name == "octaves" else stored
                # A grey's lightness in Oklab is the cube root of its light. It spans -120 to 0 dB.
                np.testing.assert_allclose(120 * np.cbrt(light[:, :db.shape[1]]) - 120, db, atol=1)

    def assert_as_stored(self, path, name, kind):
        labels, values = READERS[kind](path)
        old_labels, old_values = READERS[kind](RELEASED / f"{name}.{kind}")
        self.assertEqual(labels, old_labels)
        if name == "measures":
            columns = read_csv(RELEASED / "measures.csv")[0][0][2:]
            for i, column in enumerate(columns):
                new, old = values[..., i], old_values[..., i]
                # Three corrections: a percentile is no greater than the maximum, a run's start is
                # no click, and the last result takes the samples that have no frame.
                if column in ("la10", "la90"):
                    old = np.minimum(old, old_values[..., columns.index("lafmax")])
                if column == "lzeq":
                    rate, audio = wavfile.read(RELEASED / "audio.wav")
                    rest = (audio - audio.mean(0))[rate // 10:] / 32768
                    np.testing.assert_allclose(
                        new.ravel()[-2:], 10 * np.log10(2 * np.mean(rest ** 2, 0)), atol=0.001)
                if column[:2] in ("la", "lc", "lz"):
                    new, old = (each[:len(values) // 2] for each in (new, old))
                if column not in ESTIMATES:
                    atol = 0.3 if column == "lcpeak" else 0.03 if column[:2] in ("la", "lc") else 0
                    np.testing.assert_allclose(new, old, rtol=1e-3, atol=atol, err_msg=column)
            return
        self.assert_same_levels(name, values, old_values)

    def assert_same_levels(self, name, values, old_values):
        if '"units":"db"' in (RELEASED / f"{name}.jsonl").read_text():
            # Kernels round differently, by a share of the strongest bin and not of each one.
            values, old_values = (10 ** (np.float64(each) / 20) for each in (values, old_values))
        self.assert_close(values, old_values, 1e-6)

    def test_the_same_line_writes_the_same_file(self):
        for name in SETS:
            for kind in READERS:
                with self.subTest(name, format=kind):
                    self.launch(f"{analyser(name)} ! {encoder(name, kind)} ! filesink location=out")
                    self.assert_as_stored(self.dir / "out", name, kind)

    def test_the_same_line_sends_the_same_buffers(self):
        for name in SETS:
            with self.subTest(name):
                caps, stored = read_buffers(name)
                pipeline = Gst.parse_launch(
                    f"{analyser(name)} output=buffers ! appsink name=sink sync=false")
                self.addCleanup(pipeline.set_state, Gst.State.NULL)
                pipeline.set_state(Gst.State.PLAYING)
                for times, data in stored:
                    sample = pipeline.get_by_name("sink").emit("pull-sample")
                    buffer = sample.get_buffer()
                    self.assertTrue(sample.get_caps().is_subset(caps))
                    self.assertEqual([buffer.pts, buffer.duration], times)
                    self.assert_same_levels(name, *(
                        np.frombuffer(each, "<f4")
                        for each in (buffer.extract_dup(0, buffer.get_size()), data)))

    def assert_same_measures(self, name, words):
        columns = read_csv(RELEASED / f"{name}.csv")[0][0][2:]
        held = [column not in ESTIMATES for column in columns]
        for kind, read in READERS.items():
            with self.subTest(kind):
                self.run_program("gst-radix2", "a.wav", *words.split(), "-o", f"out.{kind}")
                labels, values = read(self.dir / f"out.{kind}")
                old_labels, old_values = read(RELEASED / f"{name}.{kind}")
                self.assertEqual(labels, old_labels)
                np.testing.assert_allclose(values[..., held], old_values[..., held], atol=0.01)

    def test_a_programme_has_the_same_loudness(self):
        pulses(self.dir / "a.wav")
        self.assert_same_measures("programme", PROGRAMME)

    def test_a_tone_has_the_same_distortion(self):
        tone(self.dir / "a.wav")
        self.assert_same_measures("tone", TONE)

    def test_a_summary_has_the_same_row(self):
        tone(self.dir / "a.wav")
        for kind in ("csv", "jsonl"):
            self.run_program("gst-radix2", "a.wav", *SUMMARY.split(), "-o", f"out.{kind}")
            row = read_summary(self.dir / f"out.{kind}")
            old_row = read_summary(RELEASED / f"summary.{kind}")
            self.assertEqual(list(row)[:len(old_row)], list(old_row))
            for column, old in old_row.items():
                with self.subTest(column, format=kind):
                    self.assertIs(type(row[column]), type(old))
                    if old and column != "file":
                        self.assertAlmostEqual(float(row[column]), float(old), delta=0.02)
                    else:
                        self.assertEqual(row[column], old)

    def test_the_same_command_writes_the_same_file(self):
        self.run_program("sox", RELEASED / "audio.wav", "a.flac")
        for source, kinds in ((RELEASED / "audio.wav", READERS), ("a.flac", ["npy"])):
            for name, words in TOOL_SETS.items():
                for kind in kinds:
                    with self.subTest(name, source=source, format=kind):
                        self.run_program("gst-radix2", source, *words.split(), "-o", f"out.{kind}")
                        self.assert_as_stored(self.dir / f"out.{kind}", name, kind)


if __name__ == "__main__":
    unittest.main()
