# SPDX-License-Identifier: LGPL-2.1-or-later
"""results-per-buffer: the same results, in fewer buffers."""
import unittest

import numpy as np

from common import Case, Gst

SETTINGS = (
    "interval=0 frame-size=400 hop-size=171 edges=reflect band-scale=mel bands=20",
    "interval=33333333 multi-channel=true bands=9 measures=spectrum+level+onset",
    "interval=1000000 frame-size=64 hop-size=700",
    "preset=visualiser sync-messages=false bands=30",
)
CONSUMERS = (
    "radix2enc format=csv", "radix2enc format=jsonl", "radix2enc format=npy",
    "radix2scope ! video/x-raw,width=160,height=90",
    "radix2scope style=overview ! video/x-raw,width=320,height=200",
)
NOISE = "audiotestsrc wave=ticks tick-interval=90000000 num-buffers=30 ! audio/x-raw,channels=2"


class ResultsPerBuffer(Case):
    def play(self, description):
        Gst.init(None)
        pipeline = Gst.parse_launch(f"{description} ! appsink name=sink sync=false")
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        pipeline.set_state(Gst.State.PLAYING)
        return pipeline, lambda: pipeline.get_by_name("sink").emit("pull-sample")

    def test_the_encoder_and_the_scope_give_the_same_bytes(self):
        for settings in SETTINGS:
            files = []
            for count in (1, 7, 1000):
                branches = " ".join(
                    f"t. ! queue ! {each} ! filesink async=false location={i}"
                    for i, each in enumerate(CONSUMERS)
                )
                self.launch(
                    f"{NOISE} ! radix2spectrum {settings} output=buffers "
                    f"results-per-buffer={count} ! "
                    f"tee name=t {branches}"
                )
                files.append([(self.dir / str(i)).read_bytes() for i in range(len(CONSUMERS))])
            for consumer, *versions in zip(CONSUMERS, *files):
                self.assertTrue(
                    len(set(versions)) == 1 and len(versions[0]) > 999, (settings, consumer)
                )

    def test_a_buffer_has_its_first_results_times_and_the_sum_of_their_durations(self):
        single, gathered = (
            list(
                iter(
                    self.play(f"{NOISE} ! radix2spectrum {SETTINGS[0]} output=buffers {more}")[1],
                    None,
                )
            )
            for more in ("", "results-per-buffer=50")
        )
        self.assertNotIn("results-per-buffer", single[0].get_caps().to_string())
        self.assertIn("results-per-buffer=(int)50", gathered[0].get_caps().to_string())
        self.assertEqual(len(gathered), np.ceil(len(single) / 50))
        for i, sample in enumerate(gathered):
            buffer, parts = sample.get_buffer(), [
                each.get_buffer() for each in single[50 * i:][:50]
            ]
            self.assertEqual(
                (
                    buffer.pts,
                    buffer.offset,
                    buffer.duration,
                    buffer.has_flags(Gst.BufferFlags.DISCONT),
                ),
                (parts[0].pts, 50 * i, sum(part.duration for part in parts), i == 0),
            )
            self.assertEqual(
                buffer.extract_dup(0, buffer.get_size()),
                b"".join(part.extract_dup(0, 80) for part in parts),
            )

    def test_a_gap_or_new_caps_end_a_buffer_and_lose_nothing(self):
        pipeline, pull = self.play(
            "appsrc name=in format=time caps=audio/x-raw,format=U8,layout=interleaved,"
            "rate=1000,channels=1 ! "
            "radix2spectrum name=analyser measures=sample-peak output=buffers results-per-buffer=8"
        )

        def push(seconds):
            buffer = Gst.Buffer.new_wrapped(bytes(1050))
            buffer.pts = round(seconds * Gst.SECOND)
            pipeline.get_by_name("in").emit("push-buffer", buffer)

        push(0)
        push(5)
        samples = [pull() for _ in range(3)]
        pipeline.get_by_name("analyser").set_property("results-per-buffer", 100)
        push(6.05)
        pipeline.get_by_name("in").emit("end-of-stream")
        buffers = [sample.get_buffer() for sample in samples + list(iter(pull, None))]
        self.assertEqual([each.get_size() // 4 for each in buffers[:3]], [8, 3, 8])
        self.assertEqual(sum(each.get_size() // 4 for each in buffers[2:]), 21)
        self.assertEqual(buffers[2].pts, 5 * Gst.SECOND)

    def test_the_latency_grows_to_match(self):
        latencies = []
        for count in (1, 11):
            pipeline, pull = self.play(
                f"audiotestsrc is-live=true ! radix2spectrum name=analyser interval=10000000 "
                f"output=buffers results-per-buffer={count}"
            )
            pull()
            query = Gst.Query.new_latency()
            pipeline.get_by_name("analyser").get_static_pad("src").query(query)
            latencies.append(query.parse_latency()[1])
        self.assertEqual(latencies[1] - latencies[0], 100 * Gst.MSECOND)

    def test_too_many_are_refused_by_name(self):
        self.assertIn("results-per-buffer", self.error_of(
            "audiotestsrc ! radix2spectrum output=buffers results-per-buffer=9999999 ! fakesink"))


if __name__ == "__main__":
    unittest.main()
