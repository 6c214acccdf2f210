# SPDX-License-Identifier: LGPL-2.1-or-later
"""The presets for models' front ends, against independent NumPy, on real recordings."""
import unittest

import numpy as np
import scipy.fft
import scipy.io.wavfile

import frontends
from common import Case, manual_line

# Around every edge of frames of 400 and hops of 160, and of 2048 and 512.
LENGTHS = (0, 1, 2, 79, 80, 150, 199, 200, 201, 399, 400, 401, 559, 560, 561, 1023, 1024, 1025,
           2559, 2560, 2561)


def whisper_input(x):
    scope = {"x": x, "np": np}
    exec(manual_line("x = x[:-1]"), scope)
    return scope["x"]


class Features(Case):
    def clips(self):
        speech = self.recording(rate=16000)[:, 0]
        yield from (speech, self.recording("complete", 16000)[:, 0])
        yield from (speech[2000:2000 + length] for length in LENGTHS)

    def features(self, audio, properties, rate=16000):
        if len(audio) == 0:
            scipy.io.wavfile.write(self.dir / "empty.wav", rate, np.float32(audio))
            return self.analyse("filesrc location=empty.wav ! wavparse", properties)[:, 0]
        return self.messages(audio, rate, properties)["magnitude"]

    def test_whisper(self):
        for audio in self.clips():
            for bands in (80, 128):
                got = self.features(audio, f"preset=whisper bands={bands}")
                self.assertEqual(got.shape, (1 + len(audio) // 160, bands))
                self.assertTrue(np.isfinite(got).all())
                if len(got) > 1:
                    expected = frontends.whisper(audio, bands)
                    np.testing.assert_allclose(whisper_input(got), expected, atol=0.001)

    def test_kaldi(self):
        for audio in self.clips():
            got = self.features(audio, "preset=kaldi").reshape(-1, 80)
            np.testing.assert_allclose(got, frontends.kaldi(audio), atol=0.01)
            got = self.features(audio, "preset=kaldi edges=kaldi").reshape(-1, 80)
            np.testing.assert_allclose(got, frontends.kaldi(audio, snip_edges=False), atol=0.01)

    def test_librosa_mel(self):
        for audio in self.clips():
            for rate in (22050, 48000):
                got = self.features(audio, "preset=librosa-mel", rate)
                self.assert_close(got, frontends.librosa_mel(audio, rate), 1e-5)

    def test_the_manuals_line_gives_mfccs(self):
        audio = self.recording(rate=16000)[:, 0]
        scope = {"x": self.features(audio, "preset=kaldi"), "scipy": scipy}
        exec(manual_line("mfcc ="), scope)
        cosines = np.cos(np.pi * np.outer(np.arange(80) + 0.5, np.arange(13)) / 80)
        expected = frontends.kaldi(audio) @ cosines * np.sqrt(np.r_[1, [2] * 12] / 80)
        np.testing.assert_allclose(scope["mfcc"], expected, atol=0.01)

    def test_a_live_stream_gives_what_a_file_does(self):
        for preset in ("whisper", "kaldi"):
            live, stored = (
                self.analyse(
                    f"audiotestsrc wave=saw {how} ! audio/x-raw,format=F32LE", f"preset={preset}"
                ) for how in ("is-live=true samplesperbuffer=37 num-buffers=100",
                              "samplesperbuffer=3700 num-buffers=1")
            )
            self.assertGreater(len(live), 20)
            np.testing.assert_array_equal(live, stored)

    def test_the_wrong_rate_is_an_error_that_says_what_to_do(self):
        fixed = "audiotestsrc num-buffers=9 ! audio/x-raw,rate=44100"
        for source in (fixed, self.source(np.zeros(999), 44100)):
            error = self.error_of(f"{source} ! radix2spectrum preset=kaldi ! fakesink")
            self.assertRegex(error, "44100 Hz.*input-rate.*16000 Hz.*audioresample")


if __name__ == "__main__":
    unittest.main()
