# SPDX-License-Identifier: LGPL-2.1-or-later
"""In any host, the audio and its events are what identity gives, and nothing waits for the clock.

A track lasts longer than the tests will wait, and a sink that syncs is an hour ahead. So a host
ends in time only if the element holds nothing back for a message.
"""
import hashlib
import itertools
import unittest

import gi
import numpy as np
from scipy.io import wavfile

from common import Case, Gst, exhaustive

RATE = 1000
SECONDS = (40, 60)
ANALYSER = "radix2spectrum frame-size=250 hop-size=250 interval=10000000000 sync-messages={}"
SYNCED = f"fakesink name=out sync=true ts-offset={-3600 * Gst.SECOND}"
UNSYNCED = "fakesink name=out"
A, B = (f"filesrc location={{dir}}/{name}.wav ! wavparse" for name in "ab")
# Each has the seconds of audio that pass through the element.
HOSTS = {
    "concat": ("concat name=c ! queue ! {sink} "
               f"{A} ! {{filter}} ! c. {B} ! {{filter}} ! c.", 100),
    "mixer": (f"audiomixer name=m output-buffer-duration={10 * Gst.SECOND} ! {{sink}} "
              f"{A} ! {{filter}} ! m. {B} ! {{filter}} ! m.", 100),
    "tee": (f"{A} ! {{filter}} ! tee name=t ! queue ! {{sink}} t. ! queue ! fakesink", 40),
    "input-selector": (f"input-selector name=s sync-streams=false ! {{sink}} {A} ! {{filter}} ! "
                       f"s.sink_0 audiotestsrc num-buffers=1 ! s.sink_1", 40),
}


class Recorder:
    """What arrives at a sink: its events, and between them, the audio's time and checksum."""

    def __init__(self, sink):
        self.items = []
        kinds = Gst.PadProbeType.DATA_DOWNSTREAM | Gst.PadProbeType.EVENT_FLUSH
        sink.get_static_pad("sink").add_probe(kinds, self.see)

    def see(self, pad, info):
        if info.type & Gst.PadProbeType.BUFFER:
            buffer = info.get_buffer()
            if not isinstance(self.items[-1], list):
                self.items.append([buffer.pts, hashlib.md5()])
            self.items[-1][1].update(buffer.extract_dup(0, buffer.get_size()))
        elif (event := info.get_event()).type == Gst.EventType.SEGMENT:
            segment = event.parse_segment()
            self.items.append((segment.start, segment.stop, segment.time, segment.base))
        # Hosts send these when their own threads get to it.
        elif event.type not in (Gst.EventType.TAG, Gst.EventType.STREAM_COLLECTION):
            self.items.append(Gst.EventType.get_name(event.type))
        return Gst.PadProbeReturn.OK

    def stream(self):
        return [(item[0], item[1].hexdigest()) if isinstance(item, list) else item
                for item in self.items]


class Hosts(Case):
    def setUp(self):
        super().setUp()
        Gst.init(None)
        for name, seconds in zip("ab", SECONDS):
            noise = np.random.default_rng(seconds).integers(-9999, 9999, seconds * RATE, np.int16)
            wavfile.write(self.dir / f"{name}.wav", RATE, noise)

    def play(self, pipeline, sink, beforehand=None, on_segment_done=None):
        """The stream at the sink, and the seconds of the messages that came before EOS."""
        recorder, heard = Recorder(sink), {}
        kinds = Gst.MessageType
        if beforehand:
            beforehand()
        pipeline.set_state(Gst.State.PLAYING)
        try:
            while True:
                message = pipeline.get_bus().timed_pop_filtered(
                    30 * Gst.SECOND, kinds.ELEMENT | kinds.SEGMENT_DONE | kinds.EOS | kinds.ERROR)
                self.assertIsNotNone(message, "it waits")
                self.assertNotEqual(message.type, kinds.ERROR, message.get_structure())
                if message.type == kinds.EOS:
                    return recorder.stream(), sum(heard.values()) / Gst.SECOND
                if message.type == kinds.SEGMENT_DONE:
                    on_segment_done()
                elif message.has_name("spectrum"):
                    # An editor seeks back after its first buffers, whose results then come twice.
                    fields = message.get_structure()
                    span = (message.src, *map(fields.get_value, ("running-time", "peak-magnitude")))
                    heard[span] = fields.get_value("duration")
        finally:
            pipeline.set_state(Gst.State.NULL)

    def assert_as_identity(self, host, seconds):
        """`host` plays with a filter's description."""
        expected, _ = host("identity")
        self.assertEqual(expected[-1], "eos")
        for sync in ("false", "true"):
            with self.subTest(sync_messages=sync):
                stream, heard = host(ANALYSER.format(sync))
                self.assertEqual(stream, expected)
                self.assertAlmostEqual(heard, seconds, delta=0.01)

    def test_forks_and_joins(self):
        for (name, (line, seconds)), sink in itertools.product(HOSTS.items(), (SYNCED, UNSYNCED)):
            def host(element):
                pipeline = Gst.parse_launch(line.format(dir=self.dir, filter=element, sink=sink))
                return self.play(pipeline, pipeline.get_by_name("out"))

            with self.subTest(name, sink=sink):
                self.assert_as_identity(host, seconds)

    def test_a_looping_segment(self):
        def host(element):
            pipeline = Gst.parse_launch(f"{A.format(dir=self.dir)} ! {element} ! queue ! {SYNCED}")
            turns = iter([Gst.SeekFlags.SEGMENT, Gst.SeekFlags.NONE])

            def seek(flags):
                self.assertTrue(pipeline.seek(1, Gst.Format.TIME, flags, Gst.SeekType.SET, 0,
                                              Gst.SeekType.SET, 40 * Gst.SECOND))

            def start_looping():
                pipeline.set_state(Gst.State.PAUSED)
                pipeline.get_state(Gst.CLOCK_TIME_NONE)
                seek(Gst.SeekFlags.SEGMENT | Gst.SeekFlags.FLUSH)

            return self.play(pipeline, pipeline.get_by_name("out"), start_looping,
                             lambda: seek(next(turns)))

        self.assert_as_identity(host, 120)

    @exhaustive
    def test_gapless_playbin3(self):
        """playbin3 1.22 can stall if it gets the next track while it is still changing state. So
        the tracks play in real time, and are too large for its queues to take at once."""
        for name in "ab":
            wavfile.write(self.dir / f"{name}.wav", 40 * RATE,
                          wavfile.read(self.dir / f"{name}.wav")[1][:40 * RATE])

        def host(element):
            pipeline = Gst.parse_launch(
                f'playbin3 flags=audio uri={(self.dir / "a.wav").as_uri()} '
                f'audio-filter="{element}" audio-sink="fakesink sync=true"')
            tracks = [(self.dir / "b.wav").as_uri()]

            def queue_next(playbin):
                if tracks:
                    playbin.get_state(Gst.SECOND)
                    playbin.set_property("uri", tracks.pop())

            def preroll():
                # Under load it fails to start once in some tens of times, whatever the filter.
                for _ in range(5):
                    pipeline.set_state(Gst.State.PAUSED)
                    if pipeline.get_state(5 * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS:
                        return
                    pipeline.set_state(Gst.State.NULL)

            pipeline.connect("about-to-finish", queue_next)
            return self.play(pipeline, pipeline.props.audio_sink, preroll)

        self.assert_as_identity(host, 2)

    @exhaustive
    def test_an_effect_in_an_editor(self):
        try:
            gi.require_version("GES", "1.0")
        except ValueError:
            self.skipTest("needs GES")
        from gi.repository import GES
        GES.init()

        def host(element, sink):
            timeline, track = GES.Timeline.new(), GES.AudioTrack.new()
            track.set_restriction_caps(Gst.Caps.from_string(f"audio/x-raw,rate={RATE},channels=1"))
            timeline.add_track(track)
            layer = timeline.append_layer()
            for name in "ab":
                clip = layer.add_asset(
                    GES.UriClipAsset.request_sync((self.dir / f"{name}.wav").as_uri()),
                    Gst.CLOCK_TIME_NONE, 0, Gst.CLOCK_TIME_NONE, GES.TrackType.AUDIO)
                clip.add(GES.Effect.new(f"audio {element}"))
            timeline.commit()
            pipeline = GES.Pipeline.new()
            pipeline.set_timeline(timeline)
            pipeline.props.audio_sink = out = Gst.parse_launch(sink)
            pipeline.set_mode(GES.PipelineFlags.AUDIO_PREVIEW)
            return self.play(pipeline, out)

        for sink in (SYNCED, UNSYNCED):
            with self.subTest(sink=sink):
                self.assert_as_identity(lambda element: host(element, sink), 100)


if __name__ == "__main__":
    unittest.main()
