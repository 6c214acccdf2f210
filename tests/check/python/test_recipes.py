# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's recipes, against the programs that they name."""
import re
import sys
import unittest

import numpy as np
from scipy import signal
from scipy.io import wavfile

from common import ROOT, Case, Gst, Results, built_with, play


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
        got = np.load(self.dir / "stft.npy")[:, 0].T
        expected = signal.stft(self.audio, nperseg=1024, noverlap=768, padded=False)[2]
        self.assert_close(got, expected, 1e-6)
        whole_hops = self.audio[:len(self.audio) // 256 * 256]
        self.assert_close(signal.istft(got, noverlap=768)[1], whole_hops, 1e-6)

    def test_a_devices_response_is_scipys_and_the_devices_own(self):
        device = signal.butter(2, 4000, fs=48000)
        noise = np.random.default_rng(2).normal(0, 0.001, len(self.audio))
        x, y = self.audio, np.float32(signal.lfilter(*device, np.roll(self.audio, 5)) + noise)
        wavfile.write(self.dir / "a.wav", 48000, np.c_[x, y])
        self.launch(recipe("Frequency response"))
        text = (ROOT / "docs/recipes.md").read_text().split("## Frequency response")[1]
        got = {"np": np, "rate": 48000}
        code = text.split("```python")[1].split("```")[0]
        exec(code.replace("device.npy", str(self.dir / "device.npy")), got)

        hz, cross = signal.csd(x, y, 48000, nperseg=4096)
        np.testing.assert_allclose(got["hz"], hz)
        np.testing.assert_allclose(got["seconds"],
                                   signal.spectrogram(x, 48000, nperseg=4096, noverlap=2048)[1])
        self.assert_close(got["pxy"], cross, 1e-5)
        self.assert_close(got["coherence"], signal.coherence(x, y, nperseg=4096)[1], 1e-4)
        impulse = signal.lfilter(*device, signal.unit_impulse(99, 5))
        self.assertEqual(got["delay"], impulse.argmax() / 48000)
        hz, passed = hz[2:700], np.s_[2:700]
        true = signal.freqz(*device, hz, fs=48000)[1] * np.exp(-2j * np.pi * hz * 5 / 48000)
        np.testing.assert_allclose(got["gain_db"][passed], 20 * np.log10(np.abs(true)), atol=0.2)
        np.testing.assert_allclose(got["phase"][passed], np.unwrap(np.angle(true)), atol=0.02)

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

    def alarms(self, source, patience="10 * Gst.SECOND"):
        text = (ROOT / "docs/recipes.md").read_text().split("## Dead air")[1]
        program = text.split("```python\n")[1].split("```")[0].replace("autoaudiosrc", source)
        program = program.replace("10 * Gst.SECOND", patience)
        program = program.replace('arrives")', 'arrives"); break')
        # Python leaks, and would be reported by the tracer.
        return self.run_program(sys.executable, "-c", program, GST_TRACERS="").stdout.splitlines()

    def test_the_alarm_tells_of_silence_and_of_opposite_phase(self):
        second = np.stack([self.audio[:48000]] * 2, 1)
        audio = np.concatenate([second, second * [1, -1], second, *[0 * second] * 12, second])
        self.assertEqual(self.alarms(self.source(audio, 48000), "100 * Gst.SECOND"),
                         ["out of phase"] + ["dead air: silence"] * 2)

    def test_the_alarm_tells_of_a_source_that_sends_only_gaps(self):
        gaps = "audiotestsrc is-live=true ! identity drop-probability=1"
        self.assertEqual(self.alarms(gaps, "Gst.SECOND // 5"), ["dead air: no audio arrives"])

    @built_with("cairo")
    def test_level_bars_lie_over_the_video(self):
        line = re.sub("videotestsrc is-live=true", "videotestsrc pattern=blue num-buffers=6",
                      recipe("Level bars"))
        self.launch(line.replace("autoaudiosrc", "audiotestsrc num-buffers=10").replace(
            "autovideosink", "video/x-raw,format=RGB ! filesink location=video.raw"))
        frame = np.fromfile(self.dir / "video.raw", np.uint8).reshape(-1, 720, 1280, 3)[3]
        covered = np.abs(frame - np.int16([0, 0, 255])).max(2) > 20
        self.assertEqual(covered.sum(), covered[20:420, 20:140].sum())
        self.assertTrue(0.1 < covered[20:420, 20:140].mean() < 0.6)

    def test_a_maximum_is_held_until_a_reset(self):
        def reset_at_two_seconds(pipeline):
            def watch(pad, info):
                if info.get_buffer().pts == 2 * Gst.SECOND:
                    pad.get_parent().emit("reset")
                return Gst.PadProbeReturn.OK

            pipeline.get_by_name("hold").sinkpads[0].add_probe(Gst.PadProbeType.BUFFER, watch)

        wavfile.write(self.dir / "b.wav", 48000, np.pad(self.audio[:48000], (0, 96000)))
        line = recipe("Holding").replace("release", "name=hold message-format=bytes release")
        line = line.replace(
            "autoaudiosrc", f"filesrc location={self.dir}/b.wav ! wavparse ! audiobuffersplit")
        held = Results(play(line, reset_at_two_seconds)[0])["magnitude"]
        self.assertTrue((np.diff(held[:20], axis=0) >= 0).all() and (held[19] > -70).all())
        self.assertTrue((held[20:] == -120).all())

    def test_beats_come_as_soon_as_it_says(self):
        said = re.findall(r"(\d+) ms", (ROOT / "docs/recipes.md").read_text().split("## Beats")[1])
        times = np.arange(8 * 48000) / 48000
        wavfile.write(self.dir / "b.wav", 48000,
                      np.float32(np.sin(2000 * times) * np.exp(-40 * (times % 0.5)) / 2))
        alone = recipe("Beats").removeprefix("autoaudiosrc")
        for line, ms in ((alone, said[0]),
                         ("! radix2spectrum preset=visualiser sync-messages=false "
                          "extra-measures=beat ! fakesink", said[1]),
                         ("! radix2spectrum preset=visualiser sync-messages=false low-latency=true "
                          "extra-measures=beat ! fakesink", said[0])):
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
