# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 on a PipeWire of its own, alone and through pipewire-pulse."""
import signal
import subprocess
import unittest

import numpy as np

import test_devices
from common import Gst, built_with, manual_line, need_programs

AUX = [f"AUX{i}" for i in range(8)]


class Server:
    """Its default input has a tone of 1 kHz, and its default output plays one of 2 kHz."""

    def setUp(self):
        super().setUp()
        need_programs("pipewire", "pipewire-pulse", "wireplumber", "dbus-daemon", "pactl")
        Gst.init(None)
        if not Gst.ElementFactory.find("pipewiresrc"):
            self.skipTest("needs pipewiresrc")
        bus = f"unix:path={self.dir}/bus"
        ranks = self.env["GST_PLUGIN_FEATURE_RANK"].split(",")
        self.env.update(
            PULSE_SERVER=f"unix:{self.dir}/pulse/native", PIPEWIRE_RUNTIME_DIR=str(self.dir),
            XDG_STATE_HOME=str(self.dir), XDG_CONFIG_HOME=str(self.dir),
            DBUS_SESSION_BUS_ADDRESS=bus, DBUS_SYSTEM_BUS_ADDRESS=bus,
            GST_PLUGIN_FEATURE_RANK=",".join(each for each in ranks if "pipewire" not in each))
        # The machine's own cards stay out of it.
        (self.dir / "wireplumber/main.lua.d").mkdir(parents=True)
        (self.dir / "wireplumber/main.lua.d/60-no-cards.lua").write_text(
            "alsa_monitor.enabled = false\n")
        self.serve("dbus-daemon", "--session", "--nofork", f"--address={bus}", until="[ -S bus ]")
        self.server = self.serve("pipewire", until="[ -S pipewire-0 ]")
        self.serve("wireplumber", until="pw-metadata | grep -q Found")
        self.add_source("mic", 1000, "MONO", "priority.session=3000")
        self.add_source("speakers", 2000, "FL,FR", kind="Sink")
        self.await_line("pw-metadata | grep -q 'source.*mic' && pw-metadata | grep -q speakers")

    def await_line(self, line):
        self.shell(f"until {line}; do sleep .05; done", **self.env)

    def serve(self, *command, until):
        process = self.start(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.await_line(until)
        return process

    def add_source(self, name, hz, channels="FL,FR", more="", kind="Source/Virtual"):
        """Each further channel's tone is 100 Hz higher, if there are more than two."""
        names = channels.split(",")
        tones = " ".join(f"sine {hz + 100 * i * (len(names) > 2)}" for i in range(len(names)))
        self.shell(
            f"sox -r 8000 -c {len(names)} -n -b 16 {name}.wav synth 120 {tones} vol .5 && pw-cli "
            f"create-node adapter '{{factory.name=support.null-audio-sink node.name={name} {more} "
            f"media.class=Audio/{kind} object.linger=true audio.position=[{channels}]}}'",
            **self.env)
        self.serve("pw-play", "--target=0", "-P", f"{{node.name=to-{name}}}",
                   f"--channel-map={channels}", f"{name}.wav", until="true")
        for each in names:
            port = "playback" if kind == "Sink" else "input"
            self.await_line(f"pw-link to-{name}:output_{each} {name}:{port}_{each}")
        return name, f"pw-cli destroy {name}"

    def test_the_default_input_and_what_is_playing_are_recorded(self):
        self.assertEqual(self.heard(), 1000)
        self.assertEqual(self.heard("--device @DEFAULT_MONITOR@"), 2000)
        self.assertRegex(self.shell("gst-radix2 --list-devices", **self.env).stdout,
                         r"(?m)^\* .* mic$")

    def test_a_loopback_is_recorded(self):
        self.serve("pw-loopback", "--playback-props=media.class=Audio/Source node.name=loop",
                   until="pw-link -o | grep -q loop:")
        self.assertEqual(self.heard("--device loop"), 1000)

    def test_eight_aux_channels_are_recorded_as_they_are(self):
        self.add_source("pro", 500, ",".join(AUX))
        self.shell("gst-radix2 --mic --device pro --end 1 interval=-1 multi-channel=true "
                   "measures=peak-frequency -o a.npy", **self.env)
        np.testing.assert_allclose(np.load(self.dir / "a.npy")[-1, :, 0], range(500, 1300, 100),
                                   atol=20)

    def test_an_unplugged_input_ends_the_recording(self):
        self.check_that_an_unplugged_input_ends_the_recording()

    def test_a_recording_ends_with_the_server(self):
        tool = self.start(*"gst-radix2 --mic bands=1 -o a.csv".split(), stderr=subprocess.PIPE)
        self.await_lines("a.csv", 4)
        self.server.kill()
        self.assertIn(b"s that came before", tool.communicate(timeout=60)[1])
        self.assertEqual(tool.returncode, 1)

    def test_the_manuals_line_shows_what_is_playing(self):
        source = manual_line(f"gst-launch-1.0 {self.element}").split(" ! radix2vis")[0]
        self.shell(source.replace(self.element, f"{self.element} num-buffers=50") +
                   " ! radix2spectrum measures=peak-frequency interval=-1 ! radix2enc format=npy"
                   " ! filesink location=a.npy", **self.env)
        self.assertAlmostEqual(np.load(self.dir / "a.npy")[-1, 0, 0], 2000, delta=20)


class Alone(Server, test_devices.Desktop):
    element = "pipewiresrc"


class ThroughPulse(Server, test_devices.Desktop):
    element = "pulsesrc"

    def setUp(self):
        super().setUp()
        self.pulse = self.serve("pipewire-pulse", until="pactl info | grep -q 'Source: mic'")

    @built_with("cairo")
    def test_playing_ends_with_its_server(self):
        self.check_that_playing_ends_with(self.pulse, signal.SIGKILL, test_devices.SERVER_GONE)


if __name__ == "__main__":
    unittest.main()
