# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's recipes, against the programs that they name."""
import re
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import ROOT, Case, Gst, play


def recipe(heading, index=0):
    """A pipeline under that heading, on a.wav and without an autoplugger."""
    text = (ROOT / "docs/recipes.md").read_text().replace("\\\n", "").split(f"## {heading}")[1]
    line = re.findall(r"(?m)^gst-launch-1.0 (?:-m )?(.*)", text)[index]
    return line.replace("a.flac ! decodebin", "a.wav ! wavparse")


class Recipes(Case):
    def setUp(self):
        super().setUp()
        self.audio = np.float32(np.random.default_rng(1).normal(0, 0.1, 100000))
        wavfile.write(self.dir / "a.wav", 48000, self.audio)

    def test_the_stft_is_scipys(self):
        self.launch(recipe("A plain STFT"))
        expected = signal.stft(self.audio, nperseg=1024, padded=False)[2].T
        self.assert_close(np.load(self.dir / "stft.npy")[:, 0], np.abs(expected), 1e-6)

    def test_mono_on_two_speakers_is_ffmpegs_dual_mono(self):
        self.launch(recipe("Loudness of mono"))
        ours = np.genfromtxt(self.dir / "dual.csv", delimiter=",", names=True)["lufsi"][-1]
        for option, louder in (("true", 0), ("false", 3)):
            said = self.run_program("ffmpeg", "-i", "a.wav", "-af", f"ebur128=dualmono={option}",
                                    "-f", "null", "-").stderr.split("Summary")[-1]
            theirs = float(re.search(r" I: +(\S+)", said)[1])
            self.assertAlmostEqual(ours, theirs + louder, delta=0.1)

    def test_recorded_buffers_replay_as_they_were(self):
        self.launch(recipe("Recording results"))
        self.launch(recipe("Recording results", 1))
        self.launch(recipe("Recording").replace("gdppay", "radix2enc").replace("gdp", "csv"))
        replayed = (self.dir / "replayed.csv").read_text()
        self.assertEqual((replayed, replayed.count("\n")), ((self.dir / "a.csv").read_text(), 4))

    def test_lost_packets_are_left_out_or_count_as_silence(self):
        def lose_every_fourth(pipeline):
            pipeline.get_by_name("net").sinkpads[0].add_probe(
                Gst.PadProbeType.BUFFER,
                lambda pad, info: Gst.PadProbeReturn.DROP if info.get_buffer().pts // 10**7 % 4 == 2
                else Gst.PadProbeReturn.OK)

        sender = ("audiotestsrc freq=997 volume=0.1 samplesperbuffer=480 num-buffers=400 ! "
                  "audio/x-raw,rate=48000,channels=2 ! rtpL16pay mtu=2000 ! identity name=net")
        receiver = recipe("Monitoring an RTP").split("rtpjitterbuffer")[1].replace("=2000 ", "=0 ")
        for line, share in ((receiver, 0.75), (re.sub("audiorate .*?!", "", receiver), 1)):
            results, _ = play(sender + line, lose_every_fourth)
            self.assertAlmostEqual(results[-1].get_value("lufs-i"), -20 + 10 * np.log10(share),
                                   delta=0.2)

    def test_dead_air_sets_off_the_watchdog(self):
        receiver = recipe("Monitoring an RTP").split("rtpjitterbuffer")[1].replace("=2000 ", "=50 ")
        results, end = play("appsrc is-live=true" + receiver)
        self.assertEqual(results, [])
        self.assertIn("Watchdog", end.parse_error()[0].message)

    def test_beats_come_as_soon_as_it_says(self):
        said = re.findall(r"(\d+) ms", (ROOT / "docs/recipes.md").read_text().split("## Beats")[1])
        times = np.arange(8 * 48000) / 48000
        wavfile.write(self.dir / "b.wav", 48000,
                      np.float32(np.sin(2000 * times) * np.exp(-40 * (times % 0.5)) / 2))
        alone = recipe("Beats").removeprefix("autoaudiosrc")
        for line, ms in ((alone, said[0]),
                         ("! radix2spectrum preset=visualiser sync-messages=false "
                          "measures=spectrum+beat ! fakesink", said[1])):
            fed, delays = [0], []

            def note(bus, message):
                if message.has_name("spectrum") and message.get_structure().get_value("beat") > 0:
                    delays.append(fed[0] % (Gst.SECOND // 2) / Gst.MSECOND)

            def watch(pipeline):
                pipeline.get_bus().enable_sync_message_emission()
                pipeline.get_bus().connect("sync-message::element", note)
                pipeline.get_by_name("tap").connect(
                    "handoff", lambda _, buffer: fed.__setitem__(0, buffer.pts + buffer.duration))

            play(f"filesrc location={self.dir}/b.wav ! wavparse ! audiobuffersplit "
                 f"output-buffer-duration=1/500 ! identity name=tap {line}", watch)
            self.assertAlmostEqual(np.median(delays), int(ms), delta=10)


if __name__ == "__main__":
    unittest.main()
