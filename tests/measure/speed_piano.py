"""What Quartet Piano costs on real playing, beside FluidSynth on the same events. Run this file to print it."""

import tempfile
from pathlib import Path

import mido
import numpy as np

import common  # isort: skip
import peer_speed
import speed
from peers import Event, FluidSynth

RATE, SECONDS, RUNS = peer_speed.RATE, 30, 7
STRUCK_KEYS = range(21, 75)


def chopin() -> list[Event]:
    events, now = [], 0.0
    for message in mido.MidiFile(common.recording_path("chopin-op10-no3.mid")):
        now += message.time
        if now < SECONDS and message.type in ("note_on", "note_off", "control_change"):
            status, first, second = message.bytes()
            events.append((now, status, first, second))
    return events


def blocks(events: list[Event], seconds: float, block: int, runs: int, preset: str = "Dry Grand") -> speed.Times:
    with tempfile.TemporaryDirectory() as folder:
        midi = common.write_midi(Path(folder) / "notes.mid", events)
        flags = ["--preset", preset, "--seconds", str(seconds), "--block", str(block)]
        return np.array([run["nanoseconds"] for run in speed.timed("piano", *flags, "--midi", midi, runs=runs)], float)


def worst_share(events: list[Event], seconds: float) -> str:
    return f"{100 * np.median(blocks(events, seconds, 64, RUNS), axis=0).max() / (64e9 / RATE):.1f} %"


def chopin_seconds(preset: str) -> tuple[float, float]:
    """Our best time and FluidSynth's, in turns."""
    events, peer = chopin(), FluidSynth()
    turns = [(blocks(events, SECONDS, 256, 1, preset).sum() / 1e9, peer.seconds(events, SECONDS)) for _ in range(RUNS)]
    ours, theirs = np.min(turns, axis=0)
    return ours, theirs


def cost(preset: str) -> str:
    ours, theirs = chopin_seconds(preset)
    return f"×{ours / theirs:.2f}"


def report() -> str:
    events, (ours, theirs) = chopin(), chopin_seconds("Dry Grand")
    chord = [(0.0, 0x90, key, 120) for key in STRUCK_KEYS]
    again = [(0.0, 0xB0, 64, 127), *chord, *((0.5, 0x90, key, 20) for key in STRUCK_KEYS)]
    rows = [
        [f"the Chopin's first {SECONDS} s, of a core", f"{100 * ours / SECONDS:.1f} %", ""],
        ["the same, beside FluidSynth", f"**×{ours / theirs:.1f}**", "×5"],
        ["its worst block", worst_share(events, SECONDS), "25 %"],
        [f"the worst block when the lowest {len(chord)} keys are struck at once", worst_share(chord, 1), "25 %"],
        ["the same with the pedal down, and struck softly again", worst_share(again, 1), "25 %"],
    ]
    method = (
        f"`Dry Grand` and FluidSynth's sampled piano play the same events at 48 kHz, in turns, and the best of {RUNS} "
        "runs counts. Our blocks are of 256 for that. A worst block is a share of the deadline at 64 samples, each "
        f"block's time being its median over {RUNS} new processes."
    )
    return f"{method}\n\n{common.table(['cost', 'measured', 'limit'], rows)}"


if __name__ == "__main__":
    print(report())
