# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 on files that are damaged, or that do not say all that it needs to know."""
import json
import re
import struct
import unittest

import numpy as np
from scipy.io import wavfile

from common import built_with, exhaustive
from reading import Reading, put_in_film_order

RATE = 48000
PEAKS = "measures=sample-peak", "interval=10ms"
ENCODE = "ffmpeg -i in.wav -fflags +bitexact"


class Damage(Reading):
    def setUp(self):
        super().setUp()
        self.noise(6, RATE)

    def spoil(self, name, share, count):
        """Overwrites that many bytes, in a copy whose name it returns."""
        data = bytearray((self.dir / name).read_bytes())
        at = int(share * len(data))
        data[at:at + count] = np.random.default_rng(4).bytes(count)
        (self.dir / f"bad-{name}").write_bytes(data)
        return f"bad-{name}"

    def rows(self, *words):
        """A peak for each 10 ms, and the warnings."""
        done = self.tool(*words, *PEAKS, "-o", "out.npy")
        return np.load(self.dir / "out.npy")[:, 0, 0], done.stderr

    def gap_in(self, warnings):
        length, start = re.search(r"(\S+) s of audio are missing at (\S+) s", warnings).groups()
        return float(start), float(start) + float(length)

    @exhaustive
    def test_a_loss_is_named_and_no_row_moves(self):
        names = {"a.ogg": 4, "a.opus": 4, "flac.oga": 4, "a.flac": 1, "a.tta": 1, "a.wv": 1,
                 "a.wma": 4000, "a.ts": 3000, "a.m4a": 3000, "a.mka": 3000}
        self.shell(f"{ENCODE} -cluster_time_limit 500 a.mka " + " ".join(list(names)[:-1]))
        for name, count in names.items():
            with self.subTest(name):
                whole, warnings = self.rows(name)
                self.assertEqual(warnings, "")
                rows, warnings = self.rows(self.spoil(name, 0.45, count))
                start, end = self.gap_in(warnings)
                self.assertTrue(1.5 < start < 3.5 and end < 4.5, warnings)
                self.assertEqual(len(rows), len(whole))
                self.assertEqual(set(rows[int(100 * start) + 1:int(100 * end)]), {-120})
                # Noise has other peaks a row later, by over 1 dB on average.
                self.assertLess(np.abs(rows - whole)[-100:-10].mean(), 0.3)

    def test_text_has_the_gap_that_the_warning_names(self):
        self.shell(f"{ENCODE} a.opus")
        name = self.spoil("a.opus", 0.45, 4)
        start, end = self.gap_in(self.tool(name).stderr)
        done = self.tool(name, *PEAKS, "--format=jsonl")
        self.assertEqual(self.gap_in(done.stderr), (start, end))
        times = np.array([json.loads(line)["time"] for line in done.stdout.splitlines()])
        last = np.diff(times).argmax()
        np.testing.assert_allclose(times[last:last + 2], [start, end], atol=0.011)

    @built_with("cairo")
    def test_a_picture_is_blank_in_the_gap(self):
        self.shell(f"{ENCODE} a.opus")
        name = self.spoil("a.opus", 0.45, 4)
        done = self.tool(name, "axes=false", "--size=600x20", "-o", "a.png")
        self.shell("ffmpeg -i a.png -pix_fmt gray -f rawvideo grey")
        blank = np.flatnonzero(np.fromfile(self.dir / "grey", np.uint8).reshape(20, 600)[10] < 20)
        np.testing.assert_allclose(blank[[0, -1]] / 100, self.gap_in(done.stderr), atol=0.05)

    @exhaustive
    def test_a_part_has_only_its_own_gaps(self):
        self.shell(f"{ENCODE} a.opus")
        name = self.spoil("a.opus", 0.45, 4)
        whole, warnings = self.rows(name)
        self.assertTrue(self.gap_in(warnings)[0] < 2.5 < self.gap_in(warnings)[1])
        rows, same = self.rows(name, "--start=2.5")
        np.testing.assert_array_equal(rows, whole[250:])
        self.assertEqual(same, warnings)
        self.assertEqual(self.rows(name, "--start=4")[1] + self.rows(name, "--end=1")[1], "")

    @exhaustive
    def test_damage_at_either_end_or_in_a_later_part_is_named(self):
        self.shell(f"{ENCODE} a.opus a.flac")
        rows, warnings = self.rows(self.spoil("a.opus", 0.1, 4))
        self.assertEqual((len(rows), self.gap_in(warnings)[0]), (600, 0))
        self.assertIn("damaged", self.rows(self.spoil("a.opus", 0.9, 4))[1])
        self.assertIn("damaged", self.rows(self.spoil("a.flac", 0.999, 4))[1])
        self.shell(f"cat a.opus {self.spoil('a.opus', 0.45, 4)} >chain.opus")
        rows, warnings = self.rows("chain.opus")
        self.assertEqual(len(rows), 1200)
        np.testing.assert_allclose(self.gap_in(warnings), [8, 9], atol=0.03)

    @exhaustive
    def test_a_pause_is_no_loss_but_a_skipped_block_is(self):
        self.shell(f"{ENCODE} -c:a libopus a.mka "
                   "-af 'asetpts=PTS+gte(T\\,3)/TB' -c:a flac pause.mka")
        self.assertEqual(self.tool("pause.mka").stderr, "")
        self.assertAlmostEqual(len(self.rows("pause.mka")[0]), 700, delta=1)
        for start, end, cause in ((3.2, 3.8, "no audio between"), (8, 9, "ends before --start")):
            done = self.tool("pause.mka", f"--start={start}", f"--end={end}", succeeds=False)
            self.assertIn(cause, done.stderr)
        places = self.shell("ffprobe -v error -show_entries packet=pos -of csv=p=0 a.mka").stdout
        data = bytearray((self.dir / "a.mka").read_bytes())
        # The block's ID, 0xA3, lies before its length of one or two bytes.
        at = int(re.findall(r"\d+", places)[100])
        data[data.index(0xA3, at - 3, at)] = 0xA9
        (self.dir / "a.mka").write_bytes(data)
        np.testing.assert_allclose(self.gap_in(self.tool("a.mka").stderr), [2, 2.02], atol=0.01)

    def test_ogg_that_has_lost_all_pages_but_the_last_says_so(self):
        self.shell(f"{ENCODE} a.ogg a.opus a.oga -af apad=whole_dur=14 late.opus")
        for name, kept in (("a.ogg", 1), ("a.opus", 1), ("a.oga", 1), ("late.opus", 3)):
            data = bytearray((self.dir / name).read_bytes())
            for page in list(re.finditer(b"OggS", data))[2:-kept]:
                data[page.start() + 100] ^= 1
            (self.dir / name).write_bytes(data)
            for line in (f"gst-radix2 {name}", f"cat {name} | gst-radix2 -"):
                self.assertRegex(self.shell(line).stderr, "damaged; this is the|missing", line)

    def test_a_loss_that_runs_to_the_end_is_named(self):
        self.shell(f"{ENCODE} a.ac3 a.eac3 a.ogg a.oga")
        for name in ("a.ac3", "a.eac3", "a.ogg", "a.oga"):
            data = np.fromfile(self.dir / name, np.uint8)
            if "ac3" in name:
                data[len(data) // 4 + 99::384] ^= 1
            data[:len(data) if "ac3" in name else -50].tofile(self.dir / f"bad-{name}")
            for line in (f"gst-radix2 bad-{name}", f"cat bad-{name} | gst-radix2 -"):
                self.assertIn("damaged; this is the", self.shell(line).stderr, line)

    def test_a_format_without_timestamps_gives_a_least_length(self):
        self.shell(f"{ENCODE} a.mp3")
        self.assertRegex(self.rows(self.spoil("a.mp3", 0.5, 3000))[1], r"at least .* at [23]\.")

    def test_many_gaps_are_not_all_listed_and_a_huge_one_is_not_filled(self):
        self.shell(
            "ffmpeg -i in.wav -c:a pcm_s16le -af 'asetpts=PTS+floor(4*T)/TB' many.mka "
            "-c:a pcm_s16le -af 'asetpts=PTS+gte(T\\,3)*4000/TB' far.mka"
        )
        self.assertRegex(self.rows("many.mka")[1], r"\A(.*missing.*\n){10}.*not listed\n\Z")
        rows, warnings = self.rows("far.mka")
        self.assertIn("the rows leave them out", warnings)
        self.assertAlmostEqual(len(rows), 600, delta=1)

    def test_frames_that_all_fail_their_checksums_are_an_error(self):
        self.shell(f"{ENCODE} a.ac3 a.eac3 a.tta")
        for name in ("a.ac3", "a.eac3", "a.tta"):
            data = np.fromfile(self.dir / name, np.uint8)
            data[300::384] ^= 0x55
            data.tofile(self.dir / name)
            self.assertRegex(self.tool(name, succeeds=False).stderr, r"\A.*CRC.*damaged\n\Z")


class Formats(Reading):
    def test_big_endian_wav_is_read_or_refused_by_name(self):
        self.noise(1)
        self.shell("sox in.wav -B a.wav && sox in.wav -B -b 24 -t wavpcm b.wav && "
                   "sox in.wav -B -e u-law c.wav")
        for name in ("a.wav", "b.wav"):
            self.assert_reads(self.ffmpeg("in.wav")[1], name)
        self.assertRegex(self.shell("cat c.wav | gst-radix2 -", succeeds=False).stderr,
                         "RIFX.* is not implemented")

    @exhaustive
    def test_a_header_that_only_gstreamer_takes_is_read(self):
        self.noise(1)
        self.shell("ffmpeg -i in.wav -f aiff - | cat >streamed.aiff")
        self.launch("filesrc location=in.wav ! wavparse ! wavenc ! apev2mux ! "
                    "filesink location=misnamed.mp3")
        for name in ("streamed.aiff", "misnamed.mp3"):
            self.assert_reads(self.ffmpeg("in.wav")[1], name)
            self.assertEqual(self.tool("--summary", "measures=rms", "-j8", *[name] * 99).stderr, "")

    @exhaustive
    def test_a_tag_in_front_or_an_unfinished_header_does_not_stop_a_sound_file(self):
        self.noise(1)
        self.shell("ffmpeg -i in.wav a.aiff a.m4a a.wv")
        aiff = (self.dir / "a.aiff").read_bytes()
        at = aiff.index(b"SSND") + 4
        files = {"zero.aiff": aiff[:at] + bytes(4) + aiff[at + 4:]}
        # FFmpeg's probe reads 1 MiB. An ID3 tag states its size in bytes of 7 bits.
        for name, size in (("in.wav", 80 << 14), ("a.wv", 80 << 14), ("a.m4a", 1 << 14)):
            tag = b"ID3\3\0\0" + bytes([0, size >> 14, 0, 0]) + bytes(size)
            files[f"tagged-{name}"] = tag + (self.dir / name).read_bytes()
        for name, data in files.items():
            (self.dir / name).write_bytes(data)
            done = self.tool("measures=rms", name)
            self.assertEqual(done.stderr, "", name)
            self.assertRegex(done.stdout, r"of (0.9|1.0)\d s\nrms +-2[0-2]", name)

    def test_an_mp3_stream_that_begins_amid_a_frame_is_no_guess(self):
        self.noise(2)
        self.shell("ffmpeg -i in.wav a.mp3 && tail -c +1001 a.mp3 >rip")
        self.assertEqual(self.tool("measures=rms", "rip").stderr, "")

    @exhaustive
    def test_raw_pcm_is_a_guess_or_refused_and_is_told_how_to_get_in(self):
        self.shell("sox -D -n -r 48000 -c 2 -b 16 -t raw tone synth 1 sine 1000 vol .5 && "
                   "cp tone tone.sw && head -c 9999 /dev/zero >zeros.raw && "
                   "sox -D -n -r 48000 -c 1 -b 16 -t raw hum synth 2 sine 100 vol .1")
        # FFmpeg takes the tone for a game's ADPCM, and GStreamer the hum for MP3.
        advice = r"raw PCM needs a header, as from (ffmpeg .*)\n"
        for name in ("tone", "tone.sw", "<(cat tone)", "hum"):
            self.assertRegex(self.shell(f"gst-radix2 {name}").stderr, f"only a guess; {advice}")
        line = re.search(advice, self.tool("zeros.raw", succeeds=False).stderr)[1]
        line = line.replace("RATE", "48000").replace("CHANNELS", "2").replace("FILE", "tone")
        self.assertRegex(self.shell(f"{line} | gst-radix2 -").stdout, r"1000.0 Hz +-6.0 dBFS")

    def test_gsm_in_aiff_is_whole(self):
        self.shell("sox -n -r 8000 -c 1 a.gsm synth 2 sine 500 vol .5")

        def chunk(name, body):
            return name + struct.pack(">I", len(body)) + body

        # The rate, 8000, is an 80-bit float.
        common = struct.pack(">HIHHQ", 1, 16000, 16, 0x400B, 0xFA << 56) + b"GSM \0\0"
        (self.dir / "a.aifc").write_bytes(chunk(b"FORM", (
            b"AIFC" + chunk(b"FVER", bytes.fromhex("a2805140")) + chunk(b"COMM", common)
            + chunk(b"SSND", bytes(8) + (self.dir / "a.gsm").read_bytes()))))
        self.assert_reads(self.ffmpeg("a.gsm")[1], "a.aifc")

    def test_audio_that_the_codec_refuses_gives_the_codecs_reason(self):
        self.noise(1)
        self.shell("ffmpeg -i in.wav -c:a alac -bsf:a noise=amount=1 -movflags faststart a.m4a")
        self.assertRegex(self.shell("cat a.m4a | gst-radix2 -", succeeds=False).stderr,
                         r"\A.*: FFmpeg cannot decode it: \w.*\n\Z")

    @exhaustive
    def test_a_format_that_nothing_decodes_is_named(self):
        header = b"ADIF" + bytes.fromhex("002b11000003c00008")
        (self.dir / "a.aac").write_bytes(header + bytes(9999))
        ranks = "faad:0,fdkaacdec:0,avdec_aac:0,avdec_aac_fixed:0,aacparse:0"
        done = self.tool("a.aac", succeeds=False, GST_PLUGIN_FEATURE_RANK=ranks)
        self.assertIn("no decoder for its format (audio/mpeg, adif)", done.stderr)


class Positions(Reading):
    """A 1 kHz sine of -20 dBFS in one channel of weight 1 is -23.01 LUFS."""

    def write(self, channels, mask=None):
        """Each channel in turn has the sine for 0.5 s."""
        tone = 0.1 * np.sin(2 * np.pi * np.arange(8000) / 16)
        wavfile.write(self.dir / "a.wav", 16000,
                      np.int16(32768 * np.kron(np.eye(channels), tone[:, None])))
        if mask is not None:
            plain = (self.dir / "a.wav").read_bytes()
            form = (b"\xfe\xff" + plain[22:36] + struct.pack("<HHI", 22, 16, mask)
                    + bytes.fromhex("0100000000001000800000aa00389b71"))
            body = b"WAVEfmt " + struct.pack("<I", len(form)) + form + plain[36:]
            (self.dir / "a.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)

    def assert_weighs(self, weights, name, *words, warning=r"\A\Z"):
        done = self.tool(name, "measures=lufs-m", "interval=100ms", *words, "-o", "a.npy")
        self.assertRegex(done.stderr, warning)
        got = 10 ** ((np.load(self.dir / "a.npy")[4::5, 0, 0] + 23.01) / 10)
        np.testing.assert_allclose(got, weights, atol=0.04)

    def test_every_position_is_weighed_as_bs_1770_says(self):
        side = 1.41
        for mask, weights in (
            (0x560F, [1, 1, 1, 0, side, side, 1, 1]),  # 5.1.2
            (0x2D63F, [1, 1, 1, 0, 1, 1, side, side, 1, 1, 1, 1]),  # 7.1.4
            (0x3FFFF, [1, 1, 1, 0, 1, 1, 1, 1, 1, side, side] + [1] * 7),  # All that WAV has
            (0xC, [1, 0]),
        ):
            with self.subTest(hex(mask)):
                self.write(len(weights), mask)
                self.assert_weighs(weights, "a.wav")
                self.assert_weighs(weights, "a.wav", "multi-channel=true")

    def test_channels_that_are_counted_keep_the_files_order(self):
        self.write(18, 0x3FFFF)
        self.assert_reads(wavfile.read(self.dir / "a.wav")[1] / 32768, "a.wav")

    def test_film_order_is_weighed_right_or_warned_of(self):
        self.write(6, 0x60F)
        self.shell("ffmpeg -i a.wav a.caf a.aiff -c:a pcm_s16le a.mov")
        for name in ("a.caf", "a.aiff", "a.mov"):
            put_in_film_order(self.dir / name)
            if "cannot tell which channel" not in self.tool(name, "measures=lufs-i").stderr:
                self.assert_weighs([1, 1, 1, 1.41, 1.41, 0], name)

    @exhaustive
    def test_a_guess_is_named_and_is_only_made_where_there_is_a_custom(self):
        for weights, warning in (
            ([1] * 3, "all alike"), ([1] * 7, "all alike"), ([1] * 12, "all alike"),
            ([1, 1, 1, 0, 1.41, 1.41], "taken as 5.1.*LFE is left out"),
        ):
            with self.subTest(len(weights)):
                self.write(len(weights))
                self.assert_weighs(weights, "a.wav", warning=warning)
                self.assertEqual(self.tool("a.wav", "preset=kaldi", "-o", "a.npy").stderr, "")
        self.write(3)
        self.assertIn("2.1, whose LFE", self.tool("a.wav", "preset=whisper", "-o", "a.npy").stderr)

    @exhaustive
    @built_with("cairo")
    def test_a_height_is_heard_in_a_video(self):
        self.write(4, 0x5003)
        self.tool("a.wav", "--size=32x32", "-o", "a.webm")
        rate, audio = self.ffmpeg("a.webm")
        self.assertGreater(np.abs(audio[int(1.1 * rate):int(1.4 * rate)]).max(), 0.03)


if __name__ == "__main__":
    unittest.main()
