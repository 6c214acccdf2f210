# SPDX-License-Identifier: LGPL-2.1-or-later
"""Against programs that are too large for the default tests: torchaudio, fluidsynth, aubio
and Praat."""
import os
import runpy
import sys
import unittest

import aubio
import numpy as np
import torch
import torchaudio
from scipy.io import wavfile

import instruments
import voices
from common import BUILD, ROOT, Case, manual_line

RECORDINGS = ("audio-channel-front-left", "audio-channel-rear-right", "complete", "camera-shutter")
SCORER = ROOT / "tests/benchmarks/score.py"
PRAAT = runpy.run_path(SCORER)["PRAAT"]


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

    def test_the_manuals_line_is_torchs_stft(self):
        properties = manual_line("radix2spectrum units=complex").removeprefix("radix2spectrum")
        for name in RECORDINGS:
            audio = np.float32(self.recording(name)[:, 0])
            expected = torch.stft(torch.tensor(audio), 1024, window=torch.hann_window(1024),
                                  return_complex=True).numpy()
            got = self.analyse(self.source(audio, 48000), properties)[:, 0].T
            self.assert_close(got, expected, 1e-6)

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

    def test_pitch_is_followed_as_well_as_by_praat(self):
        for snr_db in (10, 5, 0):
            audio, truth = voices.vowels(16000, snr_db, seed=1)
            wavfile.write(self.dir / "a.wav", 16000, np.float32(audio))
            (self.dir / "pitch.praat").write_text(PRAAT)
            lines = self.run_program("praat", "--run", "pitch.praat", HOME=str(self.dir)).stdout
            seconds, readings = np.loadtxt(lines.splitlines()).T
            theirs = voices.score(truth[np.int64(seconds * 16000)], readings)
            readings = self.messages(audio, 16000, "preset=pitch")["pitch"][:-1]
            ours = voices.score(truth[80::160][:len(readings)], readings)
            print(f"{snr_db} dB: {ours[0]:.1%} right, {ours[1]:.1%} of pauses; "
                  f"Praat {theirs[0]:.1%}")
            self.assertGreaterEqual(ours[0], theirs[0])
            self.assertLess(ours[1], 0.05)

    def test_onsets_of_sampled_instruments_are_found(self):
        ours, theirs = [], []
        for name in instruments.PLAYERS:
            starts, audio = instruments.melody(name, self.dir, seed=7)
            for peak in (0.9, 0.9 / 10 ** 1.5):
                rounded = np.float32(np.round(audio / np.abs(audio).max() * peak * 32768) / 32768)
                got = self.messages(rounded, instruments.RATE, "measures=onset interval=10000000")
                ours.append(instruments.f_measure(starts, np.flatnonzero(got["onset"]) / 100))
                flux = aubio.onset("specflux", 1024, 512, instruments.RATE)
                hops = rounded[:len(rounded) // 512 * 512].reshape(-1, 512)
                found = [flux.get_last_s() for hop in hops if flux(hop)[0]]
                theirs.append(instruments.f_measure(starts, np.array(found)))
        print(f"onsets: mean F-measure {np.mean(ours):.3f}, least {min(ours):.2f}; "
              f"aubio's specflux {np.mean(theirs):.3f}")
        self.assertGreaterEqual(np.mean(ours), 0.93)


class Scorer(Case):
    """Its labels are partly wrong, by known amounts."""

    def score(self, kind, audio, *options):
        wavfile.write(self.dir / "a.wav", 16000, np.float32(audio))
        env = {"PATH": f"{BUILD / 'tools'}:{os.environ['PATH']}", "HOME": str(self.dir)}
        return self.run_program(sys.executable, SCORER, kind, ".", ".", *options, **env).stdout

    def clicks(self, count):
        seconds = np.arange(count * 8000) / 16000
        noise = np.random.default_rng(1).normal(0, 0.1, len(seconds))
        return np.r_[np.zeros(4000), noise * np.exp(-60 * (seconds % 0.5))]

    def test_onsets(self):
        # Eight of the ten, one of them twice, and eight where there is none.
        np.savetxt(self.dir / "a.onsets", np.r_[np.arange(0.25, 4.1, 0.25), 0.26])
        said = self.score("onset", self.clicks(10))
        self.assertIn("F 0.615, precision 0.800, recall 0.500", said)

    def test_beats(self):
        np.savetxt(self.dir / "a.beats", np.arange(0.25, 15, 1))
        (self.dir / "a.bpm").write_text("60")
        self.assertIn(
            "mean F 0.667; tempo within 4% in 0%, or 100%", self.score("beat", self.clicks(30))
        )

    def test_stumbles_and_jumps(self):
        scorer = runpy.run_path(SCORER)
        # A gap that is 20% longer, then one that is too short, and the return from it.
        self.assertEqual(scorer["share_of_stumbles"](np.cumsum([0, 5, 5, 6, 3, 5, 5])), 2 / 5)
        self.assertEqual(scorer["count_jumps"](np.array([0, 100, 107, 0, 107, 120, 60, 60])), 2)

    def test_pitches(self):
        tone = 0.3 * np.sin(2 * np.pi * 200 * np.arange(16000) / 16000)
        labels = [(0.2, 200), (0.3, 205), (0.4, 200), (0.5, 207), (0.6, 0), (1.5, 0)]
        np.savetxt(self.dir / "a.txt", labels)
        for options in ([], ["--peer"]):
            self.assertIn(
                "75.00% of voiced frames right, 50.00% of others",
                self.score("pitch", np.r_[tone, 0 * tone], *options),
            )


if __name__ == "__main__":
    unittest.main()
