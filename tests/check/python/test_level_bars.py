# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scope's style=meter, and its transparent background."""
import unittest

import numpy as np

from common import Case, Gst, built_with, play

RATE = 48000
LAMP = (0x1a, 0x2a, 0xff)


def sines(seconds, *peaks_db):
    wave = np.sin(2 * np.pi * 1000 * np.arange(int(seconds * RATE)) / RATE)
    return np.outer(wave, 10 ** (np.array(peaks_db) / 20))


@built_with("cairo")
class LevelBars(Case):
    def frames(self, audio, properties, width, height):
        """Ten a second, as frames x rows x columns x BGRA."""
        self.launch(f"{self.source(audio, RATE)} ! radix2vis {properties} ! video/x-raw,"
                    f"width={width},height={height},framerate=10/1 ! filesink location=video.raw")
        return np.fromfile(self.dir / "video.raw", np.uint8).reshape(-1, height, width, 4)

    def bars(self, audio):
        """For each frame and channel: the dB of the bar and of the cap, and if the lamp is lit."""
        count = audio.shape[1]
        frames = self.frames(audio, "style=meter axes=false transparent=true min-db=-57",
                             600, 20 * count)
        for frame in frames:
            readings = []
            for row in frame[10::20]:
                drawn = row[:570, 3] > 0
                readings.append((np.argmin(np.r_[drawn, False]) / 10 - 57,
                                 (570 - np.argmax(drawn[::-1])) / 10 - 57,
                                 (row[-1, :3] == LAMP).all()))
            yield readings

    def test_each_channel_shows_its_rms_and_peak(self):
        for peaks in ((-6,), (-6, -30), (-3, -10, -20, -30, -40, -50)):
            readings = list(self.bars(sines(1, *peaks)))[-1]
            np.testing.assert_allclose(readings, [(db - 3.01, db, 0) for db in peaks], atol=0.11)

    def test_the_peak_and_the_lamp_are_held(self):
        audio = sines(4, -30, -30)
        audio[RATE // 2 + 100, 1] = 1
        readings = np.array(list(self.bars(audio)))
        self.assertEqual(list(np.flatnonzero(readings[:, 1, 2])), list(range(5, 25)))
        self.assertFalse(readings[:, 0, 2].any())
        np.testing.assert_allclose(readings[[4, 5, 19, 25, 39], 1, 1], [-30, 0, 0, -15, -30],
                                   atol=0.11)

    def test_every_style_has_a_clear_background_and_the_same_data(self):
        audio = sines(1, -6)
        for style in ("meter", "bars", "line", "spectrogram", "overview"):
            with self.subTest(style):
                clear, solid = (self.frames(audio, f"style={style} transparent={on}", 320, 180)[-1]
                                for on in ("true", "false"))
                opaque = clear[..., 3] == 255
                self.assertGreater((clear[..., 3] == 0).mean(), 0.3)
                self.assertGreater((clear[opaque, :3] == solid[opaque, :3]).all(1).sum(), 50)

    def test_the_style_can_change_to_a_meter_and_back(self):
        rows = []

        def change(pad, info, vis):
            style = {10: "meter", 20: "bars"}.get(info.get_buffer().pts * 10 // Gst.SECOND)
            if style:
                Gst.util_set_object_arg(vis, "style", style)
            return Gst.PadProbeReturn.OK

        def watch(pipeline):
            vis = pipeline.get_by_name("vis")
            vis.get_by_name("analyser").sinkpads[0].add_probe(Gst.PadProbeType.BUFFER, change, vis)
            pipeline.get_by_name("screen").connect(
                "handoff", lambda _, buffer, pad: rows.append(buffer.extract_dup(45 * 640, 640)))

        _, end = play("audiotestsrc num-buffers=30 samplesperbuffer=4410 ! radix2vis name=vis "
                      "axes=false transparent=true ! video/x-raw,width=160,height=90,"
                      "framerate=10/1 ! fakesink name=screen signal-handoffs=true", watch)
        self.assertEqual(end.type, Gst.MessageType.EOS)
        self.assertEqual([np.count_nonzero(list(rows[i][3::4])) > 80 for i in (5, 15, -2)],
                         [False, True, False])

    def test_transparent_bars_are_small_unless_downstream_chooses(self):
        self.launch(f"{self.source(sines(0.1, -6), RATE)} ! radix2vis style=meter "
                    "transparent=true ! video/x-raw,framerate=10/1 ! filesink location=video.raw")
        self.assertEqual((self.dir / "video.raw").stat().st_size, 320 * 180 * 4)

    def test_a_scope_without_the_measures_names_them(self):
        said = self.error_of("audiotestsrc ! radix2spectrum ! radix2scope style=meter ! fakesink")
        self.assertRegex(said, "rms.*sample-peak|sample-peak.*rms")


if __name__ == "__main__":
    unittest.main()
