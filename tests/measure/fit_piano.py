"""Fit the piano's curves to the measured grand, and write them to shared-dsp/src/piano/scale.rs.

Every curve is a short Chebyshev series across the keyboard. Tuning and stiffness are fitted directly.
The others act through the whole model, so each round renders the table's notes, measures them as the
table was measured, and moves each curve by a smooth fit to what is still wrong.

Usage: fit_piano.py [ROUNDS]
"""

import csv
import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

import common  # isort: skip
import piano
import quality_piano

Array = NDArray[np.float64]
Row = dict[str, float]  # NaN where a feature could not be measured
Curves = dict[str, Array]
Render = Callable[[int, int, float], ArrayLike]

SCALE = common.ROOT / "shared-dsp/src/piano/scale.rs"
PARTIALS = [f"p{n}_db" for n in range(1, piano.PARTIALS + 1)]
DB = 20 / np.log(10)  # in a neper
MEANINGS = {
    "STRETCH_CENTS": "The first partial's distance from equal temperament.",
    "LN_STIFFNESS": "B in f(n) = n·f₀·√(1 + B·n²).",
    "LN_PROMPT_DB_S": "What the bridge takes from strings that move in phase.",
    "LN_AFTERSOUND_DB_S": "What a string loses by itself at its first partial.",
    "LN_TREBLE_LOSS_DB_S": "The part of that loss which grows with the square of frequency, at 1 kHz.",
    "LN_SKEW": "How unevenly the strings of a key are struck and heard.",
    "LN_FELT_HZ": "The corner of the felt's spectrum at mezzo-forte.",
    "FELT_SLOPE": "The power of the hammer's speed by which that corner rises.",
    "LN_HAMMER_Q": "The sharpness of the hammer's band-pass.",
    "LN_KNOCK": "The knock's level beside the tone's.",
}


def position(keys: ArrayLike) -> Array:
    return 2 * (np.asarray(keys, float) - 21) / 87 - 1


def column(rows: Iterable[Row], name: str) -> Array:
    return np.array([row[name] for row in rows])


def smooth(keys: Array, values: Array, terms: int) -> Array:
    """The least-squares series through the values that exist."""
    known = np.isfinite(values)
    return np.asarray(chebyshev.chebfit(position(keys[known]), values[known], terms - 1))


def read_table() -> list[Row]:
    with quality_piano.TABLE.open() as file:
        rows = [row for row in csv.DictReader(file) if row["key"] != "108"]  # C8 is out of tune
    return [{name: float(text or "nan") for name, text in row.items() if name != "note"} for row in rows]


def first_guess(table: list[Row]) -> Curves:
    keys = column(table, "key")
    hz = 440 * 2 ** ((keys - 69) / 12)
    prompt, late = column(table, "prompt_db_s"), column(table, "aftersound_db_s")
    return {
        "STRETCH_CENTS": smooth(keys, column(table, "tuning_fit_cents"), 6),
        "LN_STIFFNESS": smooth(keys, np.log(column(table, "inharmonicity")), 7),
        "LN_PROMPT_DB_S": smooth(keys, np.log(prompt), 5),
        "LN_AFTERSOUND_DB_S": smooth(keys, np.log(0.75 * late), 5),
        "LN_TREBLE_LOSS_DB_S": np.array([0.0, 0.0, 0.0]),
        "LN_SKEW": np.array([np.log(0.2), 0, 0]),
        "LN_FELT_HZ": smooth(keys, np.log(np.hypot(4500, 0.5 * hz)), 5),
        "FELT_SLOPE": np.array([0.9, -0.3, 0]),
        "LN_HAMMER_Q": np.array([0.5, 1.5, 0, 0]),
        "LN_KNOCK": np.array([np.log(0.15), 0.3, 0.2, 0]),
    }


def write(curves: Curves) -> None:
    lines = [
        "//! The grand's properties across the keyboard. `tests/measure/fit_piano.py` writes this file, from",
        "//! measurements of Alexander Holm's Salamander Grand Piano V3 (CC BY 3.0).",
        "",
        "use super::curve::Curve;",
    ]
    for name, series in curves.items():
        terms = ", ".join(f"{term:.2f}" for term in series)
        lines += ["", f"/// {MEANINGS[name]}", f"pub const {name}: Curve = Curve(&[{terms}]);"]
    SCALE.write_text("\n".join(lines) + "\n")


def measure(render: Render, table: list[Row]) -> list[Row]:
    rows = []
    for wanted in table:
        key = int(wanted["key"])
        audio = render(key, int(wanted["velocity"]), piano.hold_seconds(key) + 0.3)
        found = asdict(piano.analyse(audio, quality_piano.RATE, key))
        found |= dict(zip(PARTIALS, found.pop("partials_db")))
        rows.append({name: np.nan if value is None else value for name, value in found.items()})
    return rows


def step(keys: Array, error: Array, series: Array, gain: float) -> Array:
    """Move a curve along its error, which is clipped so that one odd key cannot bend it."""
    return series + gain * smooth(keys, np.clip(error, -0.7, 0.7), len(series))


def refine_decay(curves: Curves, table: list[Row], found: list[Row]) -> Curves:
    keys = column(table, "key")

    def ratio(name: str) -> Array:
        return np.log(column(table, name) / np.maximum(column(found, name), 0.1))

    def gap(name: str) -> Array:
        return (column(table, name) - column(found, name)) / DB

    # From the fifth octave up the first partial is all that is left after a second.
    dulling = np.where(keys < 80, 2 * (ratio("centroid_attack_hz") - ratio("centroid_1s_hz")), 0)
    # The centroid says little about the highest partials, so a pull towards 0.8 dB/s keeps them alive.
    dulling += 0.6 * (np.log(0.8) - chebyshev.chebval(position(keys), curves["LN_TREBLE_LOSS_DB_S"]))
    errors = {
        "LN_PROMPT_DB_S": ratio("prompt_db_s"),
        "LN_AFTERSOUND_DB_S": ratio("aftersound_db_s"),
        "LN_TREBLE_LOSS_DB_S": dulling,
        "LN_SKEW": 0.5 * gap("aftersound_db"),
        "LN_KNOCK": gap("noise_db") - 3 / DB,  # the microphones were right above the action
    }
    return {name: step(keys, error, curves[name], 0.7) for name, error in errors.items()}


def hammer_db(curves: Curves, row: Row, hz: Array) -> Array:
    """The hammer's spectrum, as in hammer.rs, without the parts that no curve changes."""
    at = {name: chebyshev.chebval(position(row["key"]), series) for name, series in curves.items()}
    speed = np.log((row["velocity"] / 127 + 0.15) / 0.75)
    felt = np.hypot(np.exp(at["LN_FELT_HZ"] + at["FELT_SLOPE"] * speed), max(300, 0.5 * hz[0]))
    mass, q = (hz[0] ** 4 + 78**4) ** 0.25, 0.55 + np.exp(at["LN_HAMMER_Q"])
    power = (1 + (hz / felt) ** 2) ** -6 / (1 + (q * (hz / mass - mass / hz)) ** 2)
    return np.asarray(10 * np.log10(power))


def refine_hammer(curves: Curves, table: list[Row], found: list[Row]) -> Curves:
    """One damped Gauss-Newton step on the partials' levels and the attack's centroid."""
    names = ["LN_FELT_HZ", "FELT_SLOPE", "LN_HAMMER_Q"]
    splits = np.cumsum([len(curves[name]) for name in names])[:-1]
    centroid_weight = 60.0  # a tenth of the centroid counts as 6 dB of one partial

    def predict(terms: Array) -> Array:
        trial = curves | dict(zip(names, np.split(terms, splits)))
        features = []
        for row in table:
            n = np.arange(1.0, 200.0)
            hz = 440 * 2 ** ((row["key"] - 69) / 12) * n
            db = hammer_db(trial, row, hz)
            amplitude = 10 ** (db / 20) * np.abs(np.sin(np.pi * n * 0.122))
            weight = amplitude**3 / (amplitude**2 + 1e-5 * amplitude.max() ** 2)
            features += [*(db[:12] - db[:3].mean()), centroid_weight * np.log(hz @ weight / weight.sum())]
        return np.array(features)

    errors = []
    for wanted, got in zip(table, found):
        gap = np.array([wanted[name] - got[name] for name in PARTIALS])
        errors += [*(gap - np.nanmean(gap[:3]))]
        errors += [centroid_weight * np.log(wanted["centroid_attack_hz"] / got["centroid_attack_hz"])]
    error, terms = np.clip(errors, -15, 15), np.concatenate([curves[name] for name in names])
    slopes = np.array([(predict(terms + 1e-4 * unit) - predict(terms)) / 1e-4 for unit in np.eye(len(terms))]).T
    slopes, error = slopes[np.isfinite(error)], error[np.isfinite(error)]
    terms += 0.8 * np.linalg.solve(slopes.T @ slopes + 300 * np.eye(len(terms)), slopes.T @ error)
    return dict(zip(names, np.split(terms, splits)))


def fit(build: Callable[[], Render], rounds: int) -> None:
    """`build` compiles the piano with the curves last written."""
    table = read_table()
    curves = first_guess(table)
    write(curves)
    for _ in range(rounds):
        found = measure(build(), table)
        curves |= refine_decay(curves, table, found) | refine_hammer(curves, table, found)
        write(curves)


def rebuilt_piano() -> Render:
    common.xtask("bundle", "piano")
    return quality_piano.renderer()


if __name__ == "__main__":
    fit(rebuilt_piano, int(sys.argv[1]) if len(sys.argv) > 1 else 5)
