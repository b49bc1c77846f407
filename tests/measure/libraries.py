"""How near SFZ and SF2 libraries sound to sfizz and FluidSynth, and what they cost beside sfizz.

    python tests/measure/libraries.py FOLDER [likeness] [cost] [memory]

FOLDER holds clones of sfzinstruments' karoryfer.weresax, karoryfer.meatbass, SplendidGrandPiano, DrumGizmo.MuldjordKit
and Discord-SFZ-GM-Bank. The SoundFont is Debian's timgm6mb-soundfont. Memory is read as Linux counts it.
"""

import argparse
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pysfizz
import soundfile as sf

import common  # isort: skip
import likeness
from likeness import HELD, RATE, SECONDS, Array

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
KEYS, VELOCITIES = (38, 49, 57, 64, 72, 83), (30, 75, 120)
# From one note's start to the next one's. All sound is cut in between.
SPACING = SECONDS + 0.1
TIMED = ("Sax", "sxnth", "Splendid Grand Piano", "045-Tremolo Strings")
CHORD, CHORD_SECONDS, BLOCK, RUNS = range(30, 94), 2.0, 256, 3
FIRST_CHORD = (36, 38, 42, 48, 55, 60, 64, 67)
OPENED = (
    "SplendidGrandPiano/Splendid Grand Piano.sfz",
    "karoryfer.weresax/Programs/Sax.sfz",
    "karoryfer.meatbass/Programs/01_arco_modwheel.sfz",
    "DrumGizmo.MuldjordKit/DrumGizmo/MuldjordKit/Stereo/DrumGizmo MuldjordKit.sfz",
)


@dataclass(frozen=True)
class Patch:
    path: Path
    program: int | None = None

    def flags(self) -> list[str | Path]:
        return ["--sample", self.path, *([f"--program={self.program}"] if self.program else [])]

    def references(self) -> list[Array]:
        notes = [(key, velocity) for velocity in VELOCITIES for key in KEYS]
        if self.program:
            font = likeness.SoundFont(self.path)
            return [font.note(self.program, *note) for note in notes]
        synth = pysfizz.Synth(RATE, BLOCK)
        synth.load_sfz_file(self.path)
        # The judge would try a key with no region twenty times.
        return [likeness.sfz(self.path, *note) if note[0] in synth.playable_keys else np.zeros(1) for note in notes]

    def ours(self, scratch: Path) -> list[Array]:
        """An SFZ has a render for each velocity, so that its round robins begin anew, as they do for the peer."""
        takes = [VELOCITIES] if self.program else [(velocity,) for velocity in VELOCITIES]
        return [note for take in takes for note in self.render([(key, v) for v in take for key in KEYS], scratch)]

    def render(self, notes: Sequence[tuple[int, int]], scratch: Path) -> list[Array]:
        events = []
        for n, (key, velocity) in enumerate(notes):
            at = n * SPACING
            events += [(at, 0x90, key, velocity), (at + HELD, 0x80, key, 0), (at + SECONDS, 0xB0, 120, 0)]
        midi, out = common.write_midi(scratch / "notes.mid", events), scratch / "notes.wav"
        common.xtask("render", "sampler", *self.flags(), "--midi", midi, f"--seconds={len(notes) * SPACING}", "-o", out)
        audio = sf.read(out)[0] @ [0.5, 0.5]
        return [audio[round(n * SPACING * RATE) :][: round(SECONDS * RATE)] for n in range(len(notes))]


def distances(ours: Sequence[Array], references: Sequence[Array]) -> Array:
    """Notes on which both are silent do not count."""
    return likeness.distances(*zip(*(pair for pair in zip(ours, references) if pair[0].any() or pair[1].any())))


def libraries(folder: Path) -> dict[str, list[Patch]]:
    sax, bank = folder / "karoryfer.weresax" / "Programs", folder / "Discord-SFZ-GM-Bank" / "Discord GM"
    # Most of the bank's files only hold a place, with a sine.
    recorded = [path for path in sorted(bank.glob("*/*.sfz")) if "*sine" not in path.read_text("latin-1")]
    others = [bank / "Melodic" / "074-Flute.sfz", bank / "Discord GM Bank.sfz"]
    return {
        "karoryfer.weresax": [Patch(path) for path in sorted(sax.glob("[Ss]*.sfz"))],
        "SplendidGrandPiano": [Patch(folder / "SplendidGrandPiano" / "Splendid Grand Piano.sfz")],
        "Discord-SFZ-GM-Bank": [Patch(path) for path in [*recorded, *others]],
        "TimGM6mb": [Patch(SOUNDFONT, program) for program in range(1, 129)],
    }


def with_fixed_offsets(patches: Sequence[Patch], scratch: Path) -> list[Patch]:
    """Copies of the saxophone's programs with no `offset_random`, which no two runs draw alike."""
    programs = patches[0].path.parent
    (scratch / "Samples").symlink_to(programs.parent.resolve() / "Samples")
    (scratch / "Programs").mkdir()
    for path in programs.glob("*.sfz"):
        (scratch / "Programs" / path.name).write_bytes(re.sub(rb"offset_random=\d+", b"", path.read_bytes()))
    return [Patch(scratch / "Programs" / patch.path.name) for patch in patches]


def likeness_table(folder: Path, scratch: Path) -> str:
    def row(name: str, patches: Sequence[Patch], play: Callable[[Patch], list[Array]] | None = None) -> list[str]:
        found = np.concatenate([distances(play(it) if play else it.ours(scratch), it.references()) for it in patches])
        return [name, str(len(patches)), str(len(found)), *(f"{x:.2f}" for x in np.percentile(found, [50, 80, 100]))]

    (name, sax), *others = libraries(folder).items()
    rows = [
        row(name, sax),
        row("the same, sfizz against itself", sax, Patch.references),
        row("the same with no `offset_random`", with_fixed_offsets(sax, scratch)),
        *(row(*library) for library in others),
    ]
    return common.table(["library", "instruments", "notes", "median, dB", "80th percentile", "worst"], rows)


def sfizz_cost(path: Path) -> tuple[float, int]:
    """The CPU seconds of the thread that renders, at sfizz's quality for live playing, and its count of voices."""
    wrapper = pysfizz.Synth(RATE, BLOCK)
    synth = wrapper._synth
    synth.set_num_voices(256)
    wrapper.load_sfz_file(path)
    synth.disable_freewheeling()
    costs = []
    # Its disk thread is given time to read the samples, which it then keeps.
    for key in CHORD:
        synth.note_on(0, key, 100)
    synth.render_block()
    time.sleep(3)
    for _ in range(RUNS):
        synth.all_sound_off()
        start = time.thread_time()
        for key in CHORD:
            synth.note_on(0, key, 100)
        for _ in range(round(CHORD_SECONDS * RATE / BLOCK)):
            synth.render_block()
        costs.append((time.thread_time() - start, synth.get_num_active_voices()))
    most = max(voices for _, voices in costs)
    return min(cost for cost in costs if cost[1] == most)


def in_new_process(path: Path) -> tuple[float, int]:
    """The wheel now and then crashes in this load on a busy machine, so it has three tries."""
    for _ in range(3):
        with suppress(BrokenExecutor), ProcessPoolExecutor(1) as pool:
            return pool.submit(sfizz_cost, path).result()
    raise RuntimeError(f"sfizz crashes on {path}")


def cost_table(folder: Path, scratch: Path) -> str:
    """The chord is played twice and timed the second time, when its streamed audio is in memory, as it is for sfizz."""
    first, second = ([(at, 0x90, key, 100) for key in CHORD] for at in (0, CHORD_SECONDS + 0.5))
    ending = [*((CHORD_SECONDS + 0.2, 0x80, key, 0) for key in CHORD), (CHORD_SECONDS + 0.3, 0xB0, 120, 0)]
    midi, seconds = common.write_midi(scratch / "chord.mid", [*first, *ending, *second]), 2 * CHORD_SECONDS + 0.5
    flags: list[str | Path] = ["--midi", midi, f"--seconds={seconds}", f"--block={BLOCK}", f"--rate={RATE}"]

    def row(patch: Patch) -> list[str]:
        runs = [json.loads(common.xtask("time", "sampler", *patch.flags(), *flags)) for _ in range(RUNS)]
        # Each block's best time leaves out the system's interruptions, as a thread's CPU time does.
        ours = (
            np.min([run["nanoseconds"] for run in runs], axis=0)[-round(CHORD_SECONDS * RATE / BLOCK) - 1 :].sum() / 1e9
        )
        peer, voices = in_new_process(patch.path)
        shares = [f"{100 * seconds / CHORD_SECONDS:.1f} %" for seconds in (ours, peer)]
        return [patch.path.stem, str(voices), *shares, f"**{ours / peer:.2f}**"]

    patches = [patch for library in libraries(folder).values() for patch in library if patch.path.stem in TIMED]
    return common.table(["instrument", "voices", "ours, of a core", "sfizz", "ratio"], map(row, patches))


def usage(*command: str | Path) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of a process. It inherits its parent's peak, so it gets a small one."""
    parent = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
        "used = r.getrusage(-1); print(used[0] + used[1], used[2])"
    )
    runs = [subprocess.check_output([sys.executable, "-Sc", parent, *command]).split()[-2:] for _ in range(RUNS)]
    return min(float(run[0]) for run in runs), min(int(run[1]) for run in runs) * 1024 / 1e6


def opening_costs(path: Path, scratch: Path) -> Array:
    """Ours and sfizz's, for opening a library and playing a chord for a second."""
    midi = common.write_midi(scratch / "first.mid", [(0, 0x90, key, 100) for key in FIRST_CHORD])
    flags: list[str | Path] = ["--sample", path, "--midi", midi, "--seconds=1", "-o", scratch / "out.wav"]
    peer = (
        f"import pysfizz, sys; synth = pysfizz.Synth({RATE}, {BLOCK}); synth.load_sfz_file(sys.argv[1])\n"
        "inner = synth._synth\n"
        f"for key in {FIRST_CHORD}: inner.note_on(0, key, 100)\n"
        f"for _ in range({RATE // BLOCK}): inner.render_block()"
    )
    ours = usage(common.XTASK, "render", "sampler", "--preset=Init", *flags)
    return np.array([ours, usage(sys.executable, "-c", peer, path)])


def generated(scratch: Path) -> Path:
    """A library of 20 GB: 88 keys in 32 layers. Its files are links to one of noise, so that it fits any disk."""
    sf.write(scratch / "noise.wav", np.random.default_rng(0).uniform(-0.5, 0.5, (25 * RATE, 2)), RATE, "PCM_24")
    regions = []
    for key, layer in itertools.product(range(21, 109), range(32)):
        os.link(scratch / "noise.wav", scratch / f"{key}-{layer}.wav")
        regions.append(f"<region> sample={key}-{layer}.wav key={key} lovel={4 * layer} hivel={4 * layer + 3}\n")
    (scratch / "20 GB of WAV.sfz").write_text("".join(regions))
    return scratch / "20 GB of WAV.sfz"


def memory_table(folder: Path, scratch: Path) -> str:
    (scratch / "sine.sfz").write_text("<region> sample=*sine")
    empty, rows = opening_costs(scratch / "sine.sfz", scratch), []
    for path in [*(folder / name for name in OPENED), generated(scratch)]:
        (seconds, megabytes), (peer_seconds, peer_megabytes) = opening_costs(path, scratch) - empty
        times = [f"{seconds:.2f} s", f"{peer_seconds:.2f} s", f"**{seconds / peer_seconds:.2f}**"]
        sizes = [f"{megabytes:.0f} MB", f"{peer_megabytes:.0f} MB", f"**{megabytes / peer_megabytes:.2f}**"]
        rows.append([path.stem, *times, *sizes])
    rows.append(
        [
            "a sine, taken off the rows above",
            *(f"{x:.2f} s" for x in empty[:, 0]),
            "",
            *(f"{x:.0f} MB" for x in empty[:, 1]),
            "",
        ]
    )
    return common.table(["library", "CPU", "sfizz", "ratio", "memory", "sfizz", "ratio"], rows)


def main() -> None:
    tables = {"likeness": likeness_table, "cost": cost_table, "memory": memory_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=list(tables))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part in arguments.parts:
            print(tables[part](arguments.folder, Path(scratch)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
