"""Draws a piano note's spectrogram for the manual."""

import numpy as np
from matplotlib.axes import Axes
from scipy import signal

import quality_piano

RATE, SECONDS, WINDOW, RANGE_DB = quality_piano.RATE, 3, 4096, 80


def draw(axes: Axes, audio: quality_piano.Audio, top_hz: int) -> None:
    """From the onset, and down from the note's own strongest point."""
    power = (audio**2).sum(axis=1)
    audio = np.pad(audio[np.argmax(power > 0.003 * power.max()) :], ((WINDOW, SECONDS * RATE), (0, 0)))
    hz, times, parts = signal.spectrogram(audio[: SECONDS * RATE + WINDOW].T, RATE, ("kaiser", 9), WINDOW, WINDOW - 512)
    db = 10 * np.log10(parts.sum(axis=0)[hz < top_hz] + 1e-30)
    extent = (0, times[-1] - times[0], 0, top_hz / 1000)
    axes.imshow(db - db.max(), "magma", vmin=-RANGE_DB, vmax=0, origin="lower", aspect="auto", extent=extent)
