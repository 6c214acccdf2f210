# SPDX-License-Identifier: LGPL-2.1-or-later
"""Notes on sampled instruments, played by fluidsynth."""
import struct
import subprocess

import numpy as np

SOUND_FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
RATE = 48000
# General MIDI program, and the lowest and highest note.
INSTRUMENTS = {
    "piano": (0, 28, 93), "nylon guitar": (24, 40, 83), "steel guitar": (25, 40, 83),
    "electric guitar": (27, 40, 86), "electric bass": (33, 28, 60), "violin": (40, 55, 93),
    "cello": (42, 36, 76), "trumpet": (56, 54, 84), "alto sax": (65, 49, 80),
    "oboe": (68, 58, 91), "clarinet": (71, 50, 91), "flute": (73, 60, 93),
}


# The same for melodies. Drums have a channel of their own.
PLAYERS = {
    "drums": (None, 35, 51), "guitar": (24, 45, 76), "bass": (33, 33, 55),
    "pizzicato": (45, 48, 79), "piano": (0, 40, 88), "marimba": (12, 53, 84),
    "trumpet": (56, 58, 80), "flute": (73, 62, 88), "clarinet": (71, 52, 84),
    "sax": (65, 52, 78), "violin": (40, 57, 88), "cello": (42, 38, 67),
}


def render(track, folder, *options):
    """Mono audio of MIDI events, whose ticks are hundredths of a second."""
    track += b"\0\xff\x2f\0"
    header = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 50, b"MTrk", len(track))
    (folder / "notes.mid").write_bytes(header + track)
    subprocess.run(
        ["fluidsynth", "-niq", *options, f"-r{RATE}", "-Traw", "-Ofloat", "-F", "notes.raw",
         SOUND_FONT, "notes.mid"], cwd=folder, check=True, capture_output=True,
    )
    return np.fromfile(folder / "notes.raw", np.float32).reshape(-1, 2).mean(1)


def play(name, folder):
    """Returns each note's Hz, and mono audio in which note i sounds for a second from 2 i."""
    program, low, high = INSTRUMENTS[name]
    track = bytes([0, 0xC0, program])
    for note in range(low, high + 1):
        track += bytes([0, 0x90, note, 100, 100, 0x80, note, 0, 100, 0xB0, 120, 0])
    return 440 * 2 ** ((np.arange(low, high + 1) - 69) / 12), render(track, folder, "-R0", "-C0")


def melody(name, folder, seed):
    """Returns the notes' starts in seconds, and the audio. Half of them follow on with no rest."""
    program, low, high = PLAYERS[name]
    random = np.random.default_rng(seed)
    channel = 9 if program is None else 0
    track, starts, now, rest = bytes([0, 0xC0 + channel, program or 0]), [], 0, 30
    for note in random.integers(low, high + 1, 60):
        length = int(random.choice([12, 15, 20, 25, 40, 60]))
        track += bytes([rest, 0x90 + channel, note, random.integers(60, 120)])
        track += bytes([length, 0x80 + channel, note, 0])
        starts.append((now + rest) / 100)
        now, rest = now + rest + length, int(random.choice([0, 0, 5, 20]))
    return np.array(starts), render(track + bytes([100, 0xB0, 7, 100]), folder)


def f_measure(starts, found):
    """A start is found if a time of its own lies within 50 ms."""
    hits = sum(np.any(np.abs(found - start) <= 0.05) for start in starts)
    return 2 * hits / (len(starts) + len(found))


def share_wrong(notes_hz, seconds, readings_hz):
    """Of the readings from 0.15 to 0.85 s into a note, those that are over 50 cents off, or 0."""
    judged = (seconds % 2 > 0.15) & (seconds % 2 < 0.85) & (seconds < 2 * len(notes_hz))
    ratio = readings_hz[judged] / notes_hz[(seconds[judged] // 2).astype(int)]
    return np.mean((ratio < 2 ** (-1 / 24)) | (ratio > 2 ** (1 / 24)))
