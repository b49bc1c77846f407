"""Make the factory's acoustic instruments in plugins/piano/instruments with `fit-piano`. Bundle the piano afterwards.

    python tests/measure/fit_piano.py FOLDER [grand] [concert] [upright]

FOLDER holds the recordings that docs/measurements.md lists. Each fit starts from the present grand, with the
instrument's own stringing and duplex level, which a fit leaves alone.
"""

import argparse
import json
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import common  # isort: skip
import keyboards
import piano_texture
from keyboards import Note

INSTRUMENTS = common.ROOT / "plugins/piano/instruments"
FOLDERS = {"grand": "salamander", "concert": "SplendidGrandPiano", "upright": "upright-piano-KW"}
# The velocity of each layer, by its mark in the files' names.
VELOCITIES = {"pp": 50, "mp": 76, "mf": 92, "ff": 114, "vl": 50, "vh": 104, "v3": 36, "v10": 77, "v16": 124}
# As in the Salamander's own SFZ.
RELEASE = "<region> trigger=release pitch_keytrack=0 volume=-37 key={key} sample={path}\n"


def all_notes(name: str, folder: Path) -> list[Note]:
    """Every recording of those layers, with the key and the dynamic that its name states."""
    notes = []
    for path in sorted([*(folder / FOLDERS[name]).glob("*.ogg"), *(folder / FOLDERS[name]).glob("?amples/*.flac")]):
        found = re.fullmatch(r"(?:(\w+) )?([A-G]#?)(-?\d)(v\w+)?", path.stem)
        if found and (layer := (found[1] or found[4]).lower()) in VELOCITIES:
            key = piano_texture.NAMES.index(found[2]) + 12 * (int(found[3]) + (2 if name == "concert" else 1))
            notes.append((path, key, VELOCITIES[layer]))
    # The Salamander's C8 is a semitone sharp.
    return [note for note in notes if (name, note[1]) != ("grand", 108)]


def fitted_notes(name: str, folder: Path) -> list[Note]:
    if name == "grand":
        return [note for note in all_notes(name, folder) if note[1] % 6 == 3]
    return keyboards.listed(common.HERE / "acoustic" / f"{name}.csv", folder / FOLDERS[name])


def fit(notes: Sequence[Note], preset: Path, *flags: str | Path, releases: Sequence[Path] = ()) -> None:
    """Writes an SFZ beside `preset`, and fits to it. `releases` are those of all 88 keys."""
    sfz = preset.with_suffix(".sfz")
    regions = [
        f"<region> key={key} lovel={velocity} hivel={velocity} sample={os.path.relpath(path, sfz.parent)}\n"
        for path, key, velocity in notes
    ]
    for key, path in enumerate(releases, 21):
        regions.append(RELEASE.format(key=key, path=os.path.relpath(path, sfz.parent)))
    sfz.write_text("".join(regions))
    common.xtask("fit-piano", sfz, "-o", preset, *flags)


def make(name: str, folder: Path) -> None:
    file, start = INSTRUMENTS / f"{name}.json", json.loads((INSTRUMENTS / "grand.json").read_text())
    own = json.loads(file.read_text())
    start["strings"], start["properties"]["duplex_nepers"] = own["strings"], own["properties"]["duplex_nepers"]
    releases = [folder / FOLDERS[name] / f"rel{number}.ogg" for number in range(1, 89) if name == "grand"]
    with tempfile.TemporaryDirectory() as scratch:
        preset, document = Path(scratch) / "fit.json", {"acoustic": {"name": name, "description": start}}
        preset.write_text(json.dumps({"params": {}, "fields": {"document": json.dumps(document)}}))
        fit(fitted_notes(name, folder), preset, "--preset", preset, releases=releases)
        fitted = json.loads(json.loads(preset.read_text())["fields"]["document"])["acoustic"]["description"]
    rows = ",\n".join(
        f'    "{name}": {json.dumps([round(number, 3) for number in numbers])}'
        for name, numbers in fitted["properties"].items()
    )
    file.write_text(f'{{\n  "strings": {json.dumps(fitted["strings"])},\n  "properties": {{\n{rows}\n  }}\n}}\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=list(FOLDERS))
    arguments = parser.parse_args()
    for name in arguments.names:
        make(name, arguments.folder)


if __name__ == "__main__":
    main()
