#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gets a file's mel spectra as NumPy arrays, from both messages and buffers.

    arrays.py FILE
"""
import sys
import warnings

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def from_message(structure: Gst.Structure) -> np.ndarray:
    values = np.frombuffer(structure.get_value("magnitude").get_data(), np.float32)
    return values.reshape(structure.get_value("channels"), -1)


def from_sample(sample: Gst.Sample) -> np.ndarray:
    buffer = sample.get_buffer()
    # Not caps.get_structure(0), which in gst-python 1.26.2 gives a wrapper that has no methods.
    fields = Gst.Structure.new_from_string(sample.get_caps().to_string())
    values = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.float32)
    return values.reshape(fields.get_value("channels"), -1)


def main(path: str) -> None:
    Gst.init(None)
    pipeline = Gst.parse_launch(
        "filesrc name=file ! decodebin ! radix2spectrum name=analyser output=both "
        "message-format=bytes band-scale=mel bands=40 ! appsink name=sink sync=false"
    )
    pipeline.get_by_name("file").set_property("location", path)
    pipeline.set_state(Gst.State.PLAYING)

    posted, pulled = [], []
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.ERROR
    sink = pipeline.get_by_name("sink")
    while True:
        ended = sink.get_property("eos")
        if sample := sink.emit("try-pull-sample", 100 * Gst.MSECOND):
            pulled.append(from_sample(sample))
        while message := pipeline.get_bus().pop_filtered(wanted):
            if message.type == Gst.MessageType.ERROR:
                pipeline.set_state(Gst.State.NULL)
                sys.exit(message.parse_error()[0].message)
            if message.has_name("spectrum"):
                posted.append(from_message(message.get_structure()))
        if ended:
            break

    # GValueArray is deprecated, but is how plain PyGObject reads an array property.
    warnings.simplefilter("ignore", DeprecationWarning)
    _, centres = Gst.util_get_object_array(pipeline.get_by_name("analyser"), "frequencies")
    pipeline.set_state(Gst.State.NULL)
    spectra = np.array(pulled)
    print("results, channels, bands:", spectra.shape)
    print("messages equal buffers:", np.array_equal(posted, spectra))
    print(f"strongest band: {centres.get_nth(spectra.max(axis=(0, 1)).argmax()):.0f} Hz")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
