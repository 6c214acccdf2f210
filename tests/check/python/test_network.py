"""gst-radix2 and servers, all on this machine's loopback."""
import functools
import http.server
import ssl
import threading
import unittest

import numpy as np

from reading import Reading


class Network(Reading):
    def serve(self, tls=None):
        """Serves the test's folder. Returns its address, and the paths that get asked for."""
        asked = []

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_message(self, *_):
                asked.append(self.path)

        server = http.server.ThreadingHTTPServer(
            ("127.0.0.1", 0), functools.partial(Handler, directory=self.dir)
        )
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}", asked

    def test_http_needs_no_ranges_and_a_local_file_never_asks(self):
        address, asked = self.serve()
        self.noise(3)
        self.shell("ffmpeg -i in.wav a.flac a.ts && cp a.flac 'concat:a|b' && cp a.flac http:x")
        audio = self.ffmpeg("a.flac")[1]
        (self.dir / "list.m3u8").write_text(
            f"#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{address}/a.ts\n#EXT-X-ENDLIST\n"
        )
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

    def test_an_untrusted_certificate_is_refused_by_name(self):
        self.noise(1)
        self.shell("openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=a -keyout key -out cert")
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.dir / "cert", self.dir / "key")
        address, asked = self.serve(tls)
        done = self.tool(f"{address}/in.wav", succeeds=False)
        self.assertRegex(done.stderr, r"\A.*in\.wav: it cannot be read: .*certificate.*\n\Z")
        self.assertEqual(asked, [])


if __name__ == "__main__":
    unittest.main()
