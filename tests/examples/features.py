#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gets Whisper's features from the microphone as NumPy arrays, a second at a time.

    features.py [AUDIO-SOURCE]
"""
import sys
from typing import Iterator

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def seconds(source: str) -> Iterator[np.ndarray]:
    """Yields up to 100 frames of 80 levels in dB."""
    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"{source} ! queue ! audioconvert ! audioresample quality=8 ! "
        "radix2spectrum preset=whisper output=buffers results-per-buffer=100 ! "
        "appsink name=sink sync=false"
    )
    sink = pipeline.get_by_name("sink")
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while True:
            if sample := sink.emit("try-pull-sample", 100 * Gst.MSECOND):
                buffer = sample.get_buffer()
                values = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.float32)
                yield values.reshape(-1, 80)
            elif error := pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR):
                sys.exit(error.parse_error()[0].message)
            elif sink.get_property("eos"):
                return
    finally:
        pipeline.set_state(Gst.State.NULL)


def main(source: str) -> None:
    for x in seconds(source):
        x = (np.maximum(x, x.max() - 80) + 40) / 40
        print(f"frames, bands: {x.shape}; strongest band: {x.mean(0).argmax()}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "autoaudiosrc")
