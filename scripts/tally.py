# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints how many of a meson test log's programs passed and failed, and how many tests were
skipped. Those are named on standard error.

    tally.py LOG
"""
import json
import re
import sys
from pathlib import Path


def main(log: Path) -> None:
    programs = [json.loads(line) for line in log.read_text(encoding="utf-8").splitlines()]
    results = [program["result"] for program in programs]
    skips = []
    for program in programs:
        name = re.split("[ :]", program["name"])[-1]
        named = re.findall(r"(?m)^(.*?) *# SKIP *(.*)$", program.get("stdout") or "")
        skips += [f"SKIP  {name}: {test}: {reason}" for test, reason in dict.fromkeys(named)]
        if program["result"] == "SKIP" and not named:
            skips.append(f"SKIP  {name}")
    for skip in skips:
        print(skip, file=sys.stderr)
    passed = results.count("OK")
    print(passed, len(results) - passed - results.count("SKIP"), len(skips))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
