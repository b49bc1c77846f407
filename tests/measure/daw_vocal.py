"""A job for `daw.py`: a vocal is learned with Listen, one note is dragged, and the export must lie on the dry track."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common  # isort: skip
import daw_project
import repitch
import takes
from daw_ardour import RATE, Ardour
from daw_desktop import Failure
from daw_song import SECONDS, Track

Signal = NDArray[np.float64]

SUNG_KEYS = [57.3, 59.7, 62.25, 60.2]
# The second note is dragged down from its nearest semitone.
MOVED = 1
TUNED_KEYS = [57, 59, 62, 60]
NOTE_S, STEP_S, FIRST_S = 1.0, 1.25, 0.25
# The voice swells this often, so that the timing of a note's middle can be measured as well as that of its attack.
SWELL_HZ = 5
LIMIT_MS, LIMIT_CENTS = 2, 5

# Places in the editor, at a zoom of 100 %.
NOTES_TAB = 157, 64
LISTEN = 95, 101
SECOND_NOTE = 310, 284
A_SEMITONE_LOWER = 310, 303


def _note(index: int, margin_s: float = 0) -> slice:
    start = FIRST_S + index * STEP_S
    return slice(round((start + margin_s) * RATE), round((start + NOTE_S - margin_s) * RATE))


def _take() -> Signal:
    audio, times = np.zeros(SECONDS * RATE), np.arange(round(NOTE_S * RATE)) / RATE
    fade = np.minimum(times / 0.01, 1)
    level = 0.5 * fade * fade[::-1] * (0.9 + 0.1 * np.cos(2 * np.pi * SWELL_HZ * times))
    for index, key in enumerate(SUNG_KEYS):
        audio[_note(index)] = level * repitch.vowel(440 * 2 ** ((key - 69) / 12), RATE)[: len(times)]
    return np.column_stack([audio, 0.5 * audio])


LEAD = Track("Lead", "make-me-better", "Note by Note", _take())
DRY = "Dry"


def finish(ardour: Ardour) -> None:
    """Adds the take twice, as LEAD and with no plugin as DRY, and follows "Finishing a vocal" in the manual."""

    def saved_notes() -> list[dict[str, Any]]:
        ardour.save()
        return list(json.loads(daw_project.saved_state(ardour.project, LEAD)["fields"]["document"]).get("take", []))

    desktop, regions = ardour.desktop, ardour.desktop.folder / "regions"
    daw_project.add_track(ardour, LEAD, LEAD.write_region(regions))
    sf.write(regions / f"{DRY}.wav", LEAD.region, RATE, "FLOAT")
    ardour.call("import_track", DRY, regions / f"{DRY}.wav")
    with ardour.editor(LEAD.name) as editor:
        desktop.click(editor, *NOTES_TAB)
        desktop.click(editor, *LISTEN)
        ardour.play(SECONDS)
        desktop.wait_for("the notes to be learned", lambda: len(saved_notes()) == len(SUNG_KEYS), 20)
        desktop.click(editor, *LISTEN)
        desktop.drag((editor, *SECOND_NOTE), (editor, *A_SEMITONE_LOWER))
        wanted = TUNED_KEYS[MOVED]
        desktop.wait_for("a note to move", lambda: saved_notes()[MOVED].get("edit", {}).get("target") == wanted, 20)
        desktop.screenshot("vocal")
    print(f"{LEAD.name}: learned {len(SUNG_KEYS)} notes, and dragged one", flush=True)


def _swell_lag_ms(dry: Signal, tuned: Signal) -> float:
    window = np.hanning(len(dry))
    turn = window * np.exp(2j * np.pi * SWELL_HZ * np.arange(len(dry)) / RATE)
    return float(1e3 * np.angle((tuned**2 @ turn) / (dry**2 @ turn)) / (2 * np.pi * SWELL_HZ))


def check(folders: list[Path]) -> None:
    """Prints how late and how far from its key each note is in each export, and fails beyond the limits."""
    rows, passes = [], True
    for folder in folders:
        dry, tuned = (sf.read(folder / f"{name}.wav")[0][:, 0] for name in (DRY, LEAD.name))
        middles = [_note(index, margin_s=0.1) for index in range(len(SUNG_KEYS))]
        lags = [takes.lag_ms(dry, tuned, RATE), *(_swell_lag_ms(dry[part], tuned[part]) for part in middles)]
        keys = [69 + 12 * np.log2(repitch.median_pitch(tuned[part], RATE) / 440) for part in middles]
        cents = 100 * (np.array(keys) - TUNED_KEYS)
        passes &= max(map(abs, lags)) <= LIMIT_MS and np.abs(cents).max() <= LIMIT_CENTS
        notes = (f"{lag:+z.1f} ms, {off:+z.1f} cents" for lag, off in zip(lags[1:], cents))
        rows.append([folder.name, f"{lags[0]:+} ms", *notes])
    print(
        common.table([f"{LEAD.name} against {DRY}", "attacks", *(f"key {key}" for key in TUNED_KEYS)], rows), end="\n\n"
    )
    if not passes:
        raise Failure(f"the vocal is over {LIMIT_MS} ms from the dry track, or over {LIMIT_CENTS} cents from its notes")
