# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's programs in C, Python and GJS, and the GTK player on a display of its own."""
import os
import re
import subprocess
import sys
import time
import unittest

import numpy as np
from scipy.io import wavfile

from common import BUILD, ROOT, Case, Gst, need_programs

PRINTED = "-1.9 dBFS, 30 bands\n"


def program(language, page="embedding"):
    return re.search(f"(?s)```{language}\n(.*?)```", (ROOT / f"docs/{page}.md").read_text())[1]


class Tutorial(Case):
    def check(self, *command):
        """A second of 917 Hz, played to no device, lights the 18th of the 32 bands."""
        wavfile.write(self.dir / "a.wav", 48000, np.float32(np.sin(np.arange(48000) * 0.12) / 2))
        Gst.init(None)
        sinks = Gst.ElementFactory.list_get_elements(
            Gst.ELEMENT_FACTORY_TYPE_SINK, Gst.Rank.MARGINAL)
        env = {"GST_PLUGIN_FEATURE_RANK": ",".join(f"{sink.get_name()}:NONE" for sink in sinks)}
        lines = self.run_program(*command, "a.wav", **env).stdout.splitlines()
        self.assertEqual((len(lines), {len(line) for line in lines}), (60, {33}))
        self.assertRegex(lines[30], r"^ {15}.{2}@.{2} {12}\|$")
        self.assertIn("not found", self.run_program(*command, "none.wav", **env).stderr)

    def test_c(self):
        (self.dir / "bars.c").write_text(program("c", "tutorial"))
        line = re.search("cc bars.c .*", (ROOT / "docs/tutorial.md").read_text())[0]
        self.run_program("sh", "-c", line + " -Wall -Werror")
        self.check("./bars")

    def test_python(self):
        (self.dir / "bars.py").write_text(program("python", "tutorial"))
        self.check(sys.executable, "bars.py")


class Manual(Case):
    def test_python_and_its_trap(self):
        self.assertEqual(self.run_program(sys.executable, "-c", program("python")).stdout, PRINTED)
        trap = program("python") + 'analyser.set_property("measures", "level+onset")'
        self.assertIn(
            "TypeError", self.run_program(sys.executable, "-c", trap, succeeds=False).stderr
        )

    def test_gjs_and_its_traps(self):
        def gjs(text):
            (self.dir / "a.js").write_text(text)
            return self.run_program("gjs", "a.js").stdout

        self.assertEqual(gjs(program("js")), PRINTED)
        more = (
            program("js").replace("multi-channel=true", "multi-channel=true message-format=bytes")
            + """
            print(new Float32Array(result.get_value('magnitude').toArray().buffer).length);
            try { result.get_value('sample-peak'); } catch (error) { print('unreadable'); }
            analyser.measures = 'level+onset';
            print(analyser.measures);
            analyser.measures = 2 ** 31 + 1;
            print(analyser.measures >>> 0);
            Gst.util_set_object_arg(analyser, 'measures', 'thd-n');
            print(analyser.measures >>> 0);"""
        )
        self.assertEqual(gjs(more), PRINTED + "30\nunreadable\n0\n2147483649\n2147483648\n")


class Player(Case):
    def start(self, *command, **options):
        process = self.enterContext(subprocess.Popen(command, cwd=self.dir, text=True, **options))
        self.addCleanup(process.terminate)
        return process

    def setUp(self):
        super().setUp()
        need_programs("Xvfb", "xdotool", "pulseaudio", BUILD / "tests/examples/player")
        # Otherwise it resets each time that xdotool leaves, and drops a player that is connecting.
        # With -r, a key that a busy machine is slow to release does not repeat.
        server = self.start(
            *"Xvfb -noreset -r -displayfd 1 -screen 0 640x360x24 -nolisten tcp".split(),
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
        )
        self.env = {
            "DISPLAY": ":" + server.stdout.readline().strip(),
            "GSK_RENDERER": "cairo",
            "GDK_BACKEND": "x11",
            "GTK_A11Y": "none",
            "HOME": str(self.dir),
            "GSETTINGS_BACKEND": "memory",
            "XDG_RUNTIME_DIR": str(self.dir),
            "PULSE_SERVER": f"unix:{self.dir}/socket",
        }
        self.start(
            "pulseaudio", "-n", "--exit-idle-time=-1", "-L", "module-null-sink", "-L",
            f"module-native-protocol-unix socket={self.dir}/socket auth-anonymous=1",
            env={**os.environ, **self.env}, stderr=subprocess.DEVNULL,
        )
        self.wait_for((self.dir / "socket").exists)

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not (value := condition()):
            self.assertLess(time.monotonic(), deadline, "it never came")
            time.sleep(0.05)
        return value

    def xdotool(self, *words):
        return subprocess.run(
            ["xdotool", *words], env={**os.environ, **self.env}, capture_output=True, text=True
        ).stdout.strip()

    def film(self, frames):
        self.run_program(
            *"ffmpeg -y -f x11grab -draw_mouse 0 -framerate 25 -i".split(), self.env["DISPLAY"],
            *f"-frames:v {frames} -pix_fmt rgb24 -f rawvideo film".split(),
        )
        return np.fromfile(self.dir / "film", np.uint8).reshape(-1, 360, 640, 3)

    def play(self, sink):
        """Returns the player and its window, once it has found the tempo."""
        seconds = np.arange(120 * 16000) / 16000
        audio = np.sin(2000 * np.pi * seconds) * (0.3 + np.exp(-30 * (seconds % 0.5))) / 50
        audio += (
            np.random.default_rng(1).normal(size=len(audio)) * np.exp(-90 * (seconds % 0.5)) / 99
        )
        wavfile.write(self.dir / "a.wav", 16000, np.float32(audio))
        player = self.start(BUILD / "tests/examples/player", "a.wav", sink,
                            env={**os.environ, **self.env}, stderr=subprocess.PIPE)
        return player, self.wait_for(lambda: self.xdotool("search", "--name", "120 BPM"))

    def toggle_pause(self):
        # Not a click. After a layout GTK 4.8 makes up a motion event from the buttons' present
        # state, and cancels a click whose release is still in its queue.
        self.xdotool("mousemove", "30", "343", "key", "space")

    def pause(self):
        self.toggle_pause()
        self.wait_for(lambda: not np.ptp(self.film(15)[:, :300], axis=0).any())

    def test_it_draws_flashes_and_pauses(self):
        player, _ = self.play("pulsesink")
        film = self.film(50)
        self.assertGreater(np.ptp(film[:, 2, 2, 0]), 40, "the flash")
        bars = (film[:, :300, :590, 2] == 255).sum(1).max(0)
        self.assertAlmostEqual(
            bars.argmax() / 592, np.log(1000 / 30) / np.log(8000 / 30), delta=0.04
        )
        self.assertGreater(bars.max(), 220, "auto-gain")
        self.assertTrue((film[:, 290, 630, 1] > 200).all(), "the meter")
        self.pause()
        player.terminate()
        self.assertNotRegex(player.stderr.read(), "CRITICAL|GStreamer-WARNING")

    def test_it_pauses_and_seeks(self):
        # Not pulsesink, whose clock can freeze at a seek: see docs/embedding.md.
        player, window = self.play("fakesink sync=true")

        def position():
            minutes, rest = re.match(r"(\d):(\d+)", self.xdotool("getwindowname", window)).groups()
            return 60 * int(minutes) + int(rest)

        self.pause()
        self.assertLess(position(), 90)
        self.toggle_pause()
        # The slider acts on the press, so this click cannot be cancelled.
        self.xdotool("mousemove", "605", "343", "click", "1")
        self.wait_for(lambda: position() > 100)
        self.assertEqual(player.wait(60), 0)
        self.assertNotRegex(player.stderr.read(), "CRITICAL|GStreamer-WARNING")

    def test_it_reports_a_missing_file(self):
        done = self.run_program(
            BUILD / "tests/examples/player", "none.wav", "pulsesink", succeeds=False, **self.env
        )
        self.assertIn("not found", done.stderr)


if __name__ == "__main__":
    unittest.main()
