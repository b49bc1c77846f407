"""Quartet Synth's aliasing, through the built VST3, and the cost of a strummed chord. Run it to print the tables."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import common  # isort: skip
import alias
import host
import speed

RATE = 48_000
SHOWN = (60, 84, 96, 108)
Values = dict[str, Any]

TWO_OPERATORS: Values = {f"fm_op{n}_level": 0 for n in range(3, 7)}
LADDER: Values = {"analog_filter_type": "Ladder 24 dB", "analog_filter_cutoff": 5000, "analog_filter_resonance": 0.5}
# A silent sine an octave up modulates oscillator 1.
MODULATED: Values = {"analog_osc2_wave": "Sine", "analog_osc2_pitch": 12, "analog_osc1_mod_amount": 0.5}
OVERSAMPLED: dict[str, Values] = {
    "saw, synced 17 semitones up": {"analog_osc1_sync": 17},
    "saw, ladder at drive 100 %": {**LADDER, "analog_filter_drive": 1},
    "sine, PM at 50 %": {**MODULATED, "analog_osc1_wave": "Sine"},
    "saw, PM at 50 %": MODULATED,
    "saw, FM at 50 %": {**MODULATED, "analog_osc1_mod_type": "FM"},
    "saw, ring modulation at 50 %": {**MODULATED, "analog_osc1_mod_type": "Ring"},
}
STRUM = (48, 52, 55, 59, 62, 65, 69, 72)
CASES: list[tuple[str, str, Values]] = [
    *((wave.lower(), "Init Saw", {"analog_osc1_wave": wave}) for wave in ("Saw", "Square", "Triangle", "Pulse")),
    ("additive", "Init Saw", {"analog_osc1_wave": "Additive"}),
    ("saw, synced 17 semitones up", "Init Saw", {"analog_osc1_sync": 17}),
    *(
        (f"saw, ladder at 5 kHz, resonance 50 %, drive {100 * drive:.0f} %", "Init Saw",
         {**LADDER, "analog_filter_drive": drive})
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


def quality_row(title: str, values: Values) -> list[str]:
    states = (common.state("synth", "Init Saw", **values, quality=quality) for quality in ("Normal", "Medium", "High"))
    return [title, *(f"{max(aliasing(state, key) for key in range(36, 97, 3)):.0f}" for state in states)]


def worst_block(preset: str, gap: int, runs: int) -> float:
    """The worst share of the deadline at blocks of 64, when the notes start `gap` samples apart."""
    events = [event for n, key in enumerate(STRUM) for event in host.note(key, 0.1 + n * gap / RATE, 1)]
    with tempfile.TemporaryDirectory() as folder:
        midi = common.write_midi(Path(folder) / "strum.mid", events)
        timed = speed.timed("synth", "--preset", preset, "--midi", midi, "--seconds", "0.4", "--block", "64", runs=runs)
    return float(np.median([run["nanoseconds"] for run in timed], axis=0).max() / (64e9 / RATE))


def strums() -> str:
    presets = common.xtask("presets", "synth").splitlines()
    costliest = sorted(presets, key=lambda preset: -worst_block(preset, 6, 3))[:3]
    shown = dict.fromkeys([*costliest, "Mirror Lake"])
    rows = ([f"`{preset}`", *(f"{100 * worst_block(preset, gap, 7):.0f} %" for gap in (0, 6))] for preset in shown)
    return common.table(["worst block", "together", "strummed"], rows)


def report() -> str:
    qualities = common.table(
        ["worst aliasing in dB", "Normal", "Medium", "High"], (quality_row(*case) for case in OVERSAMPLED.items())
    )
    table = common.table(["aliasing in dB", *(f"key {key}" for key in SHOWN), "worst"], (row(*case) for case in CASES))
    return f"""The strongest component under 20 kHz that is no harmonic, against the fundamental, at 48 kHz
(`judges/alias.py`). The worst is over every key from 21 to 108 for the plain waves, and every sixth from 36 for
the rest. The limit for saw, square, triangle and pulse is −100 dB. For a saw, two-point PolyBLEP measures −29 dB
at key 108, and Vital −123 dB. A synced wave's fundamental is weak, which raises its figure.

{table}

That is at Normal quality. Next is the worst of every third key from 36 to 96 at each setting.
At High, the limit for the first two rows is −85 dB. The modulator is a sine an octave up.

{qualities}

Eight notes start on one sample, or 6 samples apart. Each figure is a share of the deadline at blocks of 64,
a block's time being its median over 7 new processes. These are the three costliest factory presets, and one with
a warped table in unison. The limits are 25 %, and twice the cost of the notes together.

{strums()}"""


if __name__ == "__main__":
    print(report())
