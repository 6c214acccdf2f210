"""What was released keeps working: its interface, and the files that it wrote."""
import copy
import csv
import json
import unittest

import numpy as np

import interface
from common import Case
from interface import RELEASED, Gst

# What made each set of files. Whole frames only, so that every value is plain arithmetic.
SETS = {
    "bins": "frame-size=16 multi-channel=true",
    "octaves": "frame-size=512 band-scale=octave min-frequency=500 max-frequency=3150 units=power",
}
# The same for the files that gst-radix2 wrote.
TOOL_SETS = {
    "part": "frame-size=32 interval=50ms multi-channel=true --start 0.05 --end 0.22",
    "meter": "preset=meter interval=100ms min-frequency=200",
    "mel": "preset=librosa-mel bands=8 units=db",
    "measures": f"measures=spectrum+{interface.MEASURES} bands=3 multi-channel=true",
    "calibrated": f"preset=meter channel=1 calibration={RELEASED}/mic.txt min-frequency=200",
}
# These are estimates, which a later release may correct. Only their columns are held.
ESTIMATES = {"pitch", "pitch-confidence", "note", "cutoff", "onset"}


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
    return (header, [row[:2] for row in rows]), np.float32([row[2:] for row in rows])


def read_jsonl(path):
    objects = [json.loads(line) for line in path.read_text().splitlines()]
    known = ("time", "duration", "units", "frequencies")
    columns = ("magnitude", *interface.MEASURES.split("+"))
    values = np.float32([
        np.column_stack([each[key] for key in columns if key in each]) for each in objects
    ])
    return [{key: each[key] for key in known if key in each} for each in objects], values


def read_npy(path):
    return path.read_bytes()[:128], np.load(path)


READERS = {"csv": read_csv, "jsonl": read_jsonl, "npy": read_npy}


class Released(Case):
    def setUp(self):
        super().setUp()
        Gst.init(None)
        self.record = json.loads((RELEASED / "interface.json").read_text())

    def test_the_interface_has_only_grown(self):
        self.assertEqual(list(breaks(self.record, interface.describe())), [])

    def test_a_removal_or_change_is_noticed_and_an_addition_is_not(self):
        new = copy.deepcopy(self.record)
        properties = new["elements"]["radix2spectrum"]["properties"]
        properties["novelty"] = {}
        properties["window"]["nicks"]["novelty"] = 99
        properties["bands"]["maximum"] += 1
        new["caps"]["radix2spectrum output=buffers"] += ", novelty=1"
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
        self.assertCountEqual(
            [path[-1] for path in breaks(self.record, new)],
            ["attack", "endtime", "minimum", "db", "default", "radix2spectrum output=buffers",
             "laeq", "pre-emphasis", "-j", "none.wav"],
        )

    def replay(self, name, elements):
        """Plays stored buffers, with their caps and times, into `elements`."""
        stored = json.loads((RELEASED / f"{name}.buffers.json").read_text())
        data = (RELEASED / f"{name}.raw").read_bytes()
        size = len(data) // len(stored["times"])
        pipeline = Gst.parse_launch(
            f"appsrc name=in format=time ! {elements} ! filesink location={self.dir}/out"
        )
        source = pipeline.get_by_name("in")
        source.props.caps = Gst.Caps.from_string(stored["caps"])
        pipeline.set_state(Gst.State.PLAYING)
        for i, times in enumerate(stored["times"]):
            buffer = Gst.Buffer.new_wrapped(data[i * size:(i + 1) * size])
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
                    labels, values = read(self.replay(name, f"radix2enc format={kind}"))
                    old_labels, old_values = read(RELEASED / f"{name}.{kind}")
                    self.assertEqual(labels, old_labels)
                    np.testing.assert_array_equal(values, old_values)

    def test_stored_buffers_are_drawn(self):
        for name in SETS:
            out = self.replay(name, "radix2scope style=overview ! video/x-raw,width=4,height=40")
            self.assertGreater(len(np.unique(np.fromfile(out, np.uint32))), 5)

    def assert_as_stored(self, path, name, kind):
        labels, values = READERS[kind](path)
        old_labels, old_values = READERS[kind](RELEASED / f"{name}.{kind}")
        self.assertEqual(labels, old_labels)
        if name == "measures":
            columns = read_csv(RELEASED / "measures.csv")[0][0][2:]
            for i, column in enumerate(columns):
                new, old = values[..., i], old_values[..., i]
                # Two corrections: a percentile is no greater than the maximum, and a run's start
                # is no click.
                if column in ("la10", "la90"):
                    old = np.minimum(old, old_values[..., columns.index("lafmax")])
                if column not in ESTIMATES:
                    atol = 0.3 if column == "lcpeak" else 0.03 if column[:2] in ("la", "lc") else 0
                    np.testing.assert_allclose(new, old, rtol=1e-3, atol=atol, err_msg=column)
            return
        if '"units":"db"' in (RELEASED / f"{name}.jsonl").read_text():
            # Kernels round differently, by a share of the strongest bin and not of each one.
            values, old_values = (10 ** (np.float64(each) / 20) for each in (values, old_values))
        self.assert_close(values, old_values, 1e-6)

    def test_the_same_line_writes_the_same_file(self):
        for name, properties in SETS.items():
            for kind in READERS:
                with self.subTest(name, format=kind):
                    self.launch(
                        f"filesrc location={RELEASED}/audio.wav ! wavparse ! radix2spectrum "
                        f"pad-tail=false {properties} ! radix2enc format={kind} ! "
                        "filesink location=out"
                    )
                    self.assert_as_stored(self.dir / "out", name, kind)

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
