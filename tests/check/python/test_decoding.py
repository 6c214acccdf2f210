# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 reads what the ffmpeg command reads."""
import re
import struct
import subprocess
import unittest

import numpy as np
from scipy.io import wavfile

import frontends
from common import SOUNDS, SOX_NEW_SERIAL, exhaustive
from reading import RAW, Reading, put_in_film_order

BY_FFMPEG = (
    "s24.wav -c:a pcm_s24le",
    "f64.wav -c:a pcm_f64le",
    "u8.wav -c:a pcm_u8",
    "rf64.wav -rf64 always",
    "ms.wav -c:a adpcm_ms",
    "ima.wav -c:a adpcm_ima_wav",
    "a.flac",
    "flac.oga",
    "a.aiff",
    "alaw.aifc -c:a pcm_alaw",
    "a.caf",
    "alac.mka -c:a alac",
    "alac.m4a -c:a alac",
    "aac.m4a",
    "a.aac",
    "a.mp3",
    "a.mp2",
    "a.ogg",
    "a.opus",
    "opus.webm",
    "a.wma",
    "a.wv",
    "a.tta",
    "a.ac3",
    "mp2.ts",
    "aac.ts -c:a aac",
    "a.mpg",
    "a.w64",
    "a.au",
    "six.flac -ac 6",
    "six.ac3 -ac 6",
)
BY_SOX = (
    "s.au",
    "s.w64",
    "s.sph",
    "s.caf",
    "-e u-law ulaw.wav",
    "-r 8000 -c 1 s.gsm",
    "s.voc",
    "s.aifc",
)


def peaks(report):
    return [round(float(hz)) for hz in re.findall(r"(\S+) Hz +\S+ dBFS", report)]


def overall(done):
    return float(re.search(r"Overall level: (\S+)", done.stdout)[1])


class Decoding(Reading):
    @exhaustive
    def test_every_format_gives_ffmpegs_samples_whole_and_from_a_start(self):
        self.noise(5)
        outputs = [" ".join([*line.split()[1:], line.split()[0]]) for line in BY_FFMPEG]
        self.shell("ffmpeg -i in.wav " + " ".join(outputs))
        self.shell(" && ".join(f"sox in.wav {line}" for line in BY_SOX))
        for name in [line.split()[-1] for line in (*outputs, *BY_SOX)]:
            with self.subTest(name):
                rate, audio = self.ffmpeg(name)
                self.assert_reads(audio, name)
                self.assert_reads(
                    audio[round(3.3 * rate):4 * rate], name, "--start=3.3", "--end=4"
                )

    def test_a_wrong_byte_rate_does_not_move_the_start(self):
        self.noise(5)
        data = bytearray((self.dir / "in.wav").read_bytes())
        data[28:32] = (100000).to_bytes(4, "little")
        (self.dir / "a.wav").write_bytes(data)
        self.assert_reads(self.ffmpeg("in.wav")[1][3 * 44100:], "a.wav", "--start", "3")

    def test_dsd_is_read(self):
        bits = np.random.default_rng(2).bytes(40000)

        def chunk(name, body):
            return name + len(body).to_bytes(8, "big") + body

        properties = (
            chunk(b"FS  ", (2822400).to_bytes(4, "big"))
            + chunk(b"CHNL", b"\0\2SLFTSRGT")
            + chunk(b"CMPR", b"DSD \x0enot compressed\0")
        )
        (self.dir / "a.dff").write_bytes(
            chunk(
                b"FRM8",
                b"DSD "
                + chunk(b"FVER", b"\1\5\0\0")
                + chunk(b"PROP", b"SND " + properties)
                + chunk(b"DSD ", bits),
            )
        )
        self.assert_reads(self.ffmpeg("a.dff")[1], "a.dff")

    def test_any_number_of_channels_is_read(self):
        for channels in (9, 64, 65, 513):
            audio = np.int16(np.random.default_rng(3).normal(0, 3000, (4000, channels)))
            wavfile.write(self.dir / "a.wav", 8000, audio)
            self.assert_reads(audio / 32768, "a.wav")
            self.shell(f"cat a.wav | gst-radix2 - {' '.join(RAW)} -o out.npy")
            self.assert_holds(audio / 32768)
        self.shell("sox -n -r 48000 -c 64 -b 16 m.wav synth 1 sine 1000")
        self.assertEqual(peaks(self.tool("m.wav").stdout), [1000])
        self.assertIn("64 channels", self.tool("m.wav", "-o", "a.webm", succeeds=False).stderr)

    def test_chained_ogg_has_all_its_parts(self):
        self.shell(
            f"sox -n 1.ogg synth 3 sine 440 && {SOX_NEW_SERIAL} -n 2.ogg synth 3 sine 4400 && "
            "cat 1.ogg 2.ogg 2.ogg >c.ogg"
        )
        self.assertRegex(self.tool("c.ogg").stdout, r"of 9\.0\d s")
        done = self.tool("c.ogg", "--start", "8")
        self.assertRegex(done.stdout, r"of 1\.0\d s")
        self.assertEqual((peaks(done.stdout)[0], done.stderr), (4400, ""))

    @exhaustive
    def test_each_part_of_a_chain_gives_the_samples_that_it_gives_alone(self):
        self.noise(2, 48000)
        parts = {
            "v": "-c:a libvorbis",
            "o": "-c:a libopus",
            "f": "-c:a flac",
            "deep": "-c:a flac -af volume=0.3 -sample_fmt s32",
            "tiny": "-c:a libvorbis -t 0.05",
            "late": "-c:a flac -output_ts_offset 100",
            "pair": "-map 0 -map 0 -c:a flac",
        }
        self.shell("ffmpeg -i in.wav " + " ".join(f"{v} -f ogg {k}" for k, v in parts.items()))
        alone = {name: self.ffmpeg(name)[1] for name in parts}
        for names in ("v o v", "o o", "f deep v", "tiny f o", "tiny late", "late f",
                      "pair pair f"):
            with self.subTest(names):
                self.shell(f"cat {names} >c.ogg")
                audio = np.concatenate([alone[name] for name in names.split()])
                self.assert_reads(audio, "c.ogg")
                self.assert_reads(audio[96000:], "c.ogg", "--start=2")
                # Small reads cut the pages' headers in two. dd cannot run under ASan.
                done = self.shell(
                    "LD_PRELOAD= dd status=none bs=7 <c.ogg | "
                    f"gst-radix2 - {' '.join(RAW)} -o out.npy"
                )
                self.assertEqual(done.stderr, "")
                self.assert_holds(audio)

    def test_a_part_in_another_format_keeps_its_level(self):
        for first, second in (
            ("-c:a flac", "-c:a flac -ar 44100 -ac 2"),
            ("-c:a libvorbis -ac 2", "-c:a libvorbis"),
            ("-c:a libopus -ac 2", "-c:a flac -ar 8000"),
            ("-c:a libopus -ac 6", "-c:a libopus"),
            ("-c:a flac -ac 8", "-c:a libvorbis -ar 22050"),
            ("-c:a libopus", "-c:a libopus -ac 6"),
        ):
            with self.subTest(first=first, second=second):
                self.shell(
                    f"ffmpeg -y -f lavfi -i sine=440:d=2 {first} 1.ogg && "
                    f"ffmpeg -y -f lavfi -i sine=1000:d=2 {second} 2.ogg && cat 1.ogg 2.ogg >c.ogg"
                )
                done = self.tool("c.ogg", "--start=2.1", "--end=3.9")
                self.assertEqual((peaks(done.stdout)[0], done.stderr), (1000, ""))
                if "-ac 6" not in second:
                    self.assertAlmostEqual(overall(done), overall(self.tool("2.ogg")), delta=0.15)

    def test_a_part_that_cannot_be_mixed_is_named_by_its_own_format(self):
        self.shell(
            "sox -n -c 100 -b 16 a.wav synth 0.2 sine && sox -n -r 8000 mono.ogg synth 1 sine && "
            "ffmpeg -i a.wav -c:a libopus -mapping_family 255 many.ogg"
        )
        for parts, cause in (
            ("mono.ogg many.ogg", "100-channel audio at 48000 Hz .* to 1-channel at 8000 Hz"),
            ("many.ogg mono.ogg", "1-channel audio at 8000 Hz .* to 100-channel at 48000 Hz"),
        ):
            self.shell(f"cat {parts} >c.ogg")
            self.assertRegex(self.tool("c.ogg", succeeds=False).stderr, cause)

    def test_a_chain_goes_on_after_a_part_that_is_cut_short(self):
        self.shell(
            f"sox -n 1.ogg synth 6 noise && {SOX_NEW_SERIAL} -n 2.ogg synth 3 sine 1000 && "
            "(head -c 20000 1.ogg; cat 2.ogg) >c.ogg"
        )
        done = self.tool("c.ogg")
        self.assertIn("truncated", done.stderr)
        self.assertEqual(peaks(done.stdout)[0], 1000)

    def test_a_tone_in_speex_keeps_its_level(self):
        if "libspeex" not in self.shell("ffmpeg -encoders").stdout:
            self.skipTest("needs an ffmpeg with libspeex")
        self.shell("ffmpeg -f lavfi -i sine=1000:r=16000:d=4 a.spx")
        self.assertAlmostEqual(overall(self.tool("a.spx")), 20 * np.log10(1 / 8), delta=0.5)

    def test_an_opus_headers_gain_is_applied(self):
        self.shell("ffmpeg -f lavfi -i sine=1000:d=1 a.mka -c:a libopus -write_crc32 0 o.mka")
        data = bytearray((self.dir / "o.mka").read_bytes())
        at = data.index(b"OpusHead") + 16
        data[at:at + 2] = (-13 * 256).to_bytes(2, "little", signed=True)
        (self.dir / "o.mka").write_bytes(data)
        self.shell("ffmpeg -i o.mka -c copy a.opus")
        level = re.search(r"1000.0 Hz +(\S+)", self.tool("a.opus").stdout)[1]
        self.assertAlmostEqual(float(level), 20 * np.log10(1 / 8) - 13, delta=0.2)

    def test_ac3_is_compressed_only_for_whisper(self):
        """Each frame is given a dynrng word of -12 dB, which takes the place of some padding."""
        self.shell("ffmpeg -f lavfi -i sine=1000:r=48000:d=0.5 -b:a 640k plain.ac3")
        frames = np.fromfile(self.dir / "plain.ac3", np.uint8).reshape(-1, 2560)
        bits = np.unpackbits(frames, axis=1)
        # In mono, bit 67 is the first block's dynrnge.
        bits[:, 76:-24] = bits[:, 68:-32].copy()
        bits[:, 67:76] = [1, 1, 1, 0, 0, 0, 0, 0, 0]
        frames = np.packbits(bits, axis=1)
        crc = np.zeros(len(frames), np.uint16)
        for column in bits.T[16:-16]:
            crc = np.uint16((crc << 1) ^ ((crc >> 15) ^ column) * 0x8005)
        frames[:, -2], frames[:, -1] = crc >> 8, crc & 255
        frames.tofile(self.dir / "a.ac3")
        self.assert_reads(self.ffmpeg("plain.ac3")[1], "a.ac3")
        self.tool("preset=whisper", "a.ac3", "plain.ac3", "-o", "{}.npy")
        compressed, plain = (np.load(self.dir / f"{name}.npy")[20].max() for name in ("a", "plain"))
        self.assertAlmostEqual(compressed - plain, 20 * np.log10(1 / 4), delta=0.01)

    def test_a_pipe_gives_what_it_gives_ffmpeg(self):
        self.noise(2)
        for kind in ("mp3", "flac", "wav", "mpegts", "ogg"):
            with self.subTest(kind):
                self.shell(f"ffmpeg -i in.wav -f {kind} - | cat >streamed")
                audio = self.ffmpeg("streamed")[1]
                self.assert_reads(audio, "streamed")
                done = self.shell(f"gst-radix2 <(cat streamed) {' '.join(RAW)} -o out.npy")
                self.assertEqual(done.stderr, "")
                self.assert_holds(audio)

    def test_a_broadcast_begins_at_0_and_a_gap_keeps_its_length(self):
        self.shell(
            "ffmpeg -f lavfi -i sine=d=4 -af \"aselect='not(between(t,1,2.99))'\" -c:a flac "
            "gap.mka -c:a mp2 a.ts"
        )
        for name, times in (("a.ts", [0, 1, 2, 3]), ("gap.mka", [0, 3])):
            self.tool(name, "interval=1s", "bands=1", "frame-size=4096", "--end=3.9", "-o", "a.csv")
            rows = np.loadtxt(self.dir / "a.csv", delimiter=",", skiprows=1)
            np.testing.assert_allclose(rows[:, 0], times, atol=0.03)

    def test_frames_without_times_make_no_gaps(self):
        self.noise(10)
        self.shell("ffmpeg -i in.wav -c:a alac a.m4a -b:a 32k a.wma && mkvmerge -q a.m4a -o a.mka")
        for name in ("a.mka", "a.wma"):
            audio = self.ffmpeg(name)[1]
            self.assert_reads(audio, name)
            self.assert_reads(audio[4 * 44100:8 * 44100], name, "--start=4", "--end=8")

    def test_audio_beyond_the_headers_length_is_read_and_tags_are_not(self):
        self.noise(4)
        audio, whole = self.ffmpeg("in.wav")[1], (self.dir / "in.wav").read_bytes()
        tags = b"LIST" + (99996).to_bytes(4, "little") + b"INFO" + bytes(99992)
        for data in (whole[:40] + (400000).to_bytes(4, "little") + whole[44:], whole + tags,
                     whole + bytes(1000)):
            (self.dir / "a.wav").write_bytes(data)
            self.assert_reads(audio, "a.wav")
            self.shell(f"cat a.wav | gst-radix2 - {' '.join(RAW)} -o out.npy || [ $? = 141 ]")
            self.assert_holds(audio)

    def test_a_length_that_ends_within_a_frame_costs_only_that_frame(self):
        self.noise(4)
        whole = (self.dir / "in.wav").read_bytes()
        (self.dir / "a.wav").write_bytes(whole[:40] + (400003).to_bytes(4, "little") + whole[44:])
        self.tool("a.wav", *RAW, "-o", "out.npy")
        self.assert_holds(np.delete(self.ffmpeg("in.wav")[1], 100000, 0))

    def test_aiff_ends_with_its_chunk_whatever_its_count_of_frames(self):
        self.noise(1)
        self.shell("ffmpeg -i in.wav -write_id3v2 1 -metadata title=zzzzzzzz a.aiff")
        audio, whole = self.ffmpeg("in.wav")[1], (self.dir / "a.aiff").read_bytes()
        count, size = whole.index(b"COMM") + 10, whole.index(b"SSND") + 4
        for excess in (4, -4, -1000):
            data = bytearray(whole)
            struct.pack_into(">I", data, count, len(audio) + excess)
            (self.dir / "a.aiff").write_bytes(data)
            self.assert_reads(audio, "a.aiff")
            self.shell(f"cat a.aiff | gst-radix2 - {' '.join(RAW)} -o out.npy")
            self.assert_holds(audio)
        # A writer that was killed leaves the lengths of an earlier moment, and no tag.
        data = bytearray(whole[:whole.rindex(b"ID3 ")])
        for at, value in ((4, size + 4004), (count, 1000), (size, 4008)):
            struct.pack_into(">I", data, at, value)
        (self.dir / "a.aiff").write_bytes(data)
        self.assert_reads(audio, "a.aiff")

    @exhaustive
    def test_a_stream_goes_on_past_its_placeholder(self):
        """Over 2 GiB of silence, which a file holds as a hole, and then a second of a tone."""
        rate, seconds = 384000, 710
        tone = np.int32(2 ** 30 * np.sin(np.arange(rate) * np.pi / 192)).repeat(2)
        for kind, order in (("wav", "<i4"), ("aiff", ">i4")):
            self.shell(f"true | sox -t s32 -r {rate} -c 2 - -t {kind} - | cat >long")
            with open(self.dir / "long", "r+b") as file:
                file.seek(seconds * rate * 8, 2)
                file.write(tone.astype(order).tobytes())
            for line in ["gst-radix2 long"] + ["cat long | gst-radix2 -"] * (kind == "wav"):
                done = self.shell(f"{line} --start {seconds}")
                self.assertRegex(done.stdout, r"of 1\.00 s")
                self.assertEqual((peaks(done.stdout), done.stderr), ([1000], ""))

    def test_a_broadcast_goes_on_after_a_stretch_of_zeros(self):
        self.noise(6)
        self.shell("ffmpeg -i in.wav a.ts")
        whole = (self.dir / "a.ts").read_bytes()
        half = len(whole) // 376 * 188
        (self.dir / "a.ts").write_bytes(whole[:half] + bytes(282000) + whole[half:])
        self.assertRegex(self.tool("a.ts").stdout, r"of (5\.9|6\.0)\d s")

    def test_a_tag_is_no_damage_and_a_late_index_is_named(self):
        self.noise(6)
        self.shell("ffmpeg -i in.wav a.wv a.m4a")
        with open(self.dir / "a.wv", "ab") as file:
            file.write(b"TAG" + bytes(125))
        self.assert_reads(self.ffmpeg("in.wav")[1], "a.wv")
        done = self.shell("cat a.m4a | gst-radix2 -", succeeds=False)
        self.assertRegex(done.stderr, r"\A.*needs seeking.*\n\Z")

    @exhaustive
    def test_only_a_file_that_is_cut_short_is_called_truncated(self):
        self.noise(3)
        names = "a.wav a.au a.w64 a.aiff a.caf a.flac a.ogg a.mp3 a.mka a.wv"
        self.shell(f"ffmpeg -i in.wav {names} -rf64 always rf64.wav -movflags faststart a.m4a")
        for name in (*names.split(), "rf64.wav", "a.m4a"):
            with self.subTest(name):
                self.assertEqual(self.tool(name).stderr, "")
                whole = (self.dir / name).read_bytes()
                (self.dir / name).write_bytes(whole[: len(whole) // 2])
                done = self.tool(name)
                self.assertIn("truncated", done.stderr)
                self.assertRegex(done.stdout, r"of 1\.\d\d s")
        self.shell(
            "ffmpeg -f lavfi -i testsrc=d=9:s=32x32:r=2 -i in.wav v.mkv v.mp4 v.avi v.ts v.wmv"
        )
        for kind in ("wav", "aiff", "au"):
            self.shell(
                f"sox in.wav -t s16 - | sox -t s16 -r 44100 -c 2 - -t {kind} - | cat >p.{kind}"
            )
        self.assertEqual(self.shell("gst-radix2 v.* p.*").stderr, "")

    def test_tracks_count_in_the_containers_order(self):
        self.shell(
            "ffmpeg -f lavfi -i sine=500:d=1 -f lavfi -i sine=900:d=1 -f lavfi -i sine=1300:d=1 "
            "-map 0 -map 1 -map 2 a.ogg"
        )
        found = [peaks(self.tool("a.ogg", "--track", track).stdout)[0] for track in "123"]
        self.assertEqual(found, [500, 900, 1300])

    def test_encrypted_audio_is_named(self):
        key = "00112233445566778899aabbccddeeff"
        self.shell(
            "ffmpeg -f lavfi -i sine=d=1 -encryption_scheme cenc-aes-ctr "
            f"-encryption_key {key} -encryption_kid {key} a.m4a"
        )
        self.assertEqual(
            self.tool("a.m4a", succeeds=False).stderr, "gst-radix2: a.m4a: it is encrypted\n"
        )

    def test_whispers_features_are_those_of_its_own_loading(self):
        speech, music = SOUNDS / "audio-channel-front-left.oga", SOUNDS / "complete.oga"
        self.shell(
            f"ffmpeg -i {speech} -ar 8000 phone.wav && ffmpeg -i {music} music.wav && "
            f"ffmpeg -i {speech} -i {music} -filter_complex "
            "'amerge,pan=5.1|FL=c1|FR=c2|FC=c0|LFE=c1|BL=c0|BR=c2' six.flac && "
            "ffmpeg -i six.flac -af 'pan=FC+LFE|c0=c2|c1=c3' pair.wav "
            "-af 'channelmap=0|1|2|3|4|5:5.1(side)' -c:a pcm_s16le film.mov"
        )
        put_in_film_order(self.dir / "film.mov")
        for name in ("phone.wav", "music.wav", "six.flac", "pair.wav", "film.mov"):
            with self.subTest(name):
                audio = self.ffmpeg(name, "-af", "aresample=16000:ochl=mono:osf=s32")[1][:, 0]
                self.tool("preset=whisper", name, "-o", "a.npy")
                x = np.load(self.dir / "a.npy")[:-1, 0] / 10
                self.assert_close(
                    (np.maximum(x, x.max() - 8) + 4) / 4, frontends.whisper(audio, 80), 1e-3
                )
                whispers = subprocess.run(
                    f"ffmpeg -i {name} -f s16le -ac 1 -ar 16000 -".split(),
                    cwd=self.dir,
                    capture_output=True,
                    check=True,
                ).stdout
                self.assertEqual(len(x), len(whispers) // 2 // 160)


if __name__ == "__main__":
    unittest.main()
