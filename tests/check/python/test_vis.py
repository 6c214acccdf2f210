# SPDX-License-Identifier: LGPL-2.1-or-later
"""radix2vis inside playbin.

playbin 1.22 leaks pads with any visualiser, so this cannot be among the tests that check for leaks.
"""
import unittest

from common import Case, Gst, built_with, exhaustive


class Player:
    """Counts the milliseconds that playbin plays and shows."""

    def __init__(self, factory, uri):
        self.playbin = Gst.parse_launch(
            f"{factory} flags=audio+vis uri={uri} vis-plugin=radix2vis "
            'audio-sink="fakesink signal-handoffs=true" '
            'video-sink="capsfilter caps=video/x-raw,width=160,height=90,framerate=50/1 ! '
            'fakesink name=screen signal-handoffs=true"'
        )
        self.milliseconds = {"heard": 0, "seen": 0}
        self.playbin.props.audio_sink.connect("handoff", self.count, "heard")
        self.playbin.props.video_sink.get_by_name("screen").connect("handoff", self.count, "seen")

    def count(self, sink, buffer, pad, sense):
        self.milliseconds[sense] += buffer.duration / Gst.MSECOND

    def start(self, state):
        """False if playbin3 1.22 stalls before it has plugged any visualiser, as under load."""
        self.playbin.set_state(state)
        self.playbin.get_state(3 * Gst.SECOND)
        if self.playbin.props.vis_plugin.get_parent():
            return True
        self.playbin.set_state(Gst.State.NULL)
        return False

    def play_out(self):
        self.playbin.set_state(Gst.State.PLAYING)
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR
        end = self.playbin.get_bus().timed_pop_filtered(60 * Gst.SECOND, wanted)
        self.playbin.set_state(Gst.State.NULL)
        return end and end.type


@built_with("cairo")
class Playbin(Case):
    def players(self, state, prepare=lambda playbin: None):
        Gst.init(None)
        self.launch(
            "audiotestsrc num-buffers=10 samplesperbuffer=4800 ! audio/x-raw,rate=48000 ! wavenc ! "
            "filesink location=second.wav"
        )
        self.uri = (self.dir / "second.wav").as_uri()
        for factory in ("playbin", "playbin3"):
            for _ in range(20):
                player = Player(factory, self.uri)
                prepare(player.playbin)
                if player.start(state):
                    break
            else:
                self.fail(f"{factory} never plugged the visualiser")
            yield player

    @exhaustive
    def test_the_picture_follows_a_seek(self):
        for player in self.players(Gst.State.PAUSED):
            player.playbin.get_state(60 * Gst.SECOND)
            flags = Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE
            self.assertTrue(player.playbin.seek_simple(Gst.Format.TIME, flags, 400 * Gst.MSECOND))
            self.assertEqual(player.play_out(), Gst.MessageType.EOS)
            self.assertAlmostEqual(player.milliseconds["heard"], 600, delta=10)
            self.assertEqual(player.milliseconds["seen"], 600)

    @exhaustive
    def test_the_picture_follows_a_track_change(self):
        def queue_next(playbin, queue):
            if queue:
                # playbin 1.22 can leave a part playing if it changes track while it changes state.
                playbin.get_state(Gst.SECOND)
                playbin.props.uri = queue.pop()

        def prepare(playbin):
            playbin.connect("about-to-finish", queue_next, [self.uri])

        for player in self.players(Gst.State.PLAYING, prepare):
            self.assertEqual(player.play_out(), Gst.MessageType.EOS)
            self.assertAlmostEqual(player.milliseconds["heard"], 2000, delta=20)
            self.assertAlmostEqual(player.milliseconds["seen"], 2000, delta=20)


if __name__ == "__main__":
    unittest.main()
