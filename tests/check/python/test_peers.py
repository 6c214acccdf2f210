"""Against programs that are too large for the default tests: torchaudio, fluidsynth and aubio."""
import unittest

import aubio
import numpy as np
import torch
import torchaudio

import instruments
from common import Case, manual_line

RECORDINGS = ("audio-channel-front-left", "audio-channel-rear-right", "complete", "camera-shutter")


class Peers(Case):
    def clips(self):
        recordings = [self.recording(name, 16000)[:, 0] for name in RECORDINGS]
        cuts = [recordings[0][2000:2000 + length] for length in (400, 401, 559, 560, 561, 599, 600)]
        return [np.float32(audio) for audio in recordings + cuts]

    def test_kaldi_is_torchaudios_fbank(self):
        for edges in ("inside", "kaldi"):
            worst = 0
            for audio in self.clips():
                # In floats, torchaudio's own rounding shows in bands far below the strongest.
                wave = torch.tensor(audio, dtype=torch.float64)[None] * 32768
                expected = torchaudio.compliance.kaldi.fbank(
                    wave, num_mel_bins=80, snip_edges=edges == "inside").numpy()
                got = self.messages(audio, 16000, f"preset=kaldi edges={edges}")["magnitude"]
                np.testing.assert_allclose(got, expected, atol=0.01)
                worst = max(worst, np.abs(got - expected).max())
            print(f"kaldi, edges={edges}: worst error {worst:.2g}")

    def test_the_manuals_line_is_torchaudios_mel_spectrogram(self):
        properties = manual_line("radix2spectrum preset=librosa-mel").removeprefix("radix2spectrum")
        worst = 0
        for audio in self.clips():
            expected = torchaudio.transforms.MelSpectrogram()(torch.tensor(audio)).numpy().T
            got = self.messages(audio, 16000, properties)["magnitude"]
            self.assert_close(got, expected, 1e-5)
            worst = max(worst, np.abs(got - expected).max() / expected.max())
        print(f"MelSpectrogram: worst error {worst:.2g} of the largest value")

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
