"""Quartet Synth's aliasing, through the built VST3. Run this file to print the table."""

from typing import Any

import numpy as np

import common  # isort: skip
import alias
import host

RATE = 48_000
SHOWN = (60, 84, 96, 108)
Values = dict[str, Any]

TWO_OPERATORS: Values = {f"fm_op{n}_level": 0 for n in range(3, 7)}
CASES: list[tuple[str, str, Values]] = [
    *((wave.lower(), "Init Saw", {"analog_osc1_wave": wave}) for wave in ("Saw", "Square", "Triangle", "Pulse")),
    ("additive", "Init Saw", {"analog_osc1_wave": "Additive"}),
    ("saw, synced 17 semitones up", "Init Saw", {"analog_osc1_sync": 17}),
    *(
        (f"saw, ladder at 5 kHz, resonance 50 %, drive {100 * drive:.0f} %", "Init Saw",
         {"analog_filter_type": "Ladder 24 dB", "analog_filter_cutoff": 5000, "analog_filter_resonance": 0.5,
          "analog_filter_drive": drive})
        for drive in (0, 0.5, 1)
    ),
    ("`Init FM`, without its detuning", "Init FM", {"fm_op5_fine": 0}),
    ("FM pair at 1:1, modulator at 70 %", "Init FM", {**TWO_OPERATORS, "fm_op2_level": 0.7, "fm_op2_scaling": 0}),
    *(
        (f"saw, {curve.lower()} distortion at 24 dB", "Init Saw",
         {"analog_distortion_on": 1, "analog_distortion_type": curve, "analog_distortion_drive": 24})
        for curve in ("Soft", "Tube", "Hard", "Fold")
    ),
]  # fmt: skip


def aliasing(state: bytes, key: int) -> float:
    # Low notes need longer for the judge to see between their harmonics.
    hz = alias.key_hz(key)
    seconds = 0.3 + max(1.0, 80 / hz)
    tone = host.Host(common.vst3("synth"), state).play(seconds, host.note(key, 0, seconds))[0]
    return alias.measure(np.asarray(tone[int(0.3 * RATE) :], np.float64), RATE, hz).level_db


def row(title: str, preset: str, values: Values) -> list[str]:
    state = common.state("synth", preset, **values)
    keys = range(21, 109) if len(values) == 1 and "analog_osc1_wave" in values else range(36, 109, 6)
    levels = {key: aliasing(state, key) for key in keys}
    worst = max(levels, key=lambda key: levels[key])
    return [title, *(f"{levels[key]:.0f}" for key in SHOWN), f"{levels[worst]:.0f} (key {worst})"]


def report() -> str:
    table = common.table(["aliasing in dB", *(f"key {key}" for key in SHOWN), "worst"], (row(*case) for case in CASES))
    return f"""The strongest component under 20 kHz that is no harmonic, against the fundamental, at 48 kHz
(`judges/alias.py`). The worst is over every key from 21 to 108 for the plain waves, and every sixth from 36 for
the rest. The limit for saw, square, triangle and pulse is −100 dB. For a saw, two-point PolyBLEP measures −29 dB
at key 108, and Vital −123 dB. A synced wave's fundamental is weak, which raises its figure.

{table}"""


if __name__ == "__main__":
    print(report())
