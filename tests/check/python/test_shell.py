# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 among other Unix tools: files, folders, pipes and signals."""
import os
import signal
import subprocess
import sys
import time
import unittest

import numpy as np

from common import BUILD, Case


class ShellCase(Case):
    def setUp(self):
        super().setUp()
        self.shell("sox -r 8000 -n -b 16 a.wav synth 3 sine 1000 vol .5")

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


class Files(ShellCase):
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

    def test_an_error_keeps_its_cause_while_other_threads_hold_locks(self):
        for words, cause in (
            ("none.wav", "there is no such file"),
            ("a.wav -o nowhere/a.csv", "No such file or directory"),
            ("a.wav --format csv -o /dev/fd/99", "Bad file descriptor"),
        ):
            with self.subTest(words):
                done = self.with_fault("contended", f"gst-radix2 {words}", succeeds=False)
                self.assertIn(cause, done.stderr)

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


class Folders(ShellCase):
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


class Pipes(ShellCase):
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


if __name__ == "__main__":
    unittest.main()
