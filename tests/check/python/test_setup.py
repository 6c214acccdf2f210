# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripts only add packages. This is the real apt, on a make-believe system with a dpkg that
only takes notes."""
import fcntl
import hashlib
import os
import pty
import select
import subprocess
import termios
import unittest

from common import ROOT, Case, need_programs

INSTALLED = {"desktop": "", "mixer": "Provides: sound"}
AVAILABLE = {"player": "Depends: codec", "codec": "", "rival": "Conflicts: mixer"}


def stanza(name, *fields):
    usual = f"Package: {name}", "Version: 1", "Architecture: all", "Maintainer: -", "Description: -"
    return "\n".join(filter(None, (*usual, *fields))) + "\n\n"


class Setup(Case):
    def write(self, name, text, mode=0o644):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        (self.dir / name).write_text(text)
        (self.dir / name).chmod(mode)

    def setUp(self):
        super().setUp()
        need_programs("apt-get", "dpkg-query")
        for folder in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/log/apt",
                       "var/lib/apt/lists/partial", "var/cache/apt/archives/partial"):
            (self.dir / folder).mkdir(parents=True)
        self.write("var/lib/dpkg/status", "".join(
            stanza(*package, "Status: install ok installed") for package in INSTALLED.items()))
        digest = hashlib.sha256(b"-").hexdigest()
        self.write("repo/Packages", "".join(
            stanza(name, fields, f"Filename: {name}.deb", "Size: 1", f"SHA256: {digest}")
            for name, fields in AVAILABLE.items()))
        for name in AVAILABLE:
            self.write(f"repo/{name}.deb", "-")
        self.write("etc/apt/sources.list", f"deb [trusted=yes] file:{self.dir}/repo ./\n")
        self.write("notes", "")
        self.write("dpkg", f'#!/bin/sh\necho "$@" >>{self.dir}/notes\n', 0o755)
        self.write("bin/sudo", '#!/bin/sh\nexec "$@"\n', 0o755)
        self.write("apt.conf", f'Dir "{self.dir}/"; Dir::Bin::dpkg "{self.dir}/dpkg";\n'
                               f'Dir::State::status "{self.dir}/var/lib/dpkg/status";\n'
                               'APT::Sandbox::User "root"; Dpkg::Use-Pty "false";\n')

    def need(self, packages, answer=None):
        """Whether it succeeds, what the user sees, and what dpkg is told. An answer is typed on
        a terminal."""
        command = "bash", "-uc", f"source {ROOT}/scripts/setup.sh; need {packages}"
        env = {"PATH": f"{self.dir}/bin:{os.environ['PATH']}", "LC_ALL": "C",
               "APT_CONFIG": f"{self.dir}/apt.conf", "DPKG_ADMINDIR": f"{self.dir}/var/lib/dpkg"}
        if answer is None:
            done = subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True)
            return done.returncode == 0, done.stderr.decode(), (self.dir / "notes").read_text()

        terminal, line = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, line)
        # The question must reach the terminal even if the caller hides the output.
        script = subprocess.Popen(
            command, env=env, stdin=line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.addCleanup(script.kill)
        seen = ""
        while script.poll() is None or select.select([terminal], [], [], 0)[0]:
            if select.select([terminal], [], [], 0.02)[0]:
                seen += os.read(terminal, 4096).decode(errors="replace")
                if seen.endswith("[Y/n] "):
                    os.write(terminal, f"{answer}\n".encode())
        return script.returncode == 0, seen, (self.dir / "notes").read_text()

    def test_what_is_installed_or_provided_is_left_alone(self):
        self.assertEqual(self.need("desktop sound"), (True, "", ""))

    def test_with_no_terminal_all_that_comes_is_shown(self):
        succeeded, seen, told = self.need("desktop player")
        self.assertTrue(succeeded, seen)
        self.assertIn("Installing: codec player", seen)
        self.assertIn("player.deb", told)

    def test_a_terminal_is_asked(self):
        for answer, agreed in (("n", False), ("y", True)):
            succeeded, seen, told = self.need("player", answer)
            self.assertRegex(seen, r"(?s)codec.*ontinue\? \[Y/n\]")
            self.assertEqual((succeeded, "player.deb" in told), (agreed, agreed))

    def test_nothing_is_removed_whatever_the_answer(self):
        for answer in (None, "y"):
            succeeded, seen, told = self.need("player rival", answer)
            self.assertFalse(succeeded)
            self.assertIn("remove is disabled", seen)
            self.assertNotRegex(told, "--remove|--unpack")


if __name__ == "__main__":
    unittest.main()
