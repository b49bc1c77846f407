"""What the built CLAP bundles cost, beside the peers in the same run. Run this file to print the tables."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common  # isort: skip
import peer_speed
import repitch

RATE, SECONDS, RUNS = peer_speed.RATE, peer_speed.SECONDS, 5
CHORD_AT_S, CHORD_NOTES = 1.5, 10
SOURCE_FLAGS = {"sampler": ["--sample"], "make-me-better": ["--input"]}
Times = NDArray[np.float64]  # nanoseconds, for each run and block


@dataclass(frozen=True)
class Load:
    title: str
    plugin: str
    preset: str
    keys: Sequence[int]
    peer: Callable[[], float]
    peer_name: str
    limit: float
    scaling: Sequence[int]  # counts of voices, up to the most
    per_voice: bool = True


LOADS = [
    Load("synth `Init Ladder`, 32 notes", "synth", "Init Ladder", range(40, 72),
         peer_speed.vital, "Vital", 0.03, (8, 16, 32)),
    Load("synth `Init FM`, 32 notes", "synth", "Init FM", range(40, 72),
         peer_speed.dexed_fm, "Dexed", 0.33, (8, 16, 32)),
    Load("piano `Dry Grand`, keys 28 to 91", "piano", "Dry Grand", range(28, 92),
         peer_speed.fluidsynth_piano, "FluidSynth", 1.0, (8, 32, 88)),
    Load("sampler `Init`, 16 notes", "sampler", "Init", [*range(49, 57), *range(58, 66)],
         peer_speed.signalsmith, "Signalsmith Stretch", 0.2, (8, 16, 32)),
    Load("Make Me Better `Natural`, tracking and 4 voices", "make-me-better", "Natural", (57, 61, 64, 69),
         peer_speed.praat_psola, "Praat, one voice", 0.25, (2, 4, 8), per_voice=False),
]  # fmt: skip


def timed(plugin: str, *flags: str | Path, runs: int = RUNS) -> list[dict[str, Any]]:
    """Each run is a new process."""
    return [json.loads(common.xtask("time", plugin, "--rate", str(RATE), *flags)) for _ in range(runs)]


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.voice = folder, folder / "voice.wav"
        sf.write(self.voice, np.resize(repitch.vowel(220, RATE, 20), 8 * RATE), RATE, "FLOAT")

    def play(self, load: Load, starts: Iterable[tuple[int, float]], block: int = 256) -> Times:
        notes = common.write_midi(self.folder / "notes.mid", [(at, 0x90, key, 100) for key, at in starts])
        source = [f"{flag}={self.voice}" for flag in SOURCE_FLAGS.get(load.plugin, [])]
        flags = ["--preset", load.preset, "--seconds", str(SECONDS), "--block", str(block)]
        runs = timed(load.plugin, *flags, "--midi", notes, *source)
        if max(runs[0]["peaks"][-8:]) < 1e-3:
            raise RuntimeError(f"{load.title} is no longer sounding at its end")
        return np.array([run["nanoseconds"] for run in runs], np.float64)

    def cost(self, load: Load, keys: Sequence[int]) -> float:
        """Nanoseconds a sample, in the best of the runs, as the peers are timed."""
        return float(self.play(load, [(key, 0) for key in keys]).sum(axis=1).min() / (SECONDS * RATE))

    def against_peer(self, load: Load) -> list[str]:
        voices = len(load.keys) if load.per_voice else 1
        peer, ours = load.peer(), self.cost(load, load.keys) / voices
        with mock.patch.dict(os.environ, QUARTET_SIMD="baseline"):
            baseline = self.cost(load, load.keys) / voices
        figures = [f"{ours:.1f}", f"{load.peer_name}: {peer:.0f}", f"**{ours / peer:.3f}**", f"{load.limit}"]
        return [load.title, *figures, f"×{baseline / ours:.1f}"]

    def smoothness(self, load: Load) -> list[str]:
        """The load's last ten notes start together half way; Make Me Better takes ten too."""
        keys = list(load.keys) if len(load.keys) > CHORD_NOTES else [*load.keys, *range(70, 70 + CHORD_NOTES)]
        starts = [(key, 0.0) for key in keys[:-CHORD_NOTES]] + [(key, CHORD_AT_S) for key in keys[-CHORD_NOTES:]]
        shares = 100 * np.median(self.play(load, starts, 64), axis=0) / (64e9 / RATE)
        spikes = [np.percentile(shares, 99.9), shares[int(CHORD_AT_S * RATE) // 64], shares.max()]
        centre = int(np.median(load.keys))
        is_piano = load.plugin == "piano"
        spread = [range(21, 109, 88 // n) if is_piano else range(centre - n // 2, 128) for n in load.scaling]
        costs = [self.cost(load, keys[:n]) for n, keys in zip(load.scaling, spread)]
        growth = ", ".join(f"{cost:.0f} ({n})" for n, cost in zip(load.scaling, costs))
        return [load.title, *(f"{share:.1f} %" for share in spikes), growth]

    def at_rest(self, plugin: str) -> list[str]:
        """With the default preset: loading, silence, and a chord of one second with 29 s for its tail."""
        idle = timed(plugin, "--seconds", "10")
        chord = [(at, status, key, 110) for at, status in [(0, 0x90), (1, 0x80)] for key in (48, 55, 60, 64, 67)]
        flags: list[str | Path] = ["--midi", common.write_midi(self.folder / "chord.mid", chord), "--seconds", "30"]
        sf.write(self.folder / "note.wav", repitch.vowel(220, RATE, 20)[:RATE], RATE, "FLOAT")
        played = timed(plugin, *flags, *([f"--input={self.folder / 'note.wav'}"] if plugin == "make-me-better" else []))
        blocks = np.min([run["nanoseconds"] for run in played], axis=0)
        seconds = [part.mean() for part in np.array_split(blocks, 30)]
        size = (common.TARGET / "bundled" / f"{common.BUNDLES[plugin]}.clap").stat().st_size
        return [
            common.BUNDLES[plugin],
            f"{min(sum(run['nanoseconds']) for run in idle) / 1e8:.3f} %",
            f"×{max(seconds[1:]) / seconds[0]:.2f}",
            f"{1000 * np.median([run['ready_seconds'] for run in idle]):.0f} ms",
            f"{max(run['megabytes'] or np.nan for run in played):.0f} MB",
            f"{size / 1e6:.1f} MB",
        ]

    def long_sample(self, minutes: int) -> list[str]:
        rng, path = np.random.default_rng(0), self.folder / "long.wav"
        tone = np.resize(repitch.vowel(220, RATE, 20), minutes * 60 * RATE)
        sf.write(path, tone[:, None] + rng.normal(0, 0.01, (len(tone), 2)), RATE, "PCM_24")
        # With a fixed threshold glibc gives freed buffers back, so the memory is what is really held.
        with mock.patch.dict(os.environ, MALLOC_MMAP_THRESHOLD_="131072"):
            runs = timed("sampler", "--preset", "Init", "--sample", path, "--seconds", "1", runs=3)
        importing, ready = (min(run[key] for run in runs) for key in ("import_seconds", "ready_seconds"))
        memory = max(run["megabytes"] or np.nan for run in runs) / minutes
        return [f"{minutes} min", f"{importing:.2f} s", f"{ready:.2f} s", f"{memory:.0f} MB"]


def report() -> str:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        peers = common.table(
            ["load", "ns a voice and sample", "peer's", "ratio", "limit", "AVX2's gain over SSE2"],
            map(bench.against_peer, LOADS),
        )
        smooth = common.table(
            ["load", "99.9th percentile", "ten-note chord", "worst block", "ns a sample (voices)"],
            map(bench.smoothness, LOADS),
        )
        rest = common.table(
            ["default preset", "silent, of a core", "costliest tail", "ready in", "memory", "bundle"],
            map(bench.at_rest, common.BUNDLES),
        )
        samples = common.table(
            ["stereo sample", "file to playable", "project to playable", "memory a minute"],
            map(bench.long_sample, (1, 6)),
        )
    return f"""### Against the peers

Three seconds at 48 kHz in blocks of 256, with every note held; the best of {RUNS} runs, for us and for each peer. Our
time is that inside the CLAP's `process`. The sampler and Make Me Better play the same mono vowel as their peers,
and Make Me Better's figure is for all its voices together.

{peers}

### Spikes and scaling

Shares of the deadline at blocks of 64, where the limit is 25 %. Each block's time is its median over {RUNS} new
processes, which leaves out the system's interruptions and keeps the plugin's own. The worst block is
the first, in which all the other notes start at once. The last column is at blocks of 256.

{smooth}

### At rest

The tail is the costliest second after a chord is released, against the second in which it is held. Ready is from
opening the bundle in a new process to the end of the first block; memory is what that process has gained after playing.

{rest}

The sampler with a 24-bit file at 48 kHz. Memory is all that the process holds afterwards, the plugin itself included;
loading briefly takes more.

{samples}"""


if __name__ == "__main__":
    print(report())
