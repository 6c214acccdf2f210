"""Against programs that are too large for the default tests: torchaudio, fluidsynth, aubio
and ffmpeg."""
import unittest

import aubio
import numpy as np
import torch
import torchaudio
from scipy.io import wavfile

import instruments
from common import Case, manual_line

RECORDINGS = ("audio-channel-front-left", "audio-channel-rear-right", "complete", "camera-shutter")


class Peers(Case):
    def clips(self):
        recordings = [self.recording(name, 16000)[:, 0] for name in RECORDINGS]
        cuts = [recordings[0][2000:2000 + length] for length in (400, 401, 559, 560, 561, 599, 600)]
        return [np.float32(audio) for audio in recordings + cuts]

    def test_kaldi_is_torchaudios_fbank(self):
        worst = 0
        for audio in self.clips():
            # In floats, torchaudio's own rounding shows in bands far below the strongest.
            wave = torch.tensor(audio, dtype=torch.float64)[None] * 32768
            expected = torchaudio.compliance.kaldi.fbank(wave, num_mel_bins=80).numpy()
            got = self.messages(audio, 16000, "preset=kaldi")["magnitude"]
            np.testing.assert_allclose(got, expected, atol=0.01)
            worst = max(worst, np.abs(got - expected).max())
        print(f"kaldi: worst error {worst:.2g}")

    def test_the_manuals_line_is_torchaudios_mel_spectrogram(self):
        properties = manual_line("radix2spectrum preset=librosa-mel").removeprefix("radix2spectrum")
        worst = 0
        for audio in self.clips():
            expected = torchaudio.transforms.MelSpectrogram()(torch.tensor(audio)).numpy().T
            got = self.messages(audio, 16000, properties)["magnitude"]
            self.assert_close(got, expected, 1e-5)
            worst = max(worst, np.abs(got - expected).max() / expected.max())
        print(f"MelSpectrogram: worst error {worst:.2g} of the largest value")

    def test_the_tool_puts_a_click_in_an_mp3_at_its_time(self):
        wavfile.write(self.dir / "a.wav", 48000, np.float32(np.eye(1, 30 * 48000, 25 * 48000)[0]))
        self.run_program("ffmpeg", "-i", "a.wav", "a.mp3")
        # GStreamer itself trims by a tag that names LAME.
        tagged = (self.dir / "a.mp3").read_bytes().replace(b"Lavc", b"LAME", 1)
        (self.dir / "lame.mp3").write_bytes(tagged)
        for name in ("a.mp3", "lame.mp3"):
            for start in (0, 24):
                self.run_program(
                    "gst-radix2", name, "--start", str(start), "frame-size=96", "edges=zero",
                    "interval=0", "bands=1", "-o", "a.npy",
                )
                levels = np.load(self.dir / "a.npy").ravel()
                self.assertEqual(levels.argmax(), (25 - start) * 1000, (name, start))
                self.assertAlmostEqual(len(levels), (30 - start) * 1000 + 1, delta=1)

    def test_the_tuner_names_the_notes_of_sampled_instruments(self):
        for name in instruments.INSTRUMENTS:
            notes, audio = instruments.play(name, self.dir)
            got = self.messages(audio, instruments.RATE, "preset=tuner")
            seconds = (got["timestamp"] + got["duration"] / 2) / 1e9
            ours = instruments.share_wrong(notes, seconds, got["pitch"])

            yin = aubio.pitch("yin", 4096, 2400, instruments.RATE)
            yin.set_silence(-120)
            ends = np.arange(2400, len(audio), 2400)
            readings = np.array([yin(audio[end - 2400:end])[0] for end in ends])
            theirs = instruments.share_wrong(notes, (ends - 2048) / instruments.RATE, readings)
            print(f"{name}: {ours:.1%} of readings wrong; aubio's yin {theirs:.1%}")
            self.assertLessEqual(ours, 0.01, name)


if __name__ == "__main__":
    unittest.main()
