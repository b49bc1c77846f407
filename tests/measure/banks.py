"""How near DX7 voices sound to Dexed, and what they and wavetables cost.

    python tests/measure/banks.py FOLDER [--every N]

FOLDER holds .syx banks, such as those in `assets/builtin_pgm.zip` of asb2m10/dexed.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile as sf

import common  # isort: skip
import likeness
import peer_speed
import peers
import speed
from likeness import HELD, RATE, SECONDS, Array

NOTES = (38, 110), (60, 50), (79, 90)
# From one note's start to the next one's. All sound is cut in between.
SPACING = SECONDS + 0.1
RUNS = 7


def ours(folder: Path, bank: Path, program: int) -> list[Array]:
    starts = SPACING * np.arange(len(NOTES))
    events = [
        event
        for at, (key, velocity) in zip(starts, NOTES)
        for event in [(at, 0x90, key, velocity), (at + HELD, 0x80, key, 0), (at + SECONDS, 0xB0, 120, 0)]
    ]
    midi, wav = common.write_midi(folder / "notes.mid", events), folder / "notes.wav"
    flags = ["--program", str(program), "--seconds", str(SPACING * len(NOTES))]
    common.xtask("render", "synth", "--dx7", bank, *flags, "--midi", midi, "-o", wav)
    audio = sf.read(wav)[0].mean(axis=1)
    return [audio[round(at * RATE) :][: round(SECONDS * RATE)] for at in starts]


def distances(folder: Path, banks: Sequence[Path], every: int) -> str:
    voices = [(bank, program) for bank in banks for program in range(1, 33)][::every]
    found = np.concatenate(
        [likeness.distances(ours(folder, *voice), [likeness.dx7(*voice, *note) for note in NOTES]) for voice in voices]
    )
    row = [str(len(voices)), str(len(found)), *(f"{np.percentile(found, share):.2f}" for share in (50, 90, 100))]
    return common.table(["voices", "notes", "median, dB", "90th percentile", "worst"], [row])


def cost(folder: Path, notes: int, *flags: str | Path) -> float:
    """Nanoseconds for each note and sample."""
    midi = common.write_midi(folder / "held.mid", [(0, 0x90, 48 + n, 100) for n in range(notes)])
    run = speed.timed("synth", *flags, "--midi", midi, "--seconds", str(peer_speed.SECONDS), "--block", "256", runs=1)
    return float(sum(run[0]["nanoseconds"]) / (notes * peer_speed.SECONDS * RATE))


def six_operators(path: Path) -> Path:
    """The voice that `peer_speed.dexed_fm` plays, as the bare bytes of a single voice."""
    operators = [[99, 99, 99, 60, 99, 99, 99, 0, *[0] * 8, level, 0, 1, 0, 7] for level in (70, 90) * 3]
    rest = [*[99] * 4, *[50] * 4, 4, 6, 1, 35, 0, 0, 0, 1, 0, 3, 24]
    path.write_bytes(bytes([*(value for operator in operators for value in operator), *rest]) + b"SIX OPS   ")
    return path


def costs(folder: Path) -> str:
    dx7: list[str | Path] = ["--dx7", six_operators(folder / "six.syx")]
    saw = 2 * np.arange(2048) / 2048 - 1
    sf.write(folder / "table.wav", np.concatenate([np.roll(saw, frame) for frame in range(256)]), 44_100, "FLOAT")
    table: list[str | Path] = ["--wavetable", folder / "table.wav", "--set", "analog_osc1_position=0.41"]
    rows = []
    for title, notes, flags, limit in [
        ("a DX7 voice, beside Dexed", 1, dx7, 1.2),
        ("a DX7 voice, beside Dexed", 16, dx7, 0.4),
        ("a table of 256 frames, beside `Init Saw`", 1, table, 1.5),
        ("a table of 256 frames, beside `Init Saw`", 16, table, 1.5),
    ]:
        turns = []
        for _ in range(RUNS):
            keys = range(48, 48 + notes)
            theirs = peers.dexed_fm(keys) / notes if flags is dx7 else cost(folder, notes, "--preset=Init Saw")
            turns.append((cost(folder, notes, *flags), theirs))
        own, peer = np.min(turns, axis=0)
        rows.append([title, str(notes), f"{own:.1f}", f"{peer:.1f}", f"**{own / peer:.2f}**", str(limit)])
    return common.table(["load", "notes", "ns a note and sample", "peer's", "ratio", "limit"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every Nth voice")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        print(costs(Path(name)), end="\n\n", flush=True)
        print(distances(Path(name), sorted(arguments.folder.rglob("*.syx")), arguments.every))


if __name__ == "__main__":
    main()
