"""Draw docs/images/piano-spectrograms.png: three notes of the grand, and of `Dry Grand` through the built VST3."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import signal

import common  # isort: skip
import piano_texture
import quality_piano

RATE, SECONDS, WINDOW, RANGE_DB, LAYER = quality_piano.RATE, 3, 4096, 80, 16
TOPS_HZ = {33: 4000, 63: 6000, 93: 8000}  # by key


def draw(axes: Axes, audio: quality_piano.Audio, top_hz: int) -> None:
    """From the onset, and down from the note's own strongest point."""
    power = (audio**2).sum(axis=1)
    audio = np.pad(audio[np.argmax(power > 0.003 * power.max()) :], ((WINDOW, SECONDS * RATE), (0, 0)))
    hz, times, parts = signal.spectrogram(audio[: SECONDS * RATE + WINDOW].T, RATE, ("kaiser", 9), WINDOW, WINDOW - 512)
    db = 10 * np.log10(parts.sum(axis=0)[hz < top_hz] + 1e-30)
    extent = (0, times[-1] - times[0], 0, top_hz / 1000)
    axes.imshow(db - db.max(), "magma", vmin=-RANGE_DB, vmax=0, origin="lower", aspect="auto", extent=extent)


def main() -> None:
    figure, render = Figure((10, 9), layout="constrained"), quality_piano.renderer()
    for (real, ours), (key, top_hz) in zip(figure.subplots(3, 2, sharex=True, sharey="row"), TOPS_HZ.items()):
        draw(real, piano_texture.recording(quality_piano.NOTES, key, LAYER), top_hz)
        draw(ours, render(key, piano_texture.VELOCITIES[LAYER], SECONDS + 1), top_hz)
        name = f"{piano_texture.NAMES[key % 12]}{key // 12 - 1}"
        real.set(title=f"{name}, Yamaha C5", ylabel="kHz")
        ours.set(title=f"{name}, Quartet Piano")
    figure.supxlabel("seconds", fontsize="medium")
    figure.savefig(common.ROOT / "docs/images/piano-spectrograms.png", dpi=90)


if __name__ == "__main__":
    main()
