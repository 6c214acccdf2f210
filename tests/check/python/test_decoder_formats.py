# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ordinary files, straight from their decoders with nothing in between."""
import unittest

import numpy as np

from common import FOREVER, Case, decoded

LOSSLESS = {
    "u8.wav": "audio/x-raw,format=U8 ! wavenc",
    "s16.wav": "audio/x-raw,format=S16LE ! wavenc",
    "s24.wav": "audio/x-raw,format=S24LE ! wavenc",
    "s32.wav": "audio/x-raw,format=S32LE ! wavenc",
    "f32.wav": "audio/x-raw,format=F32LE ! wavenc",
    "s16.aiff": "audio/x-raw,format=S16BE ! aiffmux",
    "s16.flac": "audio/x-raw,format=S16LE ! flacenc",
    "s24.flac": "audio/x-raw,format=S24_32LE ! flacenc",
}
LOSSY = {"a.ogg": "vorbisenc ! oggmux", "a.opus": "opusenc ! oggmux", "a.mp3": "lamemp3enc"}


class DecoderFormats(Case):
    def through_file(self, audio, name, encoder, properties):
        self.launch(
            f"{self.source(audio, 48000)} ! audioconvert dithering=none ! {encoder} ! "
            f"filesink location={name}"
        )
        return self.analyse(decoded(name), properties)

    def test_lossless_formats_agree(self):
        # Eight bits, which every format holds exactly.
        audio = np.round(self.recording("complete", 48000, 2) * 128) / 128
        expected = self.analyse(self.source(audio, 48000), "units=amplitude")
        for name, encoder in LOSSLESS.items():
            with self.subTest(name):
                got = self.through_file(audio, name, encoder, "units=amplitude")
                self.assert_close(got, expected, 1e-6)

    def test_lossy_formats_keep_a_tone(self):
        tone = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(5 * 48000) / 48000)
        for name, encoder in LOSSY.items():
            with self.subTest(name):
                got = self.through_file(tone, name, encoder, f"{FOREVER} band-scale=octave")
                self.assertEqual((got.shape, got.argmax()), ((1, 1, 31), 17))
                self.assertAlmostEqual(got.max(), -6.02, delta=0.6)

    def test_each_channel_of_5_1_stays_in_its_place(self):
        bins = np.array([10, 20, 30, 4, 50, 60])
        audio = 0.5 * np.sin(2 * np.pi * np.outer(np.arange(48000), bins) / 2048)
        got = self.through_file(
            audio, "surround.wav", "audio/x-raw,format=S24LE ! wavenc",
            "multi-channel=true pad-tail=false",
        )
        np.testing.assert_array_equal(got.argmax(2), [bins] * len(got))
        np.testing.assert_allclose(got.max(2), 20 * np.log10(0.5), atol=1e-3)


if __name__ == "__main__":
    unittest.main()
