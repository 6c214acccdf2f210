# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 among other Unix tools: files, folders, pipes, signals and sound devices."""
import datetime
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import sys
import termios
import time
import unittest

import numpy as np

from common import BUILD, Case, built_with, exhaustive, need_programs

ENTER_SCREEN, LEAVE_SCREEN = "\033[?1049h\033[?25l\033[?7l", "\033[?7h\033[?25h\033[?1049l"


class Terminal:
    """The near end of a pseudo-terminal, whose far end is `line`."""

    def __init__(self):
        self.near, self.line = pty.openpty()
        self.seen = b""

    def resize(self, columns, rows):
        fcntl.ioctl(self.near, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def read(self, seconds):
        if not select.select([self.near], [], [], seconds)[0]:
            return False
        self.seen += os.read(self.near, 1 << 16)
        return True

    def frames(self):
        found = re.findall(r"(?s)\033\[H(.*?)\033\[J", self.seen.decode(errors="replace"))
        return [re.split(r"\033\[K\r+\n", frame) for frame in found]

    def await_frame(self, suits):
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            self.seen = self.seen[max(self.seen.rfind(b"\033[H"), 0):]
            self.read(1)
            for frame in filter(suits, self.frames()):
                return frame
        raise AssertionError(f"no such frame came: {self.seen[-2000:]}")

    def rest(self, tool):
        """All that is left to see, once the tool has ended."""
        while tool.poll() is None:
            self.read(0.02)
        while self.read(0.1):
            pass
        return self.seen.decode(errors="replace")


class Habits(Case):
    def setUp(self):
        super().setUp()
        self.shell("sox -R -r 8000 -n -b 16 a.wav synth 3 sine 1000 vol .5")

    def shell(self, line, **options):
        return self.run_program("bash", "-c", line, **options)

    def names(self, folder="."):
        top = self.dir / folder
        return sorted(str(path.relative_to(top)) for path in top.rglob("*") if path.is_file())

    def await_lines(self, name, count):
        for _ in range(600):
            if (self.dir / name).exists() and (self.dir / name).read_text().count("\n") >= count:
                return
            time.sleep(0.1)
        self.fail(f"{name} never had {count} lines")


class Files(Habits):
    def test_no_output_is_an_input_by_any_name(self):
        self.shell(
            "mv a.wav a.mp4; mkdir links; ln -s ../a.mp4 links/a.mp4; ln a.mp4 hard.csv; "
            "ln -s a.mp4 soft.csv"
        )
        before = (self.dir / "a.mp4").read_bytes()
        for words in (
            "links/a.mp4 -o {}.mp4",
            "a.mp4 -o links/a.mp4",
            "a.mp4 -o hard.csv",
            "a.mp4 -o soft.csv",
            "- -o a.mp4 <a.mp4",
            "a.mp4 -o - >>a.mp4",
        ):
            done = self.shell(f"gst-radix2 {words}", succeeds=False)
            self.assertEqual(done.returncode, 2, words)
            self.assertIn("replace an input", done.stderr)
        self.assertEqual((self.dir / "a.mp4").read_bytes(), before)

    def test_a_replaced_file_keeps_its_links_and_mode(self):
        self.shell(
            "mkdir d; echo old >d/real; chmod 640 d/real; ln -s d/real a.csv; "
            "ln -s d/new b.csv; gst-radix2 a.wav -o a.csv && gst-radix2 a.wav -o b.csv"
        )
        self.assertTrue((self.dir / "a.csv").is_symlink() and (self.dir / "b.csv").is_symlink())
        self.assertEqual((self.dir / "d/real").stat().st_mode & 0o777, 0o640)
        self.assertEqual((self.dir / "d/real").read_text(), (self.dir / "d/new").read_text())
        self.assertEqual(self.names("d"), ["new", "real"])

    @unittest.skipUnless(os.path.exists("/dev/full"), "needs /dev/full")
    def test_a_full_disk_is_named_and_leaves_the_older_file(self):
        for words in ("", "-o -", "--format png"):
            done = self.shell(f"gst-radix2 a.wav {words} >/dev/full", succeeds=False)
            self.assertRegex(
                done.stderr, "^gst-radix2: .*cannot write .*: No space left on device\n$"
            )
        for name in ("a.csv", "a.npy", "a.png", "a.webm"):
            (self.dir / name).write_text("older")
            done = self.shell(f"ulimit -f 4; gst-radix2 a.wav -o {name}", succeeds=False)
            self.assertIn(f"cannot write {name}: File too large", done.stderr)
            self.assertEqual((self.dir / name).read_text(), "older")
        self.assertEqual(len(self.names()), 5)

    def with_fault(self, fault, line, **options):
        if sys.platform != "linux":
            self.skipTest("needs LD_PRELOAD")
        preload = f"{os.environ.get('LD_PRELOAD', '')} {BUILD}/tests/check/libfaults.so"
        return self.shell(f"LD_PRELOAD='{preload}' RADIX2_FAULT={fault} {line}", **options)

    def test_a_quota_that_shows_only_at_closing_is_an_error(self):
        (self.dir / "old.csv").write_text("older")
        for output in ("old.csv", "new.npy", "- >>old.csv"):
            done = self.with_fault("quota", f"gst-radix2 a.wav -o {output}", succeeds=False)
            self.assertIn("quota exceeded", done.stderr)
            self.assertEqual(self.names(), ["a.wav", "old.csv"])
            self.assertTrue((self.dir / "old.csv").read_text().startswith("older"))

    def test_a_file_that_is_a_mount_point_is_overwritten(self):
        (self.dir / "a.csv").write_bytes(bytes(2 ** 20))
        self.with_fault("mounted", "gst-radix2 a.wav -o a.csv && gst-radix2 a.wav -o - | cmp a.csv")
        self.assertEqual(self.names(), ["a.csv", "a.wav"])

    def test_a_kill_leaves_nothing_behind(self):
        command = "gst-radix2 - interval=0 -o a.csv".split()
        with subprocess.Popen(command, cwd=self.dir, stdin=subprocess.PIPE) as tool:
            tool.stdin.write((self.dir / "a.wav").read_bytes()[:40] + b"\xff" * 4 + bytes(2**21))
            tool.stdin.flush()
            tool.kill()
        self.assertEqual(self.names(), ["a.wav"])


class Folders(Habits):
    def test_ctrl_c_leaves_no_short_output_for_a_resumed_batch_to_trust(self):
        command = "gst-radix2 -n - -o a.csv".split()
        with subprocess.Popen(command, cwd=self.dir, stdin=subprocess.PIPE) as tool:
            tool.stdin.write((self.dir / "a.wav").read_bytes()[:40] + b"\xff" * 4 + bytes(2**21))
            tool.stdin.flush()
            tool.send_signal(signal.SIGINT)
            self.assertEqual(tool.wait(60), -signal.SIGINT)
        self.assertEqual(self.names(), ["a.wav"])

    def test_a_folder_is_mirrored_and_resumed(self):
        self.shell(
            "mkdir -p in/x/y; cp a.wav in; cp a.wav in/x/y/b.c.wav; cp a.wav in/x/nameless; "
            "echo words >in/a.txt; echo words >in/README; gst-radix2 a.wav -o in/a.png; "
            "ln -s .. in/x/loop; mkfifo in/pipe; echo a.wav >in/a.m3u; "
            "echo '[playlist]' >in/a.pls; "
            "echo MThd >in/a.mid"
        )
        done = self.shell("gst-radix2 in/ -o out/{}.npy")
        self.assertEqual(done.stderr, "gst-radix2: skipped 7 file(s) that are not audio\n")
        self.assertEqual(self.names("out"), ["a.npy", "x/nameless.npy", "x/y/b.c.npy"])

        done = self.shell(
            "rm out/x/y/*; echo kept >out/a.npy; echo junk >in/bad.wav; "
            "gst-radix2 -n in -o out/{}.npy",
            succeeds=False,
        )
        self.assertRegex(
            done.stderr, "(?s)in/bad.wav: it is not audio.*skipped 2 .* exists.*1 of 2"
        )
        self.assertEqual((self.dir / "out/a.npy").read_text(), "kept\n")
        self.assertEqual(np.load(self.dir / "out/x/y/b.c.npy").shape[2], 1025)

    def test_many_files_are_spoken_for_in_order(self):
        self.shell("mkdir in; sox a.wav b.wav trim 0 .05")
        names = [f"in/{i:03}.wav" for i in range(300)]
        for name in names:
            os.link(self.dir / "b.wav", self.dir / name)
        lines = self.shell("gst-radix2 -j3 in").stdout.splitlines()
        self.assertEqual([line.split(":")[0] for line in lines if "mean spectrum" in line], names)


class Pipes(Habits):
    def test_standard_input_and_output_give_what_files_do(self):
        for kind in ("csv", "jsonl", "npy"):
            self.shell(
                f"gst-radix2 preset=meter a.wav -o a.{kind} && sox a.wav -t flac - | "
                f"gst-radix2 preset=meter - -o - --format {kind} | cmp - a.{kind}"
            )
        self.assertIn("standard input: mean", self.shell("gst-radix2 - <a.wav").stdout)

    def test_streams_are_written_to_and_never_replaced(self):
        self.shell("gst-radix2 a.wav -o a.csv && gst-radix2 a.wav -o a.npy && mkfifo fifo.npy")
        for line in (
            "echo kept >log; gst-radix2 -n a.wav -o /dev/stdout --format csv >>log && "
            "(echo kept; cat a.csv) | cmp log",
            "gst-radix2 a.wav -o fifo.npy & cmp fifo.npy a.npy && wait $! && test -p fifo.npy",
            "set -o pipefail; gst-radix2 a.wav -o >(cat) | cmp a.csv",
            "gst-radix2 a.wav a.wav -o /dev/null --format png && test -c /dev/null",
        ):
            self.assertEqual(self.shell(line).stderr, "", line)

    def test_live_rows_come_at_once_and_a_closed_pipe_ends_it_quietly(self):
        with subprocess.Popen(
            "gst-radix2 - bands=1 -o -".split(),
            cwd=self.dir,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as tool:
            tool.stdin.write((self.dir / "a.wav").read_bytes()[:40] + b"\xff" * 4 + bytes(2**18))
            self.assertEqual([tool.stdout.readline()[:4] for _ in range(2)], [b"time", b"0.00"])
            tool.stdout.close()
            with self.assertRaises(BrokenPipeError):
                while True:
                    tool.stdin.write(bytes(2**16))
            self.assertEqual((tool.wait(60), tool.stderr.read()), (-signal.SIGPIPE, b""))


class Devices(Habits):
    """On a PulseAudio server of its own, and with no other kind of device."""

    def setUp(self):
        super().setUp()
        others = [
            f"{name}{end}:0"
            for end in ("src", "sink")
            for name in ("alsa", "openal", "jackaudio", "oss", "oss4", "pipewire")
        ]
        others += [f"{name}deviceprovider:0" for name in ("alsa", "pipewire", "decklink")]
        self.env = {
            "PULSE_SERVER": f"unix:{self.dir}/socket",
            "HOME": str(self.dir),
            "XDG_RUNTIME_DIR": str(self.dir),
            "GST_PLUGIN_FEATURE_RANK": ",".join(others),
        }

    def start(self, *command, **options):
        process = subprocess.Popen(command, cwd=self.dir, env={**os.environ, **self.env}, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_a_missing_device_is_an_error(self):
        # ALSA is tried too, and has only a card that is not there.
        (self.dir / "alsa.conf").write_text("pcm.default { type hw card nonesuch }\n")
        self.env["ALSA_CONFIG_PATH"] = str(self.dir / "alsa.conf")
        self.env["GST_PLUGIN_FEATURE_RANK"] += ",alsasrc:256,alsasink:256"
        for words, reason in (("--play a.wav", "sound output"), ("--mic -o b.csv", "sound input")):
            done = self.shell(f"gst-radix2 {words}", succeeds=False, **self.env)
            self.assertRegex(done.stderr, rf"\Agst-radix2: .*{reason}\n\Z")
        self.assertEqual([name for name in self.names() if "csv" in name], [])

    def start_server(self, sink=""):
        """Its only input is a tone of 1 kHz."""
        need_programs("pulseaudio", "pactl")
        server = self.start(
            "env",
            "-u",
            "LD_PRELOAD",
            "pulseaudio",
            "-n",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            "-L",
            f"module-null-sink norewinds=1 {sink}",
            "-L",
            "module-sine frequency=1000",
            "-L",
            f"module-native-protocol-unix auth-anonymous=1 socket={self.dir}/socket",
            stderr=subprocess.DEVNULL,
        )
        self.shell("until [ -S socket ]; do sleep .1; done")
        return server

    def test_the_microphone_is_logged_as_it_comes(self):
        self.start_server()
        self.shell("gst-radix2 --mic preset=meter --end 2 -o two.csv", **self.env)
        rows = np.loadtxt(self.dir / "two.csv", delimiter=",", skiprows=1, ndmin=2)
        self.assertEqual((rows[0, 0], rows[:, 2:].max(0).argmax()), (0, 17))
        self.assertLess(rows[-1, 0], 2)
        done = self.shell("gst-radix2 --mic -o two.csv", succeeds=False, **self.env)
        self.assertIn("two.csv exists", done.stderr)

        tool = self.start(*"gst-radix2 --mic bands=1 -o log.csv".split())
        self.await_lines("log.csv", 4)
        tool.kill()
        tool.wait()
        self.assertRegex((self.dir / "log.csv").read_text(), r"^time,.*\n([\d.]+,0,.+\n){3,}$")

    def test_a_source_is_chosen_by_name_and_recorded_in_its_own_format(self):
        self.start_server("sink_name=plain rate=16000 channels=1")
        self.shell(
            "pactl load-module module-null-sink norewinds=1 sink_name=usb rate=96000 format=s24le "
            "channel_map=front-left,front-right,rear-left,rear-right "
            "sink_properties=device.description=Studio && "
            "pactl load-module module-sine sink=usb frequency=30000", LD_PRELOAD="", **self.env)
        self.assertEqual(
            sorted(self.shell("gst-radix2 --list-devices", **self.env).stdout.splitlines()),
            ["   Monitor of Studio  usb.monitor", "*  Monitor of Null Output  plain.monitor"])
        record = "gst-radix2 --mic --end .3 interval=1s measures=peak-frequency -o -"
        for words, form, hz in (
            ("", "Null Output: 16000 Hz, 16 bits, 1 channel", 1000),
            ("--device studio", "Studio: 96000 Hz, 24 bits, 4 channels", 30000),
        ):
            done = self.shell(f"{record} {words}", **self.env)
            self.assertIn(f"recording Monitor of {form}\n", done.stderr)
            self.assertAlmostEqual(float(done.stdout.split()[1].split(",")[2]), hz, delta=hz / 20)
        for name, cause in (("monitor", "more than one"), ("nonesuch", "no sound input is named")):
            done = self.shell(f"{record} --device {name}", succeeds=False, **self.env)
            self.assertIn(cause, done.stderr)

    @built_with("cairo")
    def test_what_was_heard_is_kept_when_the_server_goes_away(self):
        server = self.start_server()
        outputs = "-o a.npy", "-o a.png", "", "interval=15min bands=1 -o a.csv", "-o log.csv"
        tools = []
        for words in outputs:
            tools.append(self.start("gst-radix2", "--mic", *words.split(), text=True,
                                    stdout=subprocess.PIPE, stderr=subprocess.PIPE))
            self.await_audio(tools[-1])
        self.await_lines("log.csv", 4)
        server.kill()
        said = [tool.communicate(timeout=60) for tool in tools]
        self.assertEqual([tool.returncode for tool in tools], [1] * len(outputs))
        for _, errors in said:
            self.assertRegex(errors, r"microphone: it has failed: .* s that came before\n\Z")
        self.assertGreater(len(np.load(self.dir / "a.npy")), 0)
        self.assertEqual((self.dir / "a.png").read_bytes()[-8:-4], b"IEND")
        self.assertIn("Strongest", said[2][0])
        self.assertEqual((self.dir / "a.csv").read_text().count("\n"), 2)

    def start_on_terminal(self, words, columns, rows):
        terminal = Terminal()
        self.addCleanup(os.close, terminal.near)
        self.addCleanup(os.close, terminal.line)
        terminal.resize(columns, rows)
        return terminal, self.start("env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "LC_ALL=C",
                                    "gst-radix2", *words.split(), stdout=terminal.line)

    def test_bars_follow_the_terminals_size_and_ctrl_c_restores_it(self):
        self.start_server()
        terminal, tool = self.start_on_terminal("--mic --terminal", 80, 24)
        for columns, rows in ((80, 24), (50, 11)):
            terminal.resize(columns, rows)
            # The server's tone is at -6 dB, and the scale runs from -90 to 0.
            top = round((rows - 2) * 6 / 90) + 1
            frame = terminal.await_frame(
                lambda lines, rows=rows, top=top: len(lines) == rows and "#" in lines[top + 1]
                and lines[top + 1].count("#") < 4)
            self.assertEqual({len(line) for line in frame[1:-1]}, {columns - 1})
            share = np.log(1000 / 30) / np.log(16000 / 30)
            self.assertAlmostEqual(frame[top + 1].index("#"), 5 + share * (columns - 6), delta=2.5)
        tool.send_signal(signal.SIGINT)
        self.assertTrue(terminal.rest(tool).endswith(LEAVE_SCREEN))
        self.assertEqual(tool.returncode, -signal.SIGINT)

    def test_playing_without_a_display_shows_bars_and_measures(self):
        self.start_server()
        words = "--play a.wav --end .5 measures=+sample-peak"
        terminal, tool = self.start_on_terminal(words, 60, 9)
        seen = terminal.rest(tool)
        self.assertEqual(tool.returncode, 0)
        self.assertTrue(seen.startswith(ENTER_SCREEN) and seen.endswith(LEAVE_SCREEN))
        self.assertRegex(terminal.frames()[0][0], r"^0:00  sample-peak -[56]\.\d  a\.wav")

    def await_audio(self, tool):
        """Until the server records for it. With ASan preloaded, pactl hangs as it loads."""
        self.shell(f"until pactl list source-outputs | grep -q 'id = \"{tool.pid}\"'; "
                   "do sleep .05; done", LD_PRELOAD="", **self.env)

    @exhaustive
    def test_lost_audio_is_a_gap_and_the_clock_stays_right(self):
        server = self.start_server()
        self.env["TZ"] = "XYZ-5:30"
        tool = self.start(*"gst-radix2 --mic --wall-clock bands=1 -o log.csv".split(),
                          stderr=subprocess.PIPE, text=True)
        self.await_lines("log.csv", 10)
        began = time.time()
        tool.send_signal(signal.SIGSTOP)
        time.sleep(3)
        tool.send_signal(signal.SIGCONT)
        self.await_lines("log.csv", 60)
        ended = time.time()
        server.kill()
        self.assertRegex(tool.communicate(timeout=60)[1], r"warning: [\d.]+ s of audio are missing")
        header, *rows = [line.split(",") for line in (self.dir / "log.csv").read_text().split()]
        self.assertEqual((header[-1], rows[0][-1][-6:]), ("clock", "+05:30"))
        times = np.array([row[0] for row in rows], float)
        clocks = np.array([datetime.datetime.fromisoformat(row[-1]).timestamp() for row in rows])
        self.assertGreater(np.diff(times).max(), 1)
        self.assertLess(np.ptp(clocks[5:] - times[5:]), 0.5)
        self.assertTrue(clocks[0] < began and abs(clocks[-1] - ended) < 1.5, (clocks, ended))


if __name__ == "__main__":
    unittest.main()
