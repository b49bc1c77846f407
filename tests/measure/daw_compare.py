"""Compares the levels of stems, channel by channel: over their whole length, and in short windows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common
from daw_desktop import Failure

LIMIT_DB = 0.1
WINDOW_S = 0.05
# A window is left out only if it is below this RMS level in both stems.
SILENCE_DB = -60


@dataclass(frozen=True)
class Difference:
    """How much louder a stem is than its reference, in the channel where they differ most."""

    overall_db: float
    window_db: float
    window_start_s: float
    is_silent: bool  # two silent stems prove nothing

    @property
    def passes(self) -> bool:
        return not self.is_silent and abs(self.overall_db) <= LIMIT_DB and abs(self.window_db) <= LIMIT_DB

    def __str__(self) -> str:
        if self.is_silent:
            return "silent MISS"
        figures = f"{self.overall_db:+z.3f} / {self.window_db:+z.3f}"
        return figures if self.passes else f"{figures} at {self.window_start_s:.2f} s MISS"


def _levels(audio: NDArray[np.float64], window: int) -> NDArray[np.float64]:
    """RMS levels in dBFS, as (windows, channels)."""
    windows = np.pad(audio, ((0, -len(audio) % window), (0, 0))).reshape(-1, window, audio.shape[1])
    return 10 * np.log10(np.mean(windows**2, axis=1) + 1e-20)


def difference(stem: Path, reference: Path) -> Difference:
    if not stem.exists():
        raise Failure(f"{stem} was not exported")
    (audio, rate), (wanted, wanted_rate) = (sf.read(path, always_2d=True) for path in (stem, reference))
    if (audio.shape, rate) != (wanted.shape, wanted_rate):
        raise Failure(f"{stem} is {audio.shape} at {rate} Hz, but {reference} is {wanted.shape} at {wanted_rate} Hz")
    window = round(WINDOW_S * rate)
    levels, wanted_levels = _levels(audio, window), _levels(wanted, window)
    silent = np.maximum(levels, wanted_levels) < SILENCE_DB
    overall = (_levels(audio, len(audio)) - _levels(wanted, len(audio)))[0]
    windows = np.where(silent, 0, levels - wanted_levels)
    worst = np.unravel_index(np.abs(windows).argmax(), windows.shape)
    return Difference(
        overall_db=float(overall[np.abs(overall).argmax()]),
        window_db=float(windows[worst]),
        window_start_s=float(worst[0] * WINDOW_S),
        is_silent=bool(levels.max() < SILENCE_DB),
    )


def report(tracks: Sequence[str], folders: Sequence[Path]) -> tuple[str, bool]:
    """Compares each track's stem in every pair of folders. Returns a table, and whether all are within the limit."""
    pairs = list(combinations(folders, 2))
    rows = [[difference(b / f"{track}.wav", a / f"{track}.wav") for track in tracks] for a, b in pairs]
    cells = [[f"{b.name} - {a.name}", *map(str, row)] for (a, b), row in zip(pairs, rows)]
    caption = f"Level differences in dB: overall / worst {WINDOW_S * 1000:.0f} ms. The limit is {LIMIT_DB} dB."
    return f"{caption}\n\n{common.table(['stems', *tracks], cells)}", all(cell.passes for row in rows for cell in row)
