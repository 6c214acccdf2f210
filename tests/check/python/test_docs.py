# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's launch lines run, its links lead somewhere, and its property tables are true."""
import os
import re
import unittest
from pathlib import Path

import gi
import numpy as np

from choices import choices
from common import LACKING, ROOT, SOUNDS, Case, exhaustive, need_for_video

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

MANUAL = Path(os.environ.get("RADIX2_MANUAL", ROOT))
PAGES = [MANUAL / "README.md", *(MANUAL / "docs" / page.name for page in ROOT.glob("docs/*.md"))]
TABLES = {
    "radix2spectrum": "spectrum.md", "radix2compat": "compat.md",
    "radix2enc": "enc.md", "radix2scope": "scope.md",
}


def launch_lines(page):
    text = page.read_text().replace("\\\n", "")
    return re.findall(
        r"^ *((?:ffmpeg .*)?gst-(?:launch-1\.0|inspect-1\.0|radix2) [^[].*)$", text, re.MULTILINE)


def as_documented(value):
    if isinstance(value, GObject.GFlags):
        return "+".join(value.value_nicks)
    if isinstance(value, GObject.GEnum):
        return value.value_nick
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


class Docs(Case):
    @exhaustive
    def test_launch_lines_run(self):
        self.launch(
            f"filesrc location={SOUNDS}/complete.oga ! decodebin ! audioconvert ! flacenc ! "
            "filesink location=a.flac"
        )
        self.launch(
            "filesrc location=a.flac ! decodebin ! audioconvert ! lamemp3enc ! "
            "filesink location=a.mp3"
        )
        lines = [line for page in PAGES for line in launch_lines(page)]
        self.assertGreater(len(lines), 10)
        for line in lines:
            with self.subTest(line):
                line = line.replace("autoaudiosrc", "audiotestsrc num-buffers=20")
                line = line.replace("videotestsrc", "videotestsrc num-buffers=10")
                line = re.sub("auto(audio|video)sink", "fakesink", line)
                line = line.replace("playbin", "playbin audio-sink=fakesink video-sink=fakesink")
                # These need a device or a sender.
                if re.search("--play|--mic|--list-devices|(udp|pulse|pipewire)src|tone.wav", line):
                    continue
                need_for_video(line)
                # playbin 1.22 leaks pads with any visualiser, goom included.
                tracers = {"GST_TRACERS": ""} if "vis-plugin" in line else {}
                done = self.run_program("bash", "-o", "pipefail", "-c", line, **tracers)
                self.assertNotRegex(done.stdout + done.stderr, "WARNING|warning:")
                for name in re.findall(r"(?:filesink location=|-o )(\w\S+)", line):
                    self.assertGreater((self.dir / name).stat().st_size, 40)

    def test_the_readmes_plain_line_prints_what_it_says(self):
        def fields(message):
            found = re.findall(r"(magnitude|peak-frequency)=\((\w+)\)(\{.*?\}|[\d.]+)", message)
            return {(name, kind): [float(each) for each in value.strip("{}").split(",")]
                    for name, kind, value in found[:2]}

        readme = MANUAL / "README.md"
        line = next(line for line in launch_lines(readme) if "audiotestsrc" in line)
        printed = re.search(r"\): (spectrum, .*)", self.run_program(*line.split()).stdout)[1]
        said = fields(re.search(r"(?m)^    (spectrum, .*)", readme.read_text())[1])
        self.assertEqual((len(said), list(fields(printed))), (2, list(said)))
        for field, values in said.items():
            np.testing.assert_allclose(fields(printed)[field], values, rtol=0, atol=0.1)

    def test_presets_supply_what_the_table_says(self):
        Gst.init(None)
        section = (ROOT / "docs/spectrum.md").read_text().split("## Presets")[1].split("\n## ")[0]
        rows = re.findall(r"^\| `(.+?)` \|.*\| `(.+?)`(.*)\|$", section, re.MULTILINE)
        self.assertGreater(len(rows), 2)
        for preset, supplied, rest in rows:
            named = Gst.parse_launch(f"radix2spectrum preset={preset}")
            spelt = Gst.parse_launch(f"radix2spectrum {supplied}")
            for spec in named.list_properties():
                if spec.name not in ("name", "preset", "frequencies", *rest.split("`")):
                    self.assertEqual(
                        as_documented(named.get_property(spec.name)),
                        as_documented(spelt.get_property(spec.name)), (preset, spec.name),
                    )

    def test_our_types_are_marked_as_plugin_api(self):
        Gst.init(None)
        types = set()
        for name in TABLES:
            if name != "radix2scope" or "cairo" not in LACKING:
                element = Gst.ElementFactory.make(name)
                types |= {spec.value_type for spec in element.list_properties()}
                types.add(element.__gtype__.parent)
        ours = [each for each in types if each.name.startswith("GstRadix2")]
        self.assertGreater(len(ours), 14)
        self.assertEqual([each.name for each in ours if not Gst.type_is_plugin_api(each)[0]], [])

    def test_the_measures_are_listed_in_their_order(self):
        Gst.init(None)
        flags = Gst.ElementFactory.make("radix2spectrum").get_property("measures")
        table = (ROOT / "docs/measures.md").read_text().split("| name |")[1].split("\n\n")[0]
        listed = re.findall(r"`([\w-]+)`", " ".join(re.findall(r"(?m)^\|(.+?)\|", table)))
        blurb = Gst.ElementFactory.make("radix2spectrum").find_property("extra-measures").blurb
        self.assertEqual(listed[:32], list(choices(flags)))
        self.assertEqual(listed[32:], re.findall(r"([\w-]+): ", blurb))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for name, heading in re.findall(r"\]\(([^)#:]*)#?([\w-]*)\)", page.read_text()):
                target = page.parent / (name or page.name)
                self.assertTrue(os.path.lexists(target), (page.name, name))
                if heading:
                    pattern = "(?im)^#+ " + heading.replace("-", ",?[- ]") + "$"
                    self.assertRegex(target.read_text(), pattern, page.name)

    def test_each_step_of_a_buffer_names_a_file_of_the_source(self):
        page = (ROOT / "docs/architecture.md").read_text()
        steps = re.findall(r"(?m)^\| \d+ \| `(.+?)`", page)
        self.assertGreater(len(steps), 9)
        self.assertEqual([path for path in steps if not (ROOT / path).is_file()], [])

    def test_folders_include_only_downward(self):
        tables = (ROOT / "docs/architecture.md").read_text().split("| folder |")[1:]
        trees = (("gst/analysis", "gst"), ("tools", "tools"))
        for table, (top, base) in zip(tables, trees, strict=True):
            names = re.findall(r"(?m)^\| `(.+?)`", table.split("\n\n")[0])
            order = [ROOT / top / name for name in names]
            for source in (ROOT / top).rglob("*.[ch]"):
                for name in re.findall(r'#include "(.+/.+)"', source.read_text()):
                    if (ROOT / base / name).exists():
                        below = order[order.index(source.parent) + 1:]
                        self.assertIn((ROOT / base / name).parent, below, source.name)

    def test_property_tables_match_the_elements(self):
        Gst.init(None)
        for name, page in TABLES.items():
            if name == "radix2scope" and "cairo" in LACKING:
                self.skipTest("needs a build with cairo")
            element = Gst.ElementFactory.make(name)
            section = (ROOT / "docs" / page).read_text().split("## Properties")[1].split("\n## ")[0]
            rows = re.findall(r"^\| `(.+?)` \| `?(.+?)`? \| (.*) \|$", section, re.MULTILINE)
            own = [p for p in element.list_properties() if p.owner_type == element.__gtype__]
            self.assertCountEqual([row[0] for row in rows], [p.name for p in own])
            for prop, default, meaning in rows:
                with self.subTest(element=name, property=prop):
                    spec = element.find_property(prop)
                    if not spec.flags & GObject.ParamFlags.WRITABLE:
                        self.assertEqual(default, "read-only")
                        continue
                    value = element.get_property(prop)
                    self.assertEqual(default, as_documented(value))
                    for nick in choices(value) if isinstance(value, GObject.GEnum) else ():
                        self.assertIn(f"`{nick}`", meaning)


if __name__ == "__main__":
    unittest.main()
