# SPDX-License-Identifier: LGPL-2.1-or-later
"""Describes the interface of the plugin that GStreamer finds, and of gst-radix2, as JSON.

    interface.py > tests/check/released/interface.json
"""
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import gi

from choices import choices

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

RELEASED = Path(__file__).resolve().parents[1] / "released"
SOURCE = "audiotestsrc num-buffers=8 ! audio/x-raw,format=S16LE,rate={},channels=2"
MEASURES = (
    "level+peak-frequency+peak-magnitude+pitch+pitch-confidence+note+centroid+bandwidth+rolloff+"
    "flatness+cutoff+onset+laeq+lceq+lzeq+lafmax+lasmax+lcpeak+la10+la90"
)
MEASURES_OF_0_4 = "beat+tempo+sample-peak+true-peak+lufs-m+lufs-s+lufs-i+lra"
MEASURES_OF_0_5 = "rms+thd+thd-n"
MESSAGE_CASES = [
    "radix2spectrum", "radix2spectrum message-phase=true multi-channel=true",
    "radix2spectrum message-phase=true message-format=bytes",
    "radix2spectrum message-pitch=true multi-channel=true",
    "radix2compat", "radix2compat message-phase=true multi-channel=true",
    f"radix2spectrum measures={MEASURES}", f"radix2spectrum measures={MEASURES} multi-channel=true",
    f"radix2spectrum measures=spectrum+{MEASURES} message-format=bytes channel=1",
    f"radix2spectrum measures={MEASURES_OF_0_4}", "radix2spectrum auto-gain=40",
    f"radix2spectrum measures={MEASURES_OF_0_4} multi-channel=true",
    f"radix2spectrum measures={MEASURES_OF_0_5}",
    f"radix2spectrum measures={MEASURES_OF_0_5} multi-channel=true",
]
CAPS_CASES = [
    "radix2spectrum output=buffers",
    "radix2spectrum output=buffers band-scale=octave multi-channel=true max-frequency=3150",
    "radix2spectrum output=buffers band-scale=mel bands=20 interval=0 units=power",
    *(f"radix2spectrum ! radix2enc format={name}" for name in ("csv", "jsonl", "npy")),
    "radix2spectrum ! radix2scope", "radix2spectrum ! radix2scope style=overview",
    "radix2spectrum output=buffers band-scale=note gain=3 tilt=1 edges=zero", "radix2vis",
    f"radix2spectrum output=buffers measures={MEASURES} multi-channel=true",
    "radix2spectrum output=buffers measures=spectrum+onset channel=1 reference-pitch=432",
    "radix2spectrum ! radix2scope style=line title=Title",
    f"radix2spectrum output=buffers measures={MEASURES_OF_0_4}",
    "radix2spectrum output=buffers auto-gain=40 results-per-buffer=7",
    "radix2spectrum ! radix2scope style=bars still=true",
    f"radix2spectrum output=buffers measures={MEASURES_OF_0_5}",
    "radix2spectrum output=buffers edges=predict averaging=min",
]
# Each runs in a folder that holds a.wav, mic.txt, and a folder of one file.
COMMANDS = [
    "a.wav", "--help", "-h", "--version", "-- a.wav", "a.wav -o a.png --size 64x48",
    "a.wav --output a.csv --start 0.1 --end 200ms --track 1 --jobs 1", "a.wav -j 2 -o {}.npy",
    "a.wav interval=0:01 palette=sea -o A.JSONL", "none.wav", "a.wav none.wav", "a.wav --track 2",
    "a.wav --start 1h", "a.wav frame-size=8 fft-size=4 -o a.csv", "", "--frob", "a.wav window=none",
    "a.wav -o a.gif", "a.wav a.wav -o a.csv", "a.wav --play -o a.csv", "a.wav -j 0",
    "a.wav -j2 --format jsonl", "a.wav -o - bands=1", "a.wav -o b.dat --format npy",
    "a.wav --format gif", "a.wav -n -o a.csv", "a.wav --no-clobber -o c.csv", "in -o out/{}.npy",
    "--compare a.wav in --size 64x48 style=line -o a.png", "--compare a.wav", "--mic a.wav",
    "a.wav title=Title --size 64x48 -o a.png", "a.wav channel=1 max-frequency=2kHz",
    "a.wav channel=2", "a.wav calibration=mic.txt preset=sound-level", "a.wav calibration=none.txt",
    "a.wav preset=pitch", "a.wav measures=level,onset", "a.wav measures=frob",
    "a.wav preset=loudness", "a.wav preset=pitch measures=+Onset", "a.wav measures=beat,tempo",
    "a.wav measures=onset onset-max-frequency=120",
    "a.wav auto-gain=40 -o d.csv", "a.wav --wall-clock -o d.csv",
    "a.wav preset=distortion", "a.wav measures=rms,thd", "a.wav fft-size=4 -o e.csv",
    "--summary a.wav in -o s.csv", "--summary a.wav --format jsonl", "--summary a.wav none.wav",
    "--summary a.wav multi-channel=true", "--summary a.wav -o s.png", "a.wav --device x",
    "a.wav --terminal -o f.csv",
]
# The settings of each table whose columns are held.
SUMMARIES = [
    "", "measures=+tempo", "preset=whisper", "preset=loudness", "preset=distortion", "preset=tuner",
    "preset=sound-level", f"measures={MEASURES}+{MEASURES_OF_0_4}+{MEASURES_OF_0_5}",
]


def own_properties(element):
    return [spec for spec in element.list_properties() if spec.owner_type == element.__gtype__]


def describe_property(element, spec):
    writable = bool(spec.flags & GObject.ParamFlags.WRITABLE)
    found = {"type": spec.value_type.name, "writable": writable}
    if writable:
        found["mutable-playing"] = bool(spec.flags & Gst.PARAM_MUTABLE_PLAYING)
        found["default"] = value = element.get_property(spec.name)
        if isinstance(value, GObject.GEnum):
            found["default"] = value.value_nick
            found["nicks"] = choices(value)
        elif isinstance(value, GObject.GFlags):
            found["default"] = int(value)
            found["bits"] = choices(value)
        elif hasattr(spec, "minimum"):
            found.update(minimum=spec.minimum, maximum=spec.maximum)
    return found


def describe_element(factory):
    element = factory.create()
    return {
        "properties": {
            spec.name: describe_property(element, spec)
            for spec in own_properties(element)
        },
        "signals": {
            signal.signal_name: [kind.name for kind in (signal.return_type, *signal.param_types)]
            for signal in map(GObject.signal_query, GObject.signal_list_ids(element))
        },
        "pads": {
            pad.name_template: pad.get_caps().to_string()
            for pad in factory.get_static_pad_templates()
        },
    }


def play(elements, rate=8000):
    """The first spectrum message's field types, and the caps that reach the sink."""
    pipeline = Gst.parse_launch(
        f"{SOURCE.format(rate)} ! {elements} ! filesink name=sink location=/dev/null"
    )
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
    pipeline.set_state(Gst.State.PLAYING)
    fields = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted).get_structure()
    caps = pipeline.get_by_name("sink").sinkpads[0].get_current_caps()
    pipeline.set_state(Gst.State.NULL)
    names = [fields.nth_field_name(i) for i in range(fields.n_fields())] if fields else []
    return {name: fields.get_field_type(name).name for name in names}, caps.to_string()


def describe_preset(nick):
    element = Gst.parse_launch(f"radix2spectrum preset={nick}")
    return {
        "values": {
            spec.name: describe_property(element, spec).get("default")
            for spec in own_properties(element)
        },
        "caps": play(f"radix2spectrum preset={nick} output=buffers", 16000)[1],
        "message": play(f"radix2spectrum preset={nick}", 16000)[0],
    }


def describe_tool():
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(RELEASED / "audio.wav", f"{folder}/a.wav")
        shutil.copy(RELEASED / "mic.txt", folder)
        shutil.copytree(RELEASED, f"{folder}/in", ignore=shutil.ignore_patterns("*.[!w]*"))
        runs = {
            words: subprocess.run(
                ["gst-radix2", *words.split()], cwd=folder, capture_output=True, text=True
            ) for words in COMMANDS + [f"--summary a.wav {words}" for words in SUMMARIES]
        }
    options = re.findall(r"^  (?:(-\w), )?(--[\w-]+)(=?)", runs["--help"].stdout, re.MULTILINE)
    return {
        "options": {
            name: "value" if takes_value else "flag"
            for *names, takes_value in options for name in names if name
        },
        "statuses": {words: runs[words].returncode for words in COMMANDS},
        "summaries": {
            words: runs[f"--summary a.wav {words}"].stdout.splitlines()[0].split(",")
            for words in SUMMARIES
        },
    }


def describe():
    Gst.init(None)
    factories = Gst.Registry.get().get_feature_list_by_plugin("radix2")
    elements = {factory.name: describe_element(factory) for factory in factories}
    presets = elements["radix2spectrum"]["properties"]["preset"]["nicks"]
    return {
        "elements": elements,
        "presets": {nick: describe_preset(nick) for nick in presets},
        "tool": describe_tool(),
        "messages": {case: play(case)[0] for case in MESSAGE_CASES},
        "caps": {case: play(case)[1] for case in CAPS_CASES},
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1, sort_keys=True))
