# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-radix2 and servers, all on this machine's loopback."""
import functools
import http.server
import os
import ssl
import sys
import threading
import time
import unittest

import numpy as np

from common import BUILD, exhaustive
from reading import Reading

PRELOAD = f"{os.environ.get('LD_PRELOAD', '')} {BUILD}/tests/check/libfaults.so"


class Network(Reading):
    def serve(self, tls=None):
        """Serves the test's folder. Returns its address, and who asks it for something.

        A path may begin with a way to misbehave: /silent, /stall, /cut, /bare or /redirect.
        """
        asked, over, folder = [], threading.Event(), self.dir

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_message(self, *_):
                asked.append(self.headers["User-Agent"])

            def do_GET(self):
                way, _, name = self.path[1:].partition("/")
                if not name:
                    return super().do_GET()
                if way == "redirect":
                    self.wfile.write(f"HTTP/1.1 302 Found\r\nLocation: {name}\r\n\r\n".encode())
                    return
                body = (folder / name).read_bytes()
                half = body[:len(body) // 2]
                ok = b"HTTP/1.1 200 OK\r\n"
                self.wfile.write({
                    "silent": b"",
                    "bare": ok + b"\r\n" + body,
                    "stall": ok + b"Content-Length: %d\r\n\r\n%s" % (len(body), half),
                    "cut": ok + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n"
                    % (len(half), half),
                }[way])
                if way in ("silent", "stall"):
                    over.wait()

        server = http.server.ThreadingHTTPServer(
            ("127.0.0.1", 0), functools.partial(Handler, directory=self.dir)
        )
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.addCleanup(over.set)
        return f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}", asked

    def serve_securely(self, name="127.0.0.1"):
        """With a certificate for that host, in a file of that name."""
        self.shell(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key "
            f"-subj /CN={name} -addext subjectAltName=IP:{name} -out {name}"
        )
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.dir / name, self.dir / "key")
        return self.serve(tls)

    def write_playlist(self, *segments):
        lines = "".join(f"#EXTINF:1,\n{segment}\n" for segment in segments)
        (self.dir / "list.m3u8").write_text(
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n{lines}#EXT-X-ENDLIST\n")

    def test_http_needs_no_ranges_and_a_local_file_never_asks(self):
        address, asked = self.serve()
        self.noise(3)
        self.shell("ffmpeg -i in.wav a.flac a.ts && cp a.flac 'concat:a|b' && cp a.flac http:x")
        audio = self.ffmpeg("a.flac")[1]
        self.write_playlist(f"{address}/a.ts")
        self.tool("list.m3u8", succeeds=False)
        self.assert_reads(audio, "concat:a|b")
        self.assert_reads(audio, "http:x")
        self.assertEqual(asked, [])
        self.assert_reads(audio, f"{address}/a.flac")
        self.assert_reads(audio[110250:], f"{address}/in.wav", "--start=2.5")
        self.shell("ffmpeg -i in.wav f.oga v.ogg && cat f.oga v.ogg >c.ogg")
        self.assert_reads(np.concatenate([audio, self.ffmpeg("v.ogg")[1]]), f"{address}/c.ogg")
        self.assertRegex(self.tool(f"{address}/list.m3u8").stdout, r"of 3\.0\d s")
        self.assertIn("404", self.tool(f"{address}/none", succeeds=False).stderr)

    def test_https_is_read_only_if_its_certificate_is_trusted_and_its_own(self):
        self.noise(1)
        self.shell("ffmpeg -i in.wav a.ts")
        plain = self.serve()[0]
        for name, trust in (("127.0.0.1", {}), ("127.0.0.2", {"SSL_CERT_FILE": "127.0.0.2"})):
            secure, asked = self.serve_securely(name)
            self.write_playlist(f"{secure}/a.ts")
            for uri in (f"{secure}/in.wav", f"{plain}/redirect/{secure}/in.wav"):
                done = self.tool(uri, succeeds=False, **trust)
                self.assertRegex(done.stderr, r"\A.*in\.wav: .*certificate.*\n\Z")
            self.tool(f"{plain}/list.m3u8", succeeds=False, **trust)
            self.assertEqual(asked, [])
        secure = self.serve_securely()[0]
        self.write_playlist(f"{secure}/a.ts")
        for uri in (f"{secure}/in.wav", f"{plain}/list.m3u8", f"{secure}/list.m3u8"):
            done = self.tool(uri, SSL_CERT_FILE="127.0.0.1")
            self.assertRegex(done.stdout + done.stderr, r"(?s)of 1\.0\d s(?!.*warning)")

    @exhaustive
    @unittest.skipUnless(sys.platform == "linux", "needs LD_PRELOAD")
    def test_an_ffmpeg_with_openssl_is_not_left_to_check_an_address(self):
        """It would take a trusted certificate for any address, so GStreamer has to connect."""
        self.noise(1)
        plain = self.serve()[0]
        for name, is_its_own in (("127.0.0.2", False), ("127.0.0.1", True)):
            secure, asked = self.serve_securely(name)
            for uri in (f"{secure}/in.wav", f"{plain}/redirect/{secure}/in.wav"):
                done = self.tool(uri, succeeds=is_its_own, SSL_CERT_FILE=name, LD_PRELOAD=PRELOAD,
                                 RADIX2_FAULT="openssl")
                self.assertIn("of 1.00 s" if is_its_own else "certificate",
                              done.stdout + done.stderr)
            self.assertEqual({agent.split()[0] for agent in asked},
                             {"GStreamer"} if is_its_own else set())

    def test_only_a_reply_that_lacks_audio_gets_a_warning(self):
        address = self.serve()[0]
        self.noise(3)
        self.shell("ffmpeg -i in.wav a.flac a.mp3 a.aiff -f segment -segment_time 1 %d.ts")
        for name in ("in.wav", "a.flac", "a.mp3", "a.aiff"):
            with self.subTest(name):
                done = self.tool(f"{address}/bare/{name}")
                self.assertRegex(done.stdout + done.stderr, r"(?s)of 3\.0\d s(?!.*warning)")
                self.assertIn("truncated", self.tool(f"{address}/cut/{name}").stderr)
        self.write_playlist("0.ts", "none.ts", "2.ts")
        self.assertIn("truncated", self.tool(f"{address}/list.m3u8").stderr)

    @exhaustive
    @unittest.skipUnless(sys.platform == "linux", "needs LD_PRELOAD")
    def test_a_server_or_a_decoder_that_stalls_fails_but_a_pipe_may_wait(self):
        """What a server sent is kept. All wait at once, since each takes 20 s."""
        address = self.serve()[0]
        self.noise(8)
        self.shell("ffmpeg -i in.wav a.flac a.ts -hls_flags omit_endlist unfinished.m3u8 && "
                   "cp in.wav b.wav && mkfifo pipe")
        # FFmpeg does not know a WAV file behind an APE tag.
        self.launch("audiotestsrc num-buffers=9 ! wavenc ! apev2mux ! filesink location=stuck.wav")
        self.write_playlist("a.ts", "silent/a.ts")
        names = "silent/in.wav", "stall/a.flac", "stall/b.wav", "list.m3u8"
        inputs = " ".join(f"{address}/{name}" for name in names) + " unfinished.m3u8 stuck.wav pipe"
        began = time.monotonic()
        done = self.shell(
            "(head -c 99999 in.wav; sleep 22; tail -c +100000 in.wav) >pipe & "
            f"LD_PRELOAD='{PRELOAD}' RADIX2_FAULT=stuck gst-radix2 -j7 {inputs} -o {{}}.npy",
            succeeds=False)
        self.assertGreater(time.monotonic() - began, 20)
        self.assertEqual((done.returncode, done.stderr.count("nothing came from it")), (1, 6))
        rows = {path.stem: len(np.load(path)) for path in self.dir.glob("*.npy")}
        self.assertEqual(sorted(rows), ["a", "b", "list", "pipe"])
        np.testing.assert_allclose([rows[name] for name in sorted(rows)], [40, 40, 80, 80], atol=3)


if __name__ == "__main__":
    unittest.main()
