# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plots the single-precision table that `./run bench` prints.

    plot.py BENCH-OUTPUT PICTURE.png
"""
import itertools
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure


def table_after(heading: str, lines: list[str]) -> np.ndarray:
    below = lines[lines.index(heading) + 1:]
    rows = itertools.takewhile(lambda line: line.split()[0].isdigit(), below)
    return np.array([row.split() for row in rows], float)


def main(output: Path, picture: Path) -> None:
    lines = output.read_text().split("Real transform, single precision, ns\n")[1].splitlines()
    names = lines[0].split()
    table = table_after(lines[0], lines)
    frames = table_after("Frames of 10, 20 and 25 ms", lines)

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for column in (2, 1, 4) if names[2] == names[3] else (2, 3, 1, 4):
        label = f"radix2, {names[column]}" if column in (2, 3) else names[column]
        line, = axes.plot(table[:, 0], table[:, 1] / table[:, column], "o-", ms=4, label=label)
        if column in (2, 3):
            axes.plot(frames[:, 0], frames[:, 1] / frames[:, column], "x", color=line.get_color())
    axes.set_xscale("log", base=2)
    axes.set_xticks(table[::2, 0], [f"{size:.0f}" for size in table[::2, 0]])
    axes.set(xlabel="Samples per real transform; crosses are 400, 480, 960, 1200, 1920 and 4800")
    axes.set(ylabel="Speed, times FFTW", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
