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


def play(name, folder):
    """Returns each note's Hz, and mono audio in which note i sounds for a second from 2 i."""
    program, low, high = INSTRUMENTS[name]
    # A tick is a hundredth of a second.
    track = bytes([0, 0xC0, program])
    for note in range(low, high + 1):
        track += bytes([0, 0x90, note, 100, 100, 0x80, note, 0, 100, 0xB0, 120, 0])
    track += b"\0\xff\x2f\0"
    header = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 50, b"MTrk", len(track))
    (folder / "notes.mid").write_bytes(header + track)
    subprocess.run(
        ["fluidsynth", "-niq", "-R0", "-C0", f"-r{RATE}", "-Traw", "-Ofloat", "-F", "notes.raw",
         SOUND_FONT, "notes.mid"], cwd=folder, check=True, capture_output=True,
    )
    audio = np.fromfile(folder / "notes.raw", np.float32).reshape(-1, 2).mean(1)
    return 440 * 2 ** ((np.arange(low, high + 1) - 69) / 12), audio


def share_wrong(notes_hz, seconds, readings_hz):
    """Of the readings from 0.15 to 0.85 s into a note, those that are over 50 cents off, or 0."""
    judged = (seconds % 2 > 0.15) & (seconds % 2 < 0.85) & (seconds < 2 * len(notes_hz))
    ratio = readings_hz[judged] / notes_hz[(seconds[judged] // 2).astype(int)]
    return np.mean((ratio < 2 ** (-1 / 24)) | (ratio > 2 ** (1 / 24)))
