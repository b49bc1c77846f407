"""The acoustic instruments beside recordings of real ones, and their cost. It also draws them for the manual.

    python tests/measure/quality_acoustic.py FOLDER

FOLDER holds the recordings that docs/measurements.md lists.
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import common  # isort: skip
import draw_piano
import fit_piano
import keyboards
import piano_texture
import quality_piano
import speed_piano

# Keys that took no part in the fit, and the highest frequency to draw for each.
DRAWN = {"grand": (36, 60, 90), "concert": (38, 60, 83), "upright": (39, 69, 83)}
TOPS_HZ = 4000, 6000, 8000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, rows = parser.parse_args().folder, []
    for name in fit_piano.FOLDERS:
        preset, fitted = f"Dry {name.title()}", fit_piano.fitted_notes(name, folder)
        render, keys = quality_piano.renderer(preset=preset), {key for _, key, _ in fitted}
        others = [note for note in fit_piano.all_notes(name, folder) if note[1] not in keys]
        for kind, notes in ("fitted", fitted), ("other", others):
            figures = [f"{value:.2f}" for value in keyboards.score(render, notes).values()]
            rows.append([f"`{preset}`, {len(notes)} notes on {kind} keys", *figures, ""])
        rows[-2][-1] = speed_piano.cost(preset)
        figure = Figure((10, 7), layout="constrained")
        for axes, key, top_hz in zip(figure.subplots(3, 2, sharex=True, sharey="row"), DRAWN[name], TOPS_HZ):
            path, _, velocity = max((note for note in others if note[1] == key), key=lambda note: note[2])
            for side, title, sound in zip(axes, ("recorded", preset), (keyboards.read(path), render(key, velocity, 4))):
                draw_piano.draw(side, sound, top_hz)
                side.set(title=f"{piano_texture.NAMES[key % 12]}{key // 12 - 1}, {title}", ylabel="kHz")
        figure.supxlabel("seconds", fontsize="medium")
        figure.savefig(common.ROOT / f"docs/images/piano-{name}-spectrograms.jpg", dpi=90)
    header = ["", "picture, dB", "worst cells, dB", "halo, dB", "coherence", "the real one's", "cost"]
    print(common.table(header, rows))
    print(quality_piano.texture(folder / fit_piano.FOLDERS["grand"], range(24, 108, 6)))


if __name__ == "__main__":
    main()
