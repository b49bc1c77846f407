"""A job for `daw.py`: a streamed Decent Sampler library is dropped on the sampler, and its knob is turned."""

from pathlib import Path

import numpy as np
import soundfile as sf

import common  # isort: skip
import daw_project
from daw_ardour import RATE, Ardour
from daw_desktop import FIRST_FILE, Failure
from daw_song import SECONDS, Track
from host import note

# The sample is long enough to be streamed. Only its start is in memory when the export begins.
SAMPLE_HZ, SAMPLE_S, OFFSET_S = 220, 240, 100
PRESET = f"""<DecentSampler><ui><tab><labeled-knob label="Pitch" maxValue="12" value="0">
<binding type="amp" level="instrument" parameter="GLOBAL_TUNING"/></labeled-knob></tab></ui>
<groups><group><sample path="../Tone.wav" rootNote="60" start="{OFFSET_S * RATE}"/></group></groups></DecentSampler>"""
TRACK = Track("Library", "sampler", "Init", note(60, 0.25, SECONDS - 0.5, 127))
LIMIT_DB = 0.1

# Places in the editor, at a zoom of 100 %.
WAVEFORM = 560, 250
FIRST_KNOB = 84, 378
FAR_ABOVE_IT = 84, 60


def make(ardour: Ardour) -> None:
    def saved_knob() -> tuple[bool, float]:
        ardour.save()
        state = daw_project.saved_state(ardour.project, TRACK)
        return "Tone.dspreset" in state["fields"]["document"], next(iter(state["params"]["library1_knob"].values()))

    desktop, folder = ardour.desktop, ardour.desktop.folder / "files" / "Presets"
    folder.mkdir(parents=True)
    (folder / "Tone.dspreset").write_text(PRESET)
    tone = 0.5 * np.sin(2 * np.pi * SAMPLE_HZ * np.arange(SAMPLE_S * RATE) / RATE)
    sf.write(folder.parent / "Tone.wav", tone, RATE, "PCM_24")
    daw_project.add_track(ardour, TRACK, TRACK.write_region(desktop.folder / "regions"))
    with ardour.editor(TRACK.name) as editor:
        with desktop.file_manager(folder) as files:
            desktop.drag((files, *FIRST_FILE), (editor, *WAVEFORM))
            desktop.wait_for("the library to load", lambda: saved_knob() == (True, 0), 20)
        desktop.drag((editor, *FIRST_KNOB), (editor, *FAR_ABOVE_IT))
        desktop.wait_for("its knob to turn", lambda: saved_knob() == (True, 1), 20)
        desktop.screenshot("library")
    print(f"{TRACK.name}: loaded a library, and turned its knob", flush=True)


def check(folders: list[Path]) -> None:
    """Fails unless the note is an octave up, and as loud in each 50 ms as in any other."""
    rows, passes = [], True
    for folder in folders:
        held = sf.read(folder / f"{TRACK.name}.wav")[0][RATE // 2 : (SECONDS - 1) * RATE, 0]
        hz = np.abs(np.fft.rfft(held)).argmax() * RATE / len(held)
        spread = np.ptp(10 * np.log10((held.reshape(-1, RATE // 20) ** 2).mean(axis=1) + 1e-20))
        passes &= bool(abs(hz - 2 * SAMPLE_HZ) < 1 and spread <= LIMIT_DB)
        rows.append([folder.name, f"{hz:.0f} Hz", f"{spread:.2f} dB"])
    print(common.table([TRACK.name, "pitch", "spread of its level"], rows), end="\n\n")
    if not passes:
        raise Failure(f"the library is not at {2 * SAMPLE_HZ} Hz, or its level varies by over {LIMIT_DB} dB")
