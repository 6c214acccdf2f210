# SPDX-License-Identifier: LGPL-2.1-or-later
"""What GST_DEBUG tells of radix2spectrum."""
import unittest

from common import FOREVER, Case


class DebugLog(Case):
    def test_the_log_tells_why_no_message_comes(self):
        for settings, words in (
            ("post-messages=false", "is not analysed"), ("output=buffers", "no message is posted"),
            ("strict=false channel=3", "paused: There is no channel 3"),
            (FOREVER, "the end of the stream"), ("window=hamming", "settings: window=hamming"),
        ):
            log = self.launch(f"audiotestsrc num-buffers=9 ! radix2spectrum {settings} ! fakesink",
                              GST_DEBUG="radix2*:5").stderr
            self.assertIn(words, log)


if __name__ == "__main__":
    unittest.main()
