"""Make Me Better on real amateurs, note by note: tuning, the learned notes and the notes that it sends.

    python tests/measure/vocals.py FOLDER

FOLDER is `train&valid` of xk-wang/SSVD-v2.0: pairs of NAME.flac and NAME.txt, whose rows are a note's onset, offset and
key. In the order of their names, the first, third and so on were used to fit the note finder, and the rest were
held out.
"""

import argparse
import json
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import mido
import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common  # isort: skip
import live_voice
import takes

Signal = NDArray[np.float64]
Counts = NDArray[np.int64]  # notes that match, that were found, and that are marked

TUNINGS = {
    "as sung": ["--preset=Hard Tune", "--set=tune_amount=0"],
    "`Note by Note`, after Listen": ["--preset=Note by Note", "--listen"],
    "`Note by Note` in Studio, with no Listen": ["--preset=Note by Note", "--set=timing=Studio"],
    "`Pop Lead` in Studio": ["--preset=Pop Lead", "--set=timing=Studio"],
    "`Pop Lead` in Normal": ["--preset=Pop Lead"],
}
# Each way of finding notes has its flags, and how far an onset may be from the marked one.
FINDINGS = {
    "learned by Listen, as MIDI keys": (["--listen", "--take-notes"], 0.1),
    "sent in Live": (["--set=timing=Live", "--notes-out"], 0.15),
    "sent in Normal": (["--notes-out"], 0.15),
    "sent in Studio": (["--set=timing=Studio", "--notes-out"], 0.15),
}


def tuned(flags: list[str], take: Path) -> takes.Tuned:
    sung, rate = sf.read(take)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.wav"
        common.xtask("render", "make-me-better", "--input", take, *flags, f"--seconds={len(sung) / rate}", "-o", path)
        return takes.tuned(sung, sf.read(path)[0].mean(axis=1), rate, np.loadtxt(take.with_suffix(".txt")))


def read_notes(path: Path) -> Signal:
    rows, seconds = [], 0.0
    for message in mido.MidiFile(path):
        seconds += message.time
        if message.type == "note_on":
            rows.append((seconds, seconds, message.note))
    return np.array(rows, np.float64).reshape(-1, 3)


def saved_notes(take: Path) -> Signal:
    """The learned notes as a project holds them, with their fractional pitches. `render` plays at 120 bpm."""
    state = json.loads(common.state("make-me-better", "Note by Note", "--input", take, "--listen"))
    notes = json.loads(state["fields"]["document"])["take"]
    return np.array([(note["start"] / 2, note["end"] / 2, note["centre"]) for note in notes])


def measured_notes(take: Path) -> Signal:
    """The marked notes, each with the median of Praat's pitch in place of its marked key."""
    (sung, rate), notes = sf.read(take), np.loadtxt(take.with_suffix(".txt"))
    times = np.arange(0.05, len(sung) / rate - 0.1, live_voice.HOP_S)
    keys = 69 + 12 * np.log2(np.maximum(live_voice.pitch(sung, rate, times), 1) / 440)
    for note in notes:
        inside = keys[(times > note[0]) & (times < note[1]) & (np.abs(keys - note[2]) < 3)]
        note[2] = np.median(inside) if len(inside) else note[2]
    return np.asarray(notes)


def found(take: Path) -> dict[str, Counts]:
    """For each way of finding notes, its counts against the marked keys and against the measured pitches."""
    references = np.loadtxt(take.with_suffix(".txt")), measured_notes(take)

    def counts(notes: Signal, late_s: float) -> Counts:
        return np.array([(takes.matched(notes, true, late_s), len(notes), len(true)) for true in references])

    rows = {"learned by Listen, with their cents": counts(saved_notes(take), 0.1)}
    with tempfile.TemporaryDirectory() as folder:
        for name, (flags, late_s) in FINDINGS.items():
            path = Path(folder) / "notes.mid"
            common.xtask("render", "make-me-better", "--input", take, "--preset=Note by Note", *flags, path)
            rows[name] = counts(read_notes(path), late_s)
    perfect = np.column_stack([references[1][:, :2], references[1][:, 2].round()])
    return rows | {"the marked onsets, with the key nearest to Praat's pitch": counts(perfect, 0.1)}


def tuning_cells(results: Sequence[takes.Tuned]) -> list[str]:
    centred, warbles, reshaped = (np.concatenate(column) for column in zip(*(vars(one).values() for one in results)))
    return [f"{100 * centred.mean():.1f} %", f"{100 * warbles.mean():.1f} %", f"{np.median(reshaped):.1f}"]


def f_measures(counts: Sequence[Counts]) -> list[str]:
    return [f"{2 * matched / (count + marked):.2f}" for matched, count, marked in np.sum(counts, axis=0)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="use only every Nth pair of takes")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.flac"))
    files = [file for index, file in enumerate(files) if index // 2 % arguments.every == 0]
    with ProcessPoolExecutor() as pool:
        tunings = {name: list(pool.map(partial(tuned, flags), files)) for name, flags in TUNINGS.items()}
        findings = list(pool.map(found, files))
    header = [
        "",
        *(f"{half}: {figure}" for half in ["held out", "fitted"] for figure in ["centred", "warbles", "reshaped"]),
    ]
    rows = ([name, *tuning_cells(each[1::2]), *tuning_cells(each[::2])] for name, each in tunings.items())
    print(common.table(header, rows), end="\n\n")
    header = ["", *(f"{half}: {keys}" for half in ["held out", "fitted"] for keys in ["marked keys", "Praat's pitch"])]
    halves = findings[1::2], findings[::2]
    cells = (
        [name, *(cell for half in halves for cell in f_measures([one[name] for one in half]))] for name in findings[0]
    )
    print(common.table(header, cells))


if __name__ == "__main__":
    main()
