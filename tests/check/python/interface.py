"""Describes the interface of the plugin that GStreamer finds, as JSON.

    interface.py > tests/check/released/interface.json
"""
import json

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

SOURCE = "audiotestsrc num-buffers=8 ! audio/x-raw,format=S16LE,rate=8000,channels=2"
MESSAGE_CASES = [
    "radix2spectrum", "radix2spectrum message-phase=true multi-channel=true",
    "radix2spectrum message-phase=true message-format=bytes",
    "radix2compat", "radix2compat message-phase=true multi-channel=true",
]
CAPS_CASES = [
    "radix2spectrum output=buffers",
    "radix2spectrum output=buffers band-scale=octave multi-channel=true max-frequency=3150",
    "radix2spectrum output=buffers band-scale=mel bands=20 interval=0 units=power",
    *(f"radix2spectrum ! radix2enc format={name}" for name in ("csv", "jsonl", "npy")),
    "radix2spectrum ! radix2scope", "radix2spectrum ! radix2scope style=overview",
]


def describe_property(element, spec):
    writable = bool(spec.flags & GObject.ParamFlags.WRITABLE)
    found = {"type": spec.value_type.name, "writable": writable}
    if writable:
        found["mutable-playing"] = bool(spec.flags & Gst.PARAM_MUTABLE_PLAYING)
        found["default"] = value = element.get_property(spec.name)
        if isinstance(value, GObject.GEnum):
            found["default"] = value.value_nick
            found["nicks"] = {v.value_nick: int(v) for v in value.__enum_values__.values()}
        elif not isinstance(value, bool):
            found.update(minimum=spec.minimum, maximum=spec.maximum)
    return found


def describe_element(factory):
    element = factory.create()
    return {
        "properties": {
            spec.name: describe_property(element, spec)
            for spec in element.list_properties() if spec.owner_type == element.__gtype__
        },
        "pads": {
            pad.name_template: pad.get_caps().to_string()
            for pad in factory.get_static_pad_templates()
        },
    }


def play(elements):
    """The first spectrum message's field types, and the caps that reach the sink."""
    pipeline = Gst.parse_launch(f"{SOURCE} ! {elements} ! filesink name=sink location=/dev/null")
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
    pipeline.set_state(Gst.State.PLAYING)
    fields = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted).get_structure()
    caps = pipeline.get_by_name("sink").sinkpads[0].get_current_caps()
    pipeline.set_state(Gst.State.NULL)
    names = [fields.nth_field_name(i) for i in range(fields.n_fields())] if fields else []
    return {name: fields.get_field_type(name).name for name in names}, caps.to_string()


def describe():
    Gst.init(None)
    factories = Gst.Registry.get().get_feature_list_by_plugin("radix2")
    return {
        "elements": {factory.name: describe_element(factory) for factory in factories},
        "messages": {case: play(case)[0] for case in MESSAGE_CASES},
        "caps": {case: play(case)[1] for case in CAPS_CASES},
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1, sort_keys=True))
