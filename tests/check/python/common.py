# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the Python tests share: running pipelines as a user would, in a scratch folder."""
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ["RADIX2_BUILD"])
os.environ["PATH"] = f"{BUILD}/tools{os.pathsep}{os.environ['PATH']}"
# sox seeds its dither and noise from the clock, unless it is told to repeat itself.
os.environ["SOX_OPTS"] = "-R"
# Under -R all Ogg files have one serial number. This gives a file its own, and no dither.
SOX_NEW_SERIAL = "SOX_OPTS=-D sox"
SOUNDS = Path("/usr/share/sounds/freedesktop/stereo")
# Which of cairo and FFmpeg the build is without.
LACKING = os.environ.get("RADIX2_LACKING", "").split()
# A test is skipped at the first command that names one of these, if it is not installed.
PROGRAMS = ("sox", "ffmpeg", "mkvmerge", "openssl", "localedef", "gjs", "fluidsynth", "praat")
DRAWS = r"radix2(scope|vis)|gst-radix2 .*((-o|--output) \S+\.|--format )(png|mp4|webm)|--play"
FOREVER = "interval=18446744073709551615"
# Under load, GStreamer 1.22's autopluggers stall now and then, whatever follows them. So the
# default tests name their decoders, and only the exhaustive ones use decodebin or playbin.
EXHAUSTIVE = "RADIX2_EXHAUSTIVE" in os.environ
DECODERS = {
    "wav": "wavparse", "aiff": "aiffparse", "flac": "flacparse ! flacdec",
    "oga": "oggdemux ! vorbisdec", "ogg": "oggdemux ! vorbisdec", "opus": "oggdemux ! opusdec",
    "mp3": "mpegaudioparse ! mpg123audiodec",
}


def decoded(path):
    """A pipeline that plays a file."""
    return f"filesrc location={path} ! {DECODERS[str(path).rsplit('.', 1)[1]]}"


def exhaustive(test):
    """Marks a test that is slow or needs an autoplugger. Its module runs once for each kind."""
    test.is_exhaustive = True
    return test


def built_with(part):
    """Marks a test, or a class of them, that needs "cairo" or "FFmpeg" in the build."""
    return unittest.skipIf(part in LACKING, f"needs a build with {part}")


def need_programs(*names):
    for name in names:
        if not shutil.which(name):
            raise unittest.SkipTest(f"needs {name}")


def need_for_video(line):
    """Not every GStreamer has the encoders for an .mp4."""
    Gst.init(None)
    for names in (("x264enc", "openh264enc"), ("avenc_aac", "fdkaacenc", "voaacenc")):
        if ".mp4" in line and not any(map(Gst.ElementFactory.find, names)):
            raise unittest.SkipTest(f"needs {' or '.join(names)}")


def need_for(line):
    """Skips the test if this command line needs something that a system may be without."""
    need_programs(*(name for name in PROGRAMS if re.search(rf"(^|[ (]){name} ", line)))
    if "cairo" in LACKING and re.search(DRAWS, line):
        raise unittest.SkipTest("needs a build with cairo")
    if str(SOUNDS) in line and not SOUNDS.is_dir():
        raise unittest.SkipTest(f"needs the recordings in {SOUNDS}")


def manual_line(start):
    """The line of the recipes that starts so."""
    text = (ROOT / "docs/recipes.md").read_text().replace("\\\n", "")
    return next(line for line in text.splitlines() if line.startswith(start))


def play(description, beforehand=None, once_playing=None):
    """The fields of a pipeline's spectrum messages, and the message that ended it."""
    Gst.init(None)
    pipeline = Gst.parse_launch(description)
    if beforehand:
        beforehand(pipeline)
    pipeline.set_state(Gst.State.PLAYING)
    if once_playing:
        once_playing(pipeline)
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
    results = []
    while (message := pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)) \
            .type == Gst.MessageType.ELEMENT:
        results.append(message.get_structure().copy())
    pipeline.set_state(Gst.State.NULL)
    return results, message


class Results:
    """The fields of spectrum messages, as arrays."""

    def __init__(self, messages):
        self.messages = messages

    def __getitem__(self, name):
        values = [message.get_value(name) for message in self.messages]
        if name in ("magnitude", "frequencies"):
            values = [np.frombuffer(value.get_data(), np.float32) for value in values]
        return np.array(values, float)


class Case(unittest.TestCase):
    def __init_subclass__(cls):
        super().__init_subclass__()
        for name, test in list(vars(cls).items()):
            if name.startswith("test") and hasattr(test, "is_exhaustive") != EXHAUSTIVE:
                delattr(cls, name)

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.dir = Path(folder.name)

    def run_program(self, *command, succeeds=True, **env):
        need_for(" ".join(map(str, command)))
        if not EXHAUSTIVE:
            self.assertIsNone(re.search("(decode|parse|play)bin", str(command)), command)
        done = subprocess.run(
            command, cwd=self.dir, env={**os.environ, **env}, timeout=120,
            capture_output=True, encoding="utf-8", errors="replace",
        )
        self.assertEqual(done.returncode == 0, succeeds, (command, done.stdout[:999], done.stderr))
        self.assertGreaterEqual(done.returncode, 0, "killed by a signal")
        return done

    def launch(self, pipeline, **env):
        """Plays a pipeline that must succeed."""
        return self.run_program("gst-launch-1.0", "-q", *shlex.split(pipeline), **env)

    def error_of(self, description):
        """Plays a pipeline that must fail. gst-launch 1.22.0 can miss an early error, and hang."""
        Gst.init(None)
        pipeline = Gst.parse_launch(description.replace("location=", f"location={self.dir}/"))
        pipeline.set_state(Gst.State.PLAYING)
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR
        end = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
        pipeline.set_state(Gst.State.NULL)
        self.assertEqual(end.type, Gst.MessageType.ERROR)
        return end.parse_error()[0].message

    def source(self, audio, rate):
        """A pipeline that plays an array of samples x channels."""
        audio = np.asarray(audio, np.float32).reshape(len(audio), -1)
        audio.astype("<f4").tofile(self.dir / "audio.raw")
        return (
            "filesrc location=audio.raw ! rawaudioparse pcm-format=f32le "
            f"sample-rate={rate} num-channels={audio.shape[1]}"
        )

    def analyse(self, source, properties="", **options):
        """Returns results x channels x bands."""
        self.launch(
            f"{source} ! radix2spectrum {properties} ! radix2enc format=npy "
            "! filesink location=out.npy", **options,
        )
        return np.load(self.dir / "out.npy")

    def messages(self, audio, rate, properties):
        """The messages for an array of mono samples; quick enough for hundreds of clips."""
        def feed(pipeline):
            source = pipeline.get_by_name("in")
            source.emit("push-buffer", Gst.Buffer.new_wrapped(np.float32(audio).tobytes()))
            source.emit("end-of-stream")

        results, end = play(
            "appsrc name=in format=time caps=audio/x-raw,format=F32LE,layout=interleaved,"
            f"channels=1,rate={rate} ! radix2spectrum {properties} output=both sync-messages=false "
            "message-format=bytes ! fakesink", once_playing=feed,
        )
        self.assertEqual(end.type, Gst.MessageType.EOS)
        return Results(results)

    def recording(self, name="audio-channel-front-left", rate=48000, channels=1):
        self.launch(
            f"{decoded(SOUNDS / f'{name}.oga')} ! audioconvert ! audioresample ! "
            f"audio/x-raw,format=F32LE,layout=interleaved,rate={rate},channels={channels} ! "
            "filesink location=decoded.raw"
        )
        return np.fromfile(self.dir / "decoded.raw", "<f4").reshape(-1, channels).astype(float)

    def assert_close(self, got, expected, tolerance):
        """Within a fraction of the largest expected value."""
        self.assertEqual(got.shape, expected.shape)
        self.assertLessEqual(np.abs(got - expected).max(), tolerance * np.abs(expected).max())
