"""How often `xtask inspect` finds the right root and beats, under each file's own name and under a meaningless one.

    python tests/measure/roots.py LIST.csv FOLDER

The list has the columns `repo`, `path`, `kind` and `root`, and each file lies at FOLDER/repo/path. A root is a MIDI
key, or `none` for what plays as recorded. Beats come from a column `beats`, or else from `loop_beats.csv`.
"""

import argparse
import csv
import json
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import common

AS_RECORDED = 60.0
# A root is right if it lies nearer to the listed one than to its neighbours.
ROOT_SEMITONES = 0.5
# Loops are cut, and their tempos rounded, by about this much.
BEATS_SHARE = 0.02


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def inspect(path: Path, stem: str) -> tuple[float, list[float], float | None, str]:
    """The root, the other roots, the beats and the reason, for a copy of the file under this name."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder) / f"{stem}{path.suffix}")
        reading = json.loads(common.xtask("inspect", copy))
    return reading["root"], reading["other_roots"], reading["beats"], reading["why"]


def judge(
    root: float, others: list[float], beats: float | None, right_root: str, right_beats: str | None
) -> dict[str, bool]:
    if right_root != "none":
        are_right = [abs(key - float(right_root)) <= ROOT_SEMITONES for key in [root, *others]]
        return {"notes": are_right[0], "notes, with the other roots": any(are_right)}
    verdicts = {"drums and loops": root == AS_RECORDED}
    if right_beats:
        ratio = (beats or 0.0) / float(right_beats)
        are_right = [abs(factor * ratio - 1) <= BEATS_SHARE for factor in (1.0, 0.5, 2.0)]
        verdicts |= {"beats": are_right[0], "beats, with half and double": any(are_right)}
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("list", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    known_beats = {row["path"]: row["beats"] for row in rows_of(common.HERE / "loop_beats.csv")}
    results: dict[str, tuple[list[bool], list[bool]]] = defaultdict(lambda: ([], []))
    for row in rows_of(arguments.list):
        path = arguments.folder / row["repo"] / row["path"]
        for column, stem in enumerate([path.stem, "sample"]):
            root, others, beats, why = inspect(path, stem)
            right_beats = row.get("beats") or known_beats.get(row["path"])
            for group, is_right in judge(root, others, beats, row["root"], right_beats).items():
                results[group][column].append(is_right)
                if not is_right:
                    print(f"Wrong among {group}: {row['path']} as {stem!r}. {why}")
    cells = [
        [group, *(f"{sum(column)} of {len(column)} ({100 * sum(column) / len(column):.1f} %)" for column in columns)]
        for group, columns in results.items()
    ]
    print(common.table(["right", "own name", "meaningless name"], cells))


if __name__ == "__main__":
    main()
