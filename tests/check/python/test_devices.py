# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 on a sound server and a terminal."""
import datetime
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time
import unittest

import numpy as np

from common import built_with, exhaustive, need_programs
from test_shell import ShellCase

ENTER_SCREEN, LEAVE_SCREEN = "\033[?1049h\033[?25l\033[?7l", "\033[?7h\033[?25h\033[?1049l"
# A server that dies as a stream starts can leave pulsesink waiting, with no error.
SERVER_GONE = "(has failed|did not answer)"


def catches(process, number):
    with open(f"/proc/{process.pid}/status") as status:
        return int(re.search(r"SigCgt:\s*(\w+)", status.read())[1], 16) >> (number - 1) & 1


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

    def await_frame(self, matches):
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            self.seen = self.seen[max(self.seen.rfind(b"\033[H"), 0):]
            self.read(1)
            for frame in filter(matches, self.frames()):
                return frame
        raise AssertionError(f"no such frame came: {self.seen[-2000:]}")

    def rest(self, tool):
        """All that is left to see, once the tool has ended."""
        deadline = time.monotonic() + 60
        while tool.poll() is None:
            self.read(0.02)
            assert time.monotonic() < deadline, "the tool goes on"
        while self.read(0.1):
            pass
        return self.seen.decode(errors="replace")


class Desktop(ShellCase):
    """With a PulseAudio server of its own, and no other kind of device."""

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

    def start_on_terminal(self, words, columns, rows, *env, **options):
        terminal = Terminal()
        self.addCleanup(os.close, terminal.near)
        self.addCleanup(os.close, terminal.line)
        terminal.resize(columns, rows)
        return terminal, self.start("env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "LC_ALL=C",
                                    "TERM=xterm", *env, "gst-radix2", *words.split(),
                                    stdout=terminal.line, **options)

    def add_source(self, name, hz, channels="front-left,front-right"):
        """Returns the ID of a new input that has a tone, and a line that unplugs it."""
        module = self.shell(
            f"pactl load-module module-null-sink norewinds=1 sink_name={name} "
            f"channel_map={channels} && pactl load-module module-sine sink={name} frequency={hz}",
            LD_PRELOAD="", **self.env).stdout.split()[0]
        return f"{name}.monitor", f"pactl unload-module {module}"

    def heard(self, words="", **env):
        """The frequency of the tone that the tool records."""
        done = self.shell(f"gst-radix2 --mic --end 1 interval=-1 measures=peak-frequency {words} "
                          "-o -", **self.env, **env)
        return round(float(done.stdout.split()[1].split(",")[2]), -2)

    def check_that_an_unplugged_input_ends_the_recording(self):
        name, unplug = self.add_source("usb", 3000)
        tool = self.start("gst-radix2", "--mic", "--device", name, "measures=peak-frequency", "-o",
                          "log.csv", stderr=subprocess.PIPE, text=True)
        self.await_lines("log.csv", 12)
        self.shell(unplug, LD_PRELOAD="", **self.env)
        self.assertRegex(tool.communicate(timeout=60)[1], r"s that came before\n\Z")
        self.assertEqual(tool.returncode, 1)
        heard = np.round(np.loadtxt(self.dir / "log.csv", delimiter=",", skiprows=1)[:, 2], -2)
        self.assertIn(3000, heard)
        self.assertNotIn(1000, heard)

    def check_that_playing_ends_with(self, server, number, cause):
        self.shell("sox -r 8000 -n long.wav synth 600 sine 1000 vol .1")
        terminal, bars = self.start_on_terminal("--play --terminal long.wav", 60, 9)
        window = self.start("env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "gst-radix2", "--play",
                            "long.wav", stderr=subprocess.PIPE, text=True)
        terminal.await_frame(lambda lines: lines[0].startswith("0:01"))
        # With ASan preloaded, pactl hangs as it loads.
        while not any("Corked: no" in stream and f'id = "{window.pid}"' in stream for stream in
                      self.shell("LC_ALL=C pactl list sink-inputs", LD_PRELOAD="", **self.env)
                      .stdout.split("Sink Input #")):
            self.assertIsNone(window.poll())
            terminal.read(0.05)
        server.send_signal(number)
        terminal.rest(bars)
        self.assertRegex(window.communicate(timeout=60)[1], rf"long.wav: .*{cause}.*\n\Z")
        self.assertEqual((bars.returncode, window.returncode), (1, 1))


class Devices(Desktop):
    def test_a_missing_device_is_an_error(self):
        # ALSA is tried too, and has only a card that is not there.
        (self.dir / "alsa.conf").write_text("pcm.default { type hw card nonesuch }\n")
        self.env["ALSA_CONFIG_PATH"] = str(self.dir / "alsa.conf")
        self.env["GST_PLUGIN_FEATURE_RANK"] += ",alsasrc:256,alsasink:256"
        for words, reason in (("--play a.wav", "sound output"), ("--mic -o b.csv", "sound input")):
            done = self.shell(f"gst-radix2 {words}", succeeds=False, **self.env)
            self.assertRegex(done.stderr, rf"\Agst-radix2: .*{reason}\n\Z")
        self.assertEqual([name for name in self.names() if "csv" in name], [])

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
            self.assertIn("recording", tools[-1].stderr.readline())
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

    def test_the_default_is_the_clients_and_what_is_playing_can_be_heard(self):
        self.start_server()
        name, _ = self.add_source("b", 3000)
        (self.dir / "client.conf").write_text(f"default-source = {name}\n")
        self.assertEqual(self.heard(PULSE_SOURCE=name), 3000)
        self.assertEqual(self.heard(PULSE_SOURCE="1"), 3000)
        self.assertEqual(self.heard(PULSE_CLIENTCONFIG=f"{self.dir}/client.conf"), 3000)
        self.shell("pactl set-default-sink null", LD_PRELOAD="", **self.env)
        self.assertEqual(self.heard("--device @DEFAULT_MONITOR@", PULSE_SOURCE=name), 1000)
        done = self.shell("gst-radix2 --mic", succeeds=False, PULSE_SOURCE="nonesuch", **self.env)
        self.assertIn("no sound input is named 'nonesuch'", done.stderr)

    def test_an_unplugged_input_ends_the_recording(self):
        self.start_server()
        self.check_that_an_unplugged_input_ends_the_recording()

    def test_channels_that_would_be_mixed_are_refused(self):
        self.start_server()
        name, _ = self.add_source("pro", 3000, "aux0,aux1,aux2")
        done = self.shell(f"gst-radix2 --mic --device {name}", succeeds=False, **self.env)
        self.assertIn("cannot ask for the channels aux0,aux1,aux2", done.stderr)

    @built_with("cairo")
    def test_playing_ends_with_its_server(self):
        self.check_that_playing_ends_with(self.start_server(), signal.SIGKILL, SERVER_GONE)

    def test_ctrl_c_ends_playing_with_no_error(self):
        self.start_server()
        self.shell("sox -r 8000 -n long.wav synth 600 sine 1000 vol .1")
        terminal, tool = self.start_on_terminal("--play long.wav", 60, 9, stderr=subprocess.PIPE)
        terminal.await_frame(lambda lines: True)
        tool.send_signal(signal.SIGINT)
        self.assertTrue(terminal.rest(tool).endswith(LEAVE_SCREEN))
        self.assertEqual((tool.communicate()[1], tool.returncode), (b"", -signal.SIGINT))

    def test_ctrl_z_stops_the_bars_only_if_a_shell_can_resume_them(self):
        self.start_server()
        terminal, tool = self.start_on_terminal("--mic --terminal", 80, 24, start_new_session=True)
        terminal.await_frame(lambda lines: lines[0].startswith("0:00"))
        tool.send_signal(signal.SIGTSTP)
        terminal.await_frame(lambda lines: lines[0].startswith("0:02"))

        terminal, tool = self.start_on_terminal("--mic --terminal", 80, 24, preexec_fn=os.setpgrp)
        for _ in range(2):
            terminal.seen = b""
            terminal.await_frame(lambda lines: catches(tool, signal.SIGTSTP))
            tool.send_signal(signal.SIGTSTP)
            while not os.waitpid(tool.pid, os.WUNTRACED | os.WNOHANG)[0]:
                terminal.read(0.02)
            while terminal.read(0.1):
                pass
            self.assertIn(LEAVE_SCREEN.encode(), terminal.seen)
            tool.send_signal(signal.SIGCONT)

    def test_a_signal_ends_bars_that_nobody_reads(self):
        self.start_server()
        terminal, tool = self.start_on_terminal("--mic --terminal", 1000, 500)
        terminal.read(60)
        tool.terminate()
        self.assertEqual(tool.wait(60), -signal.SIGTERM)

    @built_with("cairo")
    def test_a_dumb_terminal_gets_no_escape_sequences(self):
        self.start_server()
        for words, status in (("", 0), ("--terminal", 2)):
            terminal, tool = self.start_on_terminal(f"--play a.wav --end .3 {words}", 60, 9,
                                                    "TERM=dumb", stderr=subprocess.DEVNULL)
            self.assertEqual((terminal.rest(tool), tool.returncode), ("", status))

    @exhaustive
    @built_with("cairo")
    def test_nothing_waits_for_good_on_a_frozen_server(self):
        server = self.start_server()
        recording = self.start(*"gst-radix2 --mic bands=1 -o a.csv".split(), stderr=subprocess.PIPE)
        self.await_lines("a.csv", 4)
        self.addCleanup(server.send_signal, signal.SIGCONT)
        self.check_that_playing_ends_with(server, signal.SIGSTOP, "did not answer")
        self.assertIn(b"nothing came", recording.communicate(timeout=60)[1])
        opening = self.start("gst-radix2", "--mic", stderr=subprocess.DEVNULL)
        time.sleep(1)
        opening.terminate()
        self.assertEqual(opening.wait(15), -signal.SIGTERM)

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
