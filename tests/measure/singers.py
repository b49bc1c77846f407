"""Make Me Better with singers as they come: how melodies start, and how near tuning gets to its notes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation
from scipy.signal import lfilter

import common  # isort: skip
import host
import live_voice
import tune

Signal = NDArray[np.float64]

RATE = 44_100
KEYS = [40, 47, 57, 64, 69, 76]
# The first three formants of "ah", "oo" and "ee", with their widths.
VOWELS = [
    [(700, 110), (1200, 120), (2600, 160)],
    [(320, 80), (800, 100), (2300, 150)],
    [(290, 70), (2200, 120), (3000, 180)],
]
WORDS_S = [(0.05, 0.55), (0.85, 1.45), (2.2, 2.7), (4.3, 4.85)]  # in speech-male.wav
SINGERS = ["vocadito1.flac", "vocadito10.flac", "singing-female.wav"]
NOTE_NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]


def play(state: bytes, source: Signal, rate: int) -> Signal:
    """The output, with the reported latency taken out."""
    player = host.Host(common.vst3("make-me-better"), state, rate=rate, effect=True)
    output = player.play(len(source) / rate + 0.4, main=source).mean(axis=0)
    return np.asarray(output[player.plugin.latency_samples :][: len(source)], np.float64)


def times(seconds: float) -> Signal:
    return np.arange(round(seconds * RATE), dtype=np.float64) / RATE


def sing(keys: Signal, vowel: int, db: float = -20, alternation: Signal | float = 0.0) -> Signal:
    t = times(len(keys) / RATE)
    hz = 440 * 2 ** ((keys + 0.15 * np.sin(2 * np.pi * 5 * t) - 69) / 12)
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    x = sum(np.sin(k * phase) / k for k in range(1, int(6000 / hz.max())))
    x = x * (1 + alternation * np.sign(np.cos(phase / 2)))
    for centre, width in VOWELS[vowel % len(VOWELS)]:
        radius = np.exp(-np.pi * width / RATE)
        x = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * centre / RATE), radius**2], x)
    return np.asarray(x / x.std() * 10 ** (db / 20) * np.clip(np.minimum(t, t[-1] - t) / 0.03, 0, 1))


def take(*parts: Signal | float) -> Signal:
    """Sounds and seconds of silence, one after another."""
    x = np.concatenate([0 * times(part) if isinstance(part, float) else part for part in parts])
    return np.pad(x, (0, 6 * RATE - len(x)))


def starts(key: int, speech: Signal) -> Iterator[tuple[str, Signal]]:
    t = times(2)
    note, way = sing(key + 0 * t, key), np.clip(1 - t / 0.5, 0, 1)
    yield "a clean note", take(0.3, note)
    yield "a note at −48 dBFS", take(0.3, note * 10 ** (-28 / 20))
    for wait in 0.3, 1.0:
        for mains in 50, 60:
            yield "hum at −48 dBFS", take(wait, note) + live_voice.hum(6 * RATE, RATE, mains) * 10 ** (-48 / 20)
    for seconds, gap, drop in (0.1, 0.5, 12), (0.2, 0.15, 7), (0.12, 0.0, 9), (0.3, 0.3, -3):
        yield "a grunt", take(0.3, sing(max(key - drop, 36) + 0 * times(seconds), 0, -24), gap, note)
    for (start, end), gap in zip(WORDS_S, [0.3, 0.1, 0.0, 0.4]):
        yield "a spoken word", take(0.2, 0.6 * speech[round(start * RATE) : round(end * RATE)], gap, note)
    for shape in way, way**2, 1 - (1 - way) ** 2:
        yield "a scoop of four semitones", take(0.3, sing(key - 4 * shape, key))
    for start, end, depth in (0.18, 0.6, 0.3), (0.0, 0.2, 0.3), (0.05, 0.35, 0.5):
        yield "roughness", take(0.3, sing(key + 0 * t, key, alternation=depth * (start <= t) * (t < end)))


def start_table() -> str:
    switches = [{}, dict.fromkeys(["ignore_room", "settle", "hold_best"], "Off")]
    states = [common.state("make-me-better", "Twinkle", **values) for values in switches]
    speech, steps = common.recording("speech-male.wav")[0], dict[str, list[list[int]]]()
    for key in KEYS:
        for kind, source in starts(key, speech):
            tunes = [tune.measure(play(state, source, RATE), RATE) for state in states]
            steps.setdefault(kind, []).append([found.right_steps * (found.tonic == key) for found in tunes])

    def row(kind: str) -> list[str]:
        on, off = np.array(steps[kind]).T
        return [kind, str(len(on)), str(np.sum(on >= 15)), str(on.min()), str(np.sum(off >= 15))]

    header = ["the start", "takes", "with 15 of 16 steps right", "fewest right", "with the three switches off"]
    return common.table(header, map(row, steps))


def keys_at(audio: Signal, rate: int, at: Signal) -> Signal:
    hz = live_voice.pitch(audio, rate, at)
    return np.asarray(69 + 12 * np.log2(np.where(hz > 0, hz, np.nan) / 440))


def on_note_frames(
    source: Signal, output: Signal, rate: int, tonic: int | None = None, above: int = 0
) -> NDArray[np.bool_]:
    """For each judged frame, whether it is within 15 cents of the note `above` steps over the sung one."""
    at = np.arange(0.05, len(source) / rate - 0.05, live_voice.HOP_S)
    sung, heard = keys_at(source, rate, at), keys_at(output, rate, at)
    notes = np.array([key for key in range(128) if tonic is None or (key - tonic) % 12 in (0, 2, 4, 5, 7, 9, 11)])
    place = np.abs(np.nan_to_num(sung)[:, None] - notes).argmin(axis=1)
    changes = np.diff(place, prepend=place[0]) != 0
    judged = (np.abs(sung - notes[place]) <= 0.4) & ~binary_dilation(changes | np.roll(changes, -1), iterations=2)
    return np.asarray(np.abs(heard - notes.take(place + above, mode="clip"))[judged] <= 0.15)


def on_note(name: str, preset: str, tonic: int | None) -> float:
    """The percentage of the judged time within 15 cents, in a major key or with none."""
    source, rate = common.recording(name)
    state = common.state("make-me-better", preset, key="Sung note" if tonic is None else NOTE_NAMES[tonic])
    above = 0 if preset == "Hard Tune" else 4 if tonic is None else 2
    return float(100 * np.mean(on_note_frames(source, play(state, source, rate), rate, tonic, above)))


def tune_table() -> str:
    def cells(name: str, preset: str) -> list[str]:
        in_keys = [on_note(name, preset, tonic) for tonic in range(12)]
        return [f"{on_note(name, preset, None):.0f} %", f"{np.mean(in_keys):.0f} % ({min(in_keys):.0f})"]

    presets = ["Hard Tune", "Third Above"]
    header = ["", *(f"`{preset}`, {keys}" for preset in presets for keys in ["no key", "major keys"])]
    rows = ([name.split(".")[0], *(cell for preset in presets for cell in cells(name, preset))] for name in SINGERS)
    return common.table(header, rows)


def report() -> str:
    return "\n\n".join(
        [
            "The default preset on generated vowels from E2 to E5; the words are recorded. A step is right within 50 "
            "cents, and only in the sung key. The rules were tuned on takes like these.",
            start_table(),
            "Time within 15 cents of the right note, by Praat, while the singer is within 40 cents of a note of the "
            "scale. The latency is taken out, and 30 ms on each side of a change of note or voicing. The mean of "
            "twelve keys has the worst in brackets. The choice of note was tuned on these recordings.",
            tune_table(),
        ]
    )


if __name__ == "__main__":
    print(report())
