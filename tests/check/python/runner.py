# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a module of tests for meson, and names each test that is skipped, as TAP would.

    runner.py test_NAME
"""
import importlib
import os
import sys
import unittest

# What meson takes for a skipped program.
SKIPPED = 77
LIBRARIES = ("gi", "numpy", "scipy", "torch", "torchaudio", "aubio")


def main(name):
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name not in LIBRARIES:
            raise
        print(f"all # SKIP needs {error.name} for {sys.executable}")
        return SKIPPED
    result = unittest.main(module, argv=[name], exit=False).result
    # A test of a part that the builder turned off does not apply, and so is not missed.
    moot = [f"needs a build with {part}" for part in os.environ["RADIX2_DISABLED"].split()]
    skipped = {getattr(test, "test_case", test).id(): reason for test, reason in result.skipped}
    for test, reason in skipped.items():
        if reason not in moot:
            print(f"{test.removeprefix(name + '.')} # SKIP {reason}")
    if not result.wasSuccessful() or not (result.testsRun or skipped):
        return 1
    whole = [test for test, _ in result.skipped if not hasattr(test, "test_case")]
    return SKIPPED if len(whole) >= result.testsRun else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
