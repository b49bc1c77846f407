"""The electric pianos beside recordings of real ones, and their cost. It also draws their spectrograms for the manual.

    python tests/measure/quality_electric.py FOLDER

FOLDER holds clones of sfzinstruments' jlearman.jRhodes3d and GregSullivan.E-Pianos.
"""

import argparse
import re
from pathlib import Path

from matplotlib.figure import Figure

import common  # isort: skip
import draw_piano
import fit_electric
import keyboards
import piano_texture
import speed_piano
from keyboards import Note

# The velocity of each layer, by the end of its files' names.
TINE_VELOCITIES = {"1": 120, "2": 104, "3": 84, "4": 60, "5": 34}
REED_VELOCITIES = {"pp": 28, "mp": 52, "f": 78, "ff": 108}
DRAWN = {"tine": (45, 120), "reed": (47, 108)}


def all_notes(kind: str, folder: Path) -> list[Note]:
    """Every recording, with the key and the dynamic that its name states."""
    if kind == "tine":
        paths = sorted((folder / "jRhodes3d-mono").glob("*.flac"))
        return [(path, int(path.name[2:5]), TINE_VELOCITIES[path.stem[-1]]) for path in paths]
    notes = []
    for path in sorted((folder / "Wurlitzer EP200" / "Samples").glob("*.flac")):
        letter, flat, octave, dynamic = re.findall(r"([a-g])(b?)(\d)(\w+)", path.stem)[0]
        key = piano_texture.NAMES.index(letter.upper()) - len(flat) + 12 * (int(octave) + 1)
        notes.append((path, key, REED_VELOCITIES[dynamic]))
    return notes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, rows, figure = parser.parse_args().folder, [], Figure((10, 6), layout="constrained")
    sources = {"tine": folder / "jlearman.jRhodes3d", "reed": folder / "GregSullivan.E-Pianos"}
    for (kind, source), axes in zip(sources.items(), figure.subplots(2, 2, sharex=True, sharey=True)):
        fitted = keyboards.listed(common.HERE / "electric" / f"{kind}.csv", source)
        others = [note for note in all_notes(kind, source) if note[1] not in {key for _, key, _ in fitted}]
        for name, notes in ("fitted", fitted), ("other", others):
            score = fit_electric.judged(fit_electric.render_anew(kind, notes), notes)
            figures = [f"{value:.2f}" for value in score.values()]
            rows.append([f"`Dry {kind.title()}`, {len(notes)} notes on {name} keys", *figures, ""])
        rows[-2][-1] = speed_piano.cost(f"Dry {kind.title()}")
        note = next(note for note in fitted if note[1:] == DRAWN[kind])
        sounds = {"recorded": keyboards.read(note[0]), "Quartet Piano": fit_electric.render_anew(kind, [note])[0]}
        for side, (title, sound) in zip(axes, sounds.items()):
            draw_piano.draw(side, sound, 6000)
            side.set(title=f"{kind.title()} piano, key {note[1]}, {title}", ylabel="kHz")
    figure.supxlabel("seconds", fontsize="medium")
    figure.savefig(common.ROOT / "docs/images/piano-electric-spectrograms.png", dpi=90)
    header = ["", "picture, dB", "worst cells, dB", "halo, dB", "coherence", "the real one's", "cost"]
    print(common.table(header, rows))


if __name__ == "__main__":
    main()
