"""Quartet Piano beside the measured grand, through the built VST3. Run this file to print the tables."""

import csv
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

import common  # isort: skip
import host
import piano
import piano_score
import piano_texture
import speed_piano

Audio = NDArray[np.float64]  # (frames, 2)
Render = Callable[[int, int, float], Audio]

RATE = 48_000
TABLE = common.HERE / "grand" / "grand.csv"
NOTES = common.RECORDINGS.parent / "piano" / "notes"
KEYS = range(21, 109)
RECORDED_KEYS = range(21, 109, 6)
PARTS = {"all keys": KEYS, "bass": range(21, 50), "middle": range(50, 79), "treble": range(79, 109)}
TITLES = {
    "inharmonicity": "inharmonicity, ratio",
    "prompt_db_s": "prompt decay, ratio",
    "aftersound_db_s": "aftersound decay, ratio",
    "centroid_attack_hz": "centroid at the attack, ratio",
    "centroid_1s_hz": "centroid after 1 s, ratio",
    "tuning_fit_cents": "tuning, cents",
    "aftersound_db": "aftersound level, dB",
    "attack_ms": "attack, ms",
    "noise_db": "noise, dB",
    "partials_db": "partial levels, dB",
    "picture_db": "distance of the whole picture, dB",
    "worst_cells_db": "that of its worst three cells, dB",
    "halo_db": "what lies between the partials, against the grand, dB",
    "scatter": "how unevenly the partials fade, against the grand",
}


def renderer(rate: int = RATE, preset: str = "Dry Grand", **values: float | str) -> Render:
    """Plays one held key in a new instance."""
    state = common.state("piano", preset, **values)

    def render(key: int, velocity: int, seconds: float) -> Audio:
        player = host.Host(common.vst3("piano"), state, rate=rate)
        return np.asarray(player.play(seconds, host.note(key, 0, seconds + 1, velocity)).T, np.float64)

    return render


def score(keys: range) -> dict[str, float]:
    """The judge's score on the table's rows for these keys."""
    with TABLE.open() as file:
        header, *rows = csv.reader(file)
    with tempfile.TemporaryDirectory() as folder:
        part = Path(folder) / "part.csv"
        with part.open("w", newline="") as file:
            csv.writer(file).writerows([header, *(row for row in rows if int(row[0]) in keys)])
        return piano_score.score(renderer(), RATE, part)


def first_partial_cents(audio: Audio, rate: int, key: int) -> float:
    """The centre of power of the first partial's peak, from equal temperament."""
    nominal = 440 * 2 ** ((key - 69) / 12)
    size = 8 * len(audio)
    power = (np.abs(np.fft.rfft(audio.T * np.kaiser(len(audio), 8.0), size)) ** 2).sum(axis=0)
    hz = np.fft.rfftfreq(size, 1 / rate)
    near = np.abs(hz - nominal) < max(3.5 * rate / len(audio), 0.01 * nominal)
    return float(1200 * np.log2(np.average(hz[near], weights=power[near]) / nominal))


def worst_tuning_cents(rate: int) -> float:
    render = renderer(rate, stretch=0)
    seconds = {key: float(np.clip(150 / (440 * 2 ** ((key - 69) / 12)), 0.3, 2.0)) for key in KEYS}
    return max(abs(first_partial_cents(render(key, 90, seconds[key]), rate, key)) for key in KEYS)


def worst_neighbours_db(velocity: int) -> Audio:
    """In stereo and in mono."""
    render = renderer()
    notes = [render(key, velocity, 0.3) for key in KEYS]
    levels = 10 * np.log10([[np.mean(note**2), np.mean(note.mean(axis=1) ** 2)] for note in notes])
    return np.asarray(np.abs(np.diff(levels, axis=0)).max(axis=0))


def texture(folder: Path, keys: range) -> str:
    scores = piano_texture.score(renderer(), folder, keys)
    rows = [
        [TITLES[name], f"{low} to {high}", *(f"{part[name]:.2f}" if name in part else "" for part in scores.values())]
        for name, (low, high) in piano_texture.LIMITS.items()
    ]
    return common.table(["texture", "limits", *scores], rows)


def rate_changes() -> tuple[float, float]:
    """The largest change in percent of the attack's centroid and of the prompt decay, from 48 kHz."""
    changes = []
    for key in 28, 50, 66, 88:
        seconds = piano.hold_seconds(key) + 0.3
        notes = [piano.analyse(renderer(rate)(key, 90, seconds), rate, key) for rate in (RATE, 44_100, 192_000)]
        features = np.array([[note.centroid_attack_hz, note.prompt_db_s] for note in notes], float)
        changes.append(100 * np.abs(features[1:] / features[0] - 1).max(axis=0))
    centroid, decay = np.max(changes, axis=0)
    return float(centroid), float(decay)


def performance_peaks() -> tuple[float, float]:
    """The Chopin's peak in dBFS, and that of what lies above 18 kHz, where only a click would reach."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chopin.wav"
        midi = common.recording_path("chopin-op10-no3.mid")
        common.xtask("render", "piano", "--preset", "Dry Grand", "--midi", midi, "-o", path)
        audio, rate = sf.read(path)
    highs = sosfilt(butter(10, 18_000, "highpass", fs=rate, output="sos"), audio, axis=0)
    return common.decibels(np.abs(audio).max()), common.decibels(np.abs(highs).max())


def report() -> str:
    scores = [score(keys) for keys in PARTS.values()]
    rows = [
        [TITLES[name], str(limit), *(f"{part[name]:.2f}" for part in scores)]
        for name, limit in piano_score.LIMITS.items()
    ]
    tuning = ", ".join(f"{worst_tuning_cents(rate):.2f}" for rate in (44_100, 48_000, 96_000, 192_000))
    steps = np.array([worst_neighbours_db(velocity) for velocity in (30, 77, 124)])
    stereo, mono = (", ".join(f"{db:.1f}" for db in mix) for mix in steps.T)
    checks = [
        ["worst first partial with no stretch, at 44.1, 48, 96 and 192 kHz", f"{tuning} cents"],
        [
            "largest change of centroid and of decay, from 48 to 44.1 or 192 kHz",
            "{:.1f} %, {:.1f} %".format(*rate_changes()),
        ],
        ["largest step between neighbouring keys, at velocity 30, 77 and 124", f"{stereo} dB"],
        ["the same in mono", f"{mono} dB"],
        ["the Chopin's peak, and its peak above 18 kHz", "{:.1f}, {:.0f} dBFS".format(*performance_peaks())],
    ]
    method = (
        "`Dry Grand` against a Yamaha C5, as the median error over its 45 measured notes. Each limit is the 90th "
        "percentile of how far that piano's own keys stray from their neighbours, which is a lenient bar for a median. "
        "The model's curves were fitted to the same notes. "
        "Bass is A0 to C#3, middle D3 to F#5, and treble the rest."
    )
    features = common.table(["median error", "limit", *PARTS], rows)
    whole = (
        "The whole sound, against the recordings of those 45 notes. Each limit is about what the grand's own key three "
        "semitones away scores. Here the bass ends at B2 and the middle at F5."
    )
    tables = [texture(NOTES, RECORDED_KEYS), common.table(["check", "measured"], checks), speed_piano.report()]
    return "\n\n".join([method, features, whole, *tables])


if __name__ == "__main__":
    print(report())
