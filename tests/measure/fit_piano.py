"""Fit the piano's character curves to recordings of the grand, and write shared-dsp/src/piano/character_curves.rs.

Every curve is a short Chebyshev series across the keyboard, so it follows trends and no single note. Each round
moves one curve at a time to learn what it does to each note, then takes a Gauss-Newton step in which outliers
count for little. That is a build for each curve and round. It starts from the curves in the file.

Usage: fit_piano.py [ROUNDS]
"""

import csv
import re
import sys
from collections.abc import Callable
from unittest import mock

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

import common  # isort: skip
import piano_texture
import quality_piano

Array = NDArray[np.float64]
Curves = dict[str, Array]
Build = Callable[[Curves], quality_piano.Render]

CURVES_FILE = common.ROOT / "shared-dsp/src/piano/character_curves.rs"
CURVE = re.compile(r"(pub const (\w+): KeyCurve = KeyCurve\(&\[)(.*?)(\]\);)")
NOTES = [(key, layer) for key in quality_piano.RECORDED_KEYS for layer in piano_texture.VELOCITIES]
with quality_piano.TABLE.open() as file:
    STIFFNESS = {int(row["key"]): float(row["inharmonicity"]) for row in csv.DictReader(file) if row["inharmonicity"]}
NUDGE = 0.15
# The attack's noise and the halo count as this many cells of the picture.
NOISE_WEIGHT, HALO_WEIGHT = 6.0, 6.0
# An error beyond this counts by its size and not its square.
OUTLIER_DB = 4.0
# What holds each term near its last value, and what pulls it towards zero unless it is a level or its tilt.
DAMPING, STRAIGHTENING = 30.0, 150.0
# Above 1.1 kHz the recordings are clean under the judge's floor, and the eye sees that in a spectrogram.
CLEAN_BANDS, CLEAN_FLOOR_DB = np.s_[7:], -72.0


def read() -> Curves:
    return {match[2]: np.array(match[3].split(","), float) for match in CURVE.finditer(CURVES_FILE.read_text())}


def write(curves: Curves) -> None:
    def line(match: re.Match[str]) -> str:
        return match[1] + ", ".join(f"{round(term, 2) + 0.0:.2f}" for term in curves[match[2]]) + match[4]

    CURVES_FILE.write_text(CURVE.sub(line, CURVES_FILE.read_text()))


def attack_noise_db(audio: Array, key: int) -> float:
    """Much as piano.py's `noise_db`, without its slow search for the partials."""
    hz, stiffness = 440 * 2 ** ((key - 69) / 12), STIFFNESS[key]
    power = (audio**2).sum(axis=1)
    attack = audio[np.argmax(power > 0.01 * power.max()) :][: round(max(0.1, 8 / hz) * piano_texture.RATE)]
    spectrum = (np.abs(np.fft.rfft(attack.T * np.kaiser(len(attack), 8.0), piano_texture.RATE)) ** 2).sum(axis=0)
    n, bins = np.arange(1, 13), np.arange(len(spectrum))
    partials = hz * n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
    between = np.abs(bins[:, None] - partials).min(axis=1) > 0.35 * hz
    heard = (bins > 20) & (bins < partials[-1])
    return float(10 * np.log10(spectrum[heard & between].sum() / spectrum[heard & ~between].sum()))


def features(audio: Array, key: int) -> Array:
    with mock.patch.object(piano_texture, "FLOOR_DB", CLEAN_FLOOR_DB):
        texture = piano_texture.texture(audio, key)
    picture = np.maximum(texture.picture_db, piano_texture.FLOOR_DB)
    picture[CLEAN_BANDS] = texture.picture_db[CLEAN_BANDS]
    return np.append(picture, [attack_noise_db(audio, key), texture.halo_db])


def measure(render: quality_piano.Render) -> Array:
    """A row for each note."""
    velocities, seconds = piano_texture.VELOCITIES, piano_texture.SECONDS
    return np.array([features(render(key, velocities[layer], seconds), key) for key, layer in NOTES])


def improve(curves: Curves, wanted: Array, build: Build) -> Curves:
    found, places = measure(build(curves)), 2 * (np.array(NOTES)[:, 0] - 21) / 87 - 1
    columns = []
    for name, series in curves.items():
        nudged = measure(build(curves | {name: series + NUDGE * np.eye(len(series))[0]}))
        for shape in chebyshev.chebvander(places, len(series) - 1).T:
            columns.append(((nudged - found) / NUDGE * shape[:, None]).ravel())
    slopes, error = np.array(columns).T, (wanted - found).ravel()
    terms = np.concatenate(list(curves.values()))
    free = [np.arange(len(series)) < 2 * name.startswith("LN_") for name, series in curves.items()]
    bends = STRAIGHTENING * ~np.concatenate(free)
    weights = np.ones_like(found)
    weights[:, -2:] = NOISE_WEIGHT, HALO_WEIGHT
    step = np.zeros(len(terms))
    for _ in range(5):
        weight = weights.ravel() / np.maximum(np.abs(error - slopes @ step) / OUTLIER_DB, 1)
        normal = slopes.T @ (weight[:, None] * slopes) + np.diag(DAMPING + bends)
        step = np.linalg.solve(normal, slopes.T @ (weight * error) - bends * terms)
    splits = np.cumsum([len(series) for series in curves.values()])[:-1]
    return dict(zip(curves, np.split(terms + step, splits)))


def recorded() -> Array:
    return np.array([features(piano_texture.recording(quality_piano.NOTES, *note), note[0]) for note in NOTES])


def rebuilt_piano(curves: Curves) -> quality_piano.Render:
    write(curves)
    common.xtask("bundle", "piano")
    return quality_piano.renderer()


def main() -> None:
    curves, wanted = read(), recorded()
    try:
        for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 1):
            curves = improve(curves, wanted, rebuilt_piano)
    finally:
        write(curves)


if __name__ == "__main__":
    main()
