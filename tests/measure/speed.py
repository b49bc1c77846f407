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
import peers

RATE, SECONDS, RUNS = peer_speed.RATE, peer_speed.SECONDS, 5
# The limits are on one note, and in a few turns one side may meet only a machine's slow spells.
LONE_TURNS = 25
CHORD_AT_S, CHORD_NOTES = 1.5, 10
SOURCE_FLAGS = {"sampler": ["--sample"], "make-me-better": ["--input"]}
Times = NDArray[np.float64]  # nanoseconds, for each run and block


@dataclass(frozen=True)
class Load:
    title: str
    plugin: str
    preset: str
    peer: Callable[[Sequence[int]], float]
    peer_name: str
    limit: float | None  # of the ratio on one note
    chords: Sequence[Sequence[int]]  # what both sides play
    most: Sequence[int]  # the keys that its spikes are timed on
    flags: Sequence[str] = ()


FOUR, MANY = (48, 55, 60, 64), range(40, 72)
# The vowel is on key 57, which would need no stretching.
AROUND = [*range(41, 57), *range(58, 74)]
LOADS = [
    Load("synth `Init FM`", "synth", "Init FM", peers.dexed_fm, "Dexed", 1.2, [[48], FOUR, MANY], MANY),
    Load("synth `Init Ladder`", "synth", "Init Ladder", peers.vital, "Vital", 0.2, [[48]], MANY),
    Load("piano `Dry Grand`", "piano", "Dry Grand", peers.fluidsynth, "FluidSynth", None, [[48], FOUR, MANY], MANY),
    Load("sampler `Init`", "sampler", "Init", peers.signalsmith, "Signalsmith Stretch", 0.3,
         [[64], FOUR, AROUND], AROUND[8:24]),
    Load("Make Me Better `Natural`", "make-me-better", "Natural", peers.praat, "Praat", 0.25, [[64], FOUR], FOUR),
    Load("Make Me Better `Pop Lead` in Studio, without its reverb", "make-me-better", "Pop Lead", peers.praat, "Praat",
         0.5, [[64]], FOUR, ["--set=timing=Studio", "--set=reverb_mix=0"]),
    Load("the same, with its reverb", "make-me-better", "Pop Lead", peers.praat, "Praat", None, [[64]], FOUR,
         ["--set=timing=Studio"]),
]  # fmt: skip


def timed(plugin: str, *flags: str | Path, runs: int = RUNS) -> list[dict[str, Any]]:
    """Each run is a new process."""
    return [json.loads(common.xtask("time", plugin, "--rate", str(RATE), *flags)) for _ in range(runs)]


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.voice = folder, folder / "voice.wav"
        sf.write(self.voice, peers.vowel(8), RATE, "FLOAT")

    def play(self, load: Load, starts: Iterable[tuple[int, float]], block: int = 256, runs: int = RUNS) -> Times:
        notes = common.write_midi(self.folder / "notes.mid", [(at, 0x90, key, 100) for key, at in starts])
        source = [f"{flag}={self.voice}" for flag in SOURCE_FLAGS.get(load.plugin, [])]
        flags = ["--preset", load.preset, *load.flags, "--seconds", str(SECONDS), "--block", str(block)]
        timings = timed(load.plugin, *flags, "--midi", notes, *source, runs=runs)
        if max(timings[0]["peaks"][-8:]) < 1e-3:
            raise RuntimeError(f"{load.title} is no longer sounding at its end")
        return np.array([run["nanoseconds"] for run in timings], np.float64)

    def cost(self, load: Load, keys: Sequence[int]) -> float:
        """Nanoseconds a sample, in the better of two runs, as the peers are timed."""
        return float(self.play(load, [(key, 0) for key in keys], runs=2).sum(axis=1).min() / (SECONDS * RATE))

    def against_peer(self, load: Load, keys: Sequence[int]) -> list[str]:
        def turn() -> tuple[float, float, float]:
            with mock.patch.dict(os.environ, QUARTET_SIMD="baseline"):
                baseline = self.cost(load, keys)
            return baseline, self.cost(load, keys), load.peer(keys)

        baseline, ours, peer = np.min([turn() for _ in range(LONE_TURNS if len(keys) == 1 else RUNS)], axis=0)
        limit = str(load.limit) if len(keys) == 1 and load.limit else ""
        figures = [f"{ours:.0f}", f"{load.peer_name}: {peer:.0f}", f"**{ours / peer:.2f}**", limit]
        return [load.title, str(len(keys)), *figures, f"×{baseline / ours:.1f}"]

    def smoothness(self, load: Load) -> list[str]:
        """The load's last ten notes start together half way; Make Me Better takes ten too."""
        keys = list(load.most) if len(load.most) > CHORD_NOTES else [*load.most, *range(70, 70 + CHORD_NOTES)]
        starts = [(key, 0.0) for key in keys[:-CHORD_NOTES]] + [(key, CHORD_AT_S) for key in keys[-CHORD_NOTES:]]
        shares = 100 * np.median(self.play(load, starts, 64), axis=0) / (64e9 / RATE)
        spikes = [np.percentile(shares, 99.9), shares[int(CHORD_AT_S * RATE) // 64], shares.max()]
        return [load.title, str(len(keys)), *(f"{share:.1f} %" for share in spikes)]

    def costliest(self, plugin: str) -> list[str]:
        chord = common.write_midi(self.folder / "four.mid", [(0, 0x90, key, 100) for key in FOUR])
        flags = [f"--midi={chord}", f"--seconds={SECONDS}", *[f"--input={self.voice}"] * (plugin == "make-me-better")]

        def share(preset: str) -> float:
            runs = timed(plugin, "--preset", preset, *flags, runs=3)
            return float(min(sum(run["nanoseconds"]) for run in runs) / (SECONDS * 1e7))

        shares = {preset: share(preset) for preset in common.xtask("presets", plugin).splitlines()}
        worst, median = max(shares, key=shares.__getitem__), np.median(list(shares.values()))
        return [common.BUNDLES[plugin], str(len(shares)), f"{median:.1f} %", f"`{worst}`", f"{shares[worst]:.1f} %"]

    def at_rest(self, plugin: str) -> list[str]:
        """With the default preset: loading, silence, and a chord of one second with 29 s for its tail."""
        idle = timed(plugin, "--seconds", "10")
        chord = [(at, status, key, 110) for at, status in [(0, 0x90), (1, 0x80)] for key in (48, 55, 60, 64, 67)]
        flags: list[str | Path] = ["--midi", common.write_midi(self.folder / "chord.mid", chord), "--seconds", "30"]
        sf.write(self.folder / "note.wav", peers.vowel(1), RATE, "FLOAT")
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
        tone = peers.vowel(minutes * 60)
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
        beside = common.table(
            ["load", "notes", "ns a sample", "peer's", "ratio", "limit", "AVX2's gain over SSE2"],
            (bench.against_peer(load, keys) for load in LOADS for keys in load.chords),
        )
        presets = common.table(
            ["of a core", "presets", "median", "costliest", "its cost"], map(bench.costliest, common.BUNDLES)
        )
        smooth = common.table(
            ["load", "notes", "99.9th percentile", "ten-note chord", "worst block"], map(bench.smoothness, LOADS)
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

Both sides hold the same notes for three seconds at 48 kHz, in {RUNS} turns or {LONE_TURNS} for one note, and the best
time of each counts. Ours is that inside the CLAP's `process`, at blocks of 256; a peer's includes its Python
binding. The sampler, Make Me Better and their peers get the same mono vowel.
The piano's limit is on [real playing](#quartet-piano).

{beside}

The bindings of Dexed and Vital play one note a call. Dexed works its voices out one by one in any case, so it is called
for each note. Vital shares work between voices, so it has no fair figure for a chord; its binding also has a slow FFT,
which flatters us. Signalsmith Stretch has an instance for each note, and Praat finds the pitch once for all.
FluidSynth plays samples, which is far less work than a model. The sampler's one note is a fifth above the root, and
[a mix costs it more](#quartet-sampler).

### Factory presets

Each with its effects, on the same chord of four for three seconds; the best of three runs. A song plays too.

{presets}

### Spikes

Shares of the deadline at blocks of 64, where the limit is 25 %. Each block's time is its median over {RUNS} new
processes, which leaves out the system's interruptions and keeps the plugin's own. Ten of the notes start together half
way, and all the others in the first block.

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
