"""A job for `daw.py`, in a project of its own: a loop is locked to the song, another is chopped, and a kit is built.

It follows "Making a beat" in docs/beats.md, with files that are dropped from a file manager.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common  # isort: skip
import daw_project
from daw_ardour import RATE, Ardour
from daw_desktop import FIRST_FILE, WHEEL_DOWN, Desktop, Failure
from daw_song import BPM, SECONDS, Track
from host import note

Signal = NDArray[np.float64]
Point = tuple[int, int]

LOOP_BPM, BAR_BEATS = 100, 4
# The loop is one bar, with a pluck on each of these beats.
PLUCKS_HZ = {0: 400, 0.75: 700, 1.5: 1100, 2: 1600, 3.25: 2300}
REVERSED = 2
# The loop's note starts in mid-bar.
FIRST_BEAT = 1.25
KICK_HZ, HAT_HZ = 60, 5000
LIMIT_MS = 2

BEAT_S = 60 / BPM
LOOP = Track("Loop", "sampler", "Init", note(60, FIRST_BEAT * BEAT_S, SECONDS - 1, 127))
# Its notes come from the groove, and this one plays no slice.
CHOPS = Track("Chops", "sampler", "Init", note(0, SECONDS - 0.5, 0.1))
KIT = Track("Kit", "sampler", "Init", note(36, 1, 0.2, 127) + note(42, 2, 0.2, 127), variant="Quartet Sampler Multi")
KICK_TRACK = "Kick"

# Places in the editor, at a zoom of 100 %.
SAMPLE_TAB, PADS_TAB = (42, 64), (110, 64)
WAVEFORM = 560, 250
FOLLOW_SONG = 514, 138
SLICES, ATTACKS = (1040, 414), (1030, 466)
DRAG_GROOVE = 1056, 343
PADS = {36: (62, 490), 38: (256, 490), 42: (256, 380)}
BACKWARDS = 820, 471
OUTPUT = 1070, 540


def _pluck(hz: float, seconds: float) -> Signal:
    times = np.arange(round(seconds * RATE)) / RATE
    return 0.5 * np.sin(2 * np.pi * hz * times) * np.exp(-times / (0.1 * seconds))


def _loop() -> Signal:
    audio = np.zeros(BAR_BEATS * 60 * RATE // LOOP_BPM)
    for beat, hz in PLUCKS_HZ.items():
        pluck = _pluck(hz, 0.28)
        audio[round(beat * 60 * RATE / LOOP_BPM) :][: len(pluck)] = pluck
    return audio


@contextmanager
def _shown(desktop: Desktop, name: str, audio: Signal) -> Iterator[int]:
    """Writes a file into a folder of its own, and gives the window of a file manager that shows it."""
    folder = desktop.folder / "files" / name.split()[0]
    folder.mkdir(parents=True, exist_ok=True)
    sf.write(folder / f"{name}.wav", audio, RATE, "PCM_24")
    with desktop.file_manager(folder) as window:
        yield window


def make(ardour: Ardour) -> None:
    desktop = ardour.desktop

    def wait_until(track: Track, what: str, is_done: Callable[[dict[str, Any], list[Any]], object]) -> None:
        """`is_done` is given the parameters and the zones that the project's file has."""

        def saved() -> object:
            ardour.save()
            state = daw_project.saved_state(ardour.project, track)
            params = {name: next(iter(value.values())) for name, value in state["params"].items()}
            return is_done(params, json.loads(state["fields"]["document"])["zones"])

        desktop.wait_for(f"{track.name} to {what}", saved, 20)

    def drop(track: Track, editor: int, at: Point, name: str, audio: Signal) -> None:
        with _shown(desktop, name, audio) as files:
            desktop.drag((files, *FIRST_FILE), (editor, *at))
            wait_until(track, f"load {name}", lambda _, zones: any(zone["name"] == name for zone in zones))

    def follow_loop(track: Track, editor: int) -> None:
        drop(track, editor, WAVEFORM, f"plucks {LOOP_BPM} BPM", _loop())
        desktop.click(editor, *FOLLOW_SONG)
        wait_until(track, "follow the song", lambda params, _: params["length"] == 1)

    for track in LOOP, CHOPS, KIT:
        daw_project.add_track(ardour, track, track.write_region(desktop.folder / "regions"))
    with ardour.editor(LOOP.name) as editor:
        follow_loop(LOOP, editor)
    with ardour.editor(CHOPS.name) as editor:
        follow_loop(CHOPS, editor)
        for place in SLICES, ATTACKS, PADS_TAB, PADS[36 + REVERSED], BACKWARDS, SAMPLE_TAB:
            desktop.click(editor, *place)
        wait_until(CHOPS, "reverse a slice", lambda _, zones: zones[0].get("slices"))
        desktop.screenshot("chops")
        ardour.drop_on_track((editor, *DRAG_GROOVE), CHOPS.name)
    with ardour.editor(KIT.name) as editor:
        desktop.click(editor, *PADS_TAB)
        drop(KIT, editor, PADS[42], "hat", _pluck(HAT_HZ, 0.1))
        drop(KIT, editor, PADS[36], "kick", _pluck(KICK_HZ, 0.5))
        desktop.click(editor, *OUTPUT, button=WHEEL_DOWN)
        wait_until(KIT, "send its kick to Out 1", lambda _, zones: zones[-1]["own"].get("output") == 1)
    ardour.call("send_output", KIT.name, 1, KICK_TRACK)
    print("made a beat: a locked loop, its chops with their groove, and a kit", flush=True)


def _strongest_hz(audio: Signal) -> float:
    return float(np.abs(np.fft.rfft(audio * np.hanning(len(audio)), RATE)).argmax())


def _late_ms(audio: Signal, beat: float, hz: float) -> float:
    """How late a pluck is. It is infinitely late if another is in its place."""
    due = round(beat * BEAT_S * RATE)
    start = max(0, due - RATE // 50)
    if abs(_strongest_hz(audio[due : due + RATE // 20]) / hz - 1) > 0.05:
        return np.inf
    return float(1e3 * (start + np.argmax(np.abs(audio[start:]) > 0.05) - due) / RATE)


def check(folders: list[Path]) -> None:
    """Prints the figures of each export, and fails if one is wrong."""
    rows, passes = [], True
    for folder in folders:
        loop, chops, kit, kick = (
            sf.read(folder / f"{name}.wav")[0][:, 0] for name in (LOOP.name, CHOPS.name, KIT.name, KICK_TRACK)
        )
        beats = ((bar + beat, hz) for bar in (0, BAR_BEATS) for beat, hz in PLUCKS_HZ.items())
        loop_ms = max((_late_ms(loop, beat, hz) for beat, hz in beats if beat > FIRST_BEAT), key=abs)
        plucks = list(PLUCKS_HZ.items())
        # The slice after the reversed one begins just as that is loudest.
        groove_ms = max((_late_ms(chops, *pluck) for pluck in plucks[:REVERSED] + plucks[REVERSED + 2 :]), key=abs)
        start, end = (round(beat * BEAT_S * RATE) for beat, _ in plucks[REVERSED : REVERSED + 2])
        is_reversed = np.abs(chops[start : end - RATE // 500]).argmax() > 0.8 * (end - start)
        peaks = [[np.abs(stem[at * RATE : (at + 1) * RATE - 100]).max() > 0.1 for at in (1, 2)] for stem in (kit, kick)]
        is_split = peaks == [[False, True], [True, False]]
        passes &= max(abs(loop_ms), abs(groove_ms)) <= LIMIT_MS and is_reversed and is_split
        rows.append([folder.name, f"{loop_ms:+z.1f} ms", f"{groove_ms:+z.1f} ms", str(is_reversed), str(is_split)])
    header = ["beat", "locked loop's worst hit", "groove's worst hit", "slice reversed", "kick on its own track"]
    print(common.table(header, rows), end="\n\n")
    if not passes:
        raise Failure("the beat is not as it was made")
