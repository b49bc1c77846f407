"""What the measuring scripts share: paths, playing the bundles, and tables."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import mido
import numpy as np
import soundfile as sf
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGET = Path(os.environ.get("QUARTET_TARGET", ROOT / "target"))
XTASK = Path(os.environ.get("QUARTET_XTASK", TARGET / "release" / "xtask"))
RECORDINGS = Path(os.environ.get("QUARTET_RECORDINGS", ROOT.parent / "shared" / "recordings"))
BUNDLES = {
    "make-me-better": "Make Me Better",
    "piano": "Quartet Piano",
    "synth": "Quartet Synth",
    "sampler": "Quartet Sampler",
}

# The judges import each other by their bare names. Import this module before them.
sys.path.append(str(HERE / "judges"))


def vst3(plugin: str) -> Path:
    return TARGET / "bundled" / f"{BUNDLES[plugin]}.vst3"


def xtask(*arguments: str | Path) -> str:
    """Run the built xtask, and give what it prints."""
    done = subprocess.run([XTASK, *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.strip())
    return done.stdout


def state(plugin: str, preset: str | None = None, *flags: str | Path, **values: float | str) -> bytes:
    """A state for `host.Host`, built as `render` builds it. `values` are for `--set`."""
    settings = [f"--set={name}={value}" for name, value in values.items()]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "state.json"
        xtask("render", plugin, *(["--preset", preset] if preset else []), *flags, *settings, "--save-preset", path)
        return path.read_bytes()


def recording_path(name: str) -> Path:
    path = RECORDINGS / name
    if not path.exists():
        raise FileNotFoundError(f"{path} is missing; docs/measurements.md says where the recordings come from")
    return path


def recording(name: str) -> tuple[NDArray[np.float64], int]:
    """A recording as mono, and its rate."""
    audio, rate = sf.read(recording_path(name), always_2d=True)
    return audio.mean(axis=1), rate


def decibels(amplitude: float) -> float:
    return float(20 * np.log10(max(amplitude, 1e-10)))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def write_midi(path: Path, events: Iterable[tuple[float, int, int, int]]) -> Path:
    """A MIDI file of `host.Event`s, exact to the sample at 48 kHz."""
    file, last = mido.MidiFile(ticks_per_beat=24_000), 0
    track = file.add_track()
    for seconds, *message in sorted(events, key=lambda event: event[0]):
        tick = round(seconds * 48_000)
        track.append(mido.Message.from_bytes(message, time=tick - last))
        last = tick
    file.save(path)
    return path
