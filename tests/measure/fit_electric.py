"""Fits the tine or reed piano to recordings, and writes its table into `plugins/piano/src/electric/fitted.rs`.

    python tests/measure/fit_electric.py tine|reed LIST.csv FOLDER [--rounds N]

Rendering is too slow to sit inside an optimiser. So the judge's picture is predicted from the model's equations,
taking each note as periodic at every moment. After each round the plugin is built and rendered, and what the
prediction missed is added to it for the next (output space mapping).
"""

import argparse
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile as sf
from scipy import optimize, signal

import common  # isort: skip
import keyboards
from keyboards import Note
from piano_texture import BAND_EDGES_HZ, FLOOR_DB, FRAME_EDGES_SECONDS, RATE, SECONDS, Array, texture

SOURCE = Path("plugins/piano/src/electric/fitted.rs")
# The frequencies of the second and third modes, as multiples of the first.
RATIOS = {"tine": (7.1, 19.3), "reed": (6.3, 17.5)}
# A surface has the terms 1, u, u², s, u·s and s², of the key u and the hammer's speed s. Each is given with the
# values that the fit starts from and is drawn back to. Those that it does not list stay at 0.
SURFACES: dict[str, list[float]] = {
    "swing": [0, -1.5, 0, 3, 0, 0],
    "offset": [-0.7, 0, 0],
    "decay": [-0.9, 0.7, 0],
    "prompt_level": [-1, 0, 0, 0],
    "prompt_decay": [1, 0.5, 0],
    "second_level": [-5, 0, 0, 1, 0],
    "second_decay": [2, 1, 0],
    "third_level": [-7, 0, 0, 1, 0],
    "third_decay": [2.5, 1, 0],
    "knock_level": [-4, 1, 0, 0, 0],
    "frame_level": [-7, 0, 0, 0, 0],
}
# The gains and decay rates of the body's modes are polynomials in their place, from -1 to 1. The tone is two high-
# passes, and a low-pass with its Q.
OTHERS: dict[str, list[float]] = {
    "knock_gain": [-2, 0],
    "knock_decay": [3.3, 0.5],
    "frame_gain": [-1, 0],
    "frame_decay": [1, 0.5],
    "tone": [7, 4, 8.7, -0.3],
}
START = np.concatenate([*SURFACES.values(), *OTHERS.values()])
# What a change of 1 in a coefficient costs, as decibels of error in one cell.
PULL = 3.0
# The recordings say little about the lasting decay, and a high Q would copy a resonance of the studio. Both are drawn
# back harder.
PULLS = np.concatenate(
    [[30 * PULL if name == "decay" else PULL] * len(part) for name, part in (SURFACES | OTHERS).items()]
)
PULLS[-1] = 30 * PULL
# A note's halo counts as much as this many of its cells.
HALO_CELLS = 6
MAX_SWING_HZ, CYCLE, BODY_MODES = 2450, 256, 24
BODY_PLACES = (np.arange(BODY_MODES) + 0.5 * np.sin(np.arange(BODY_MODES) ** 2.0)) * 2 / (BODY_MODES - 1) - 1
KNOCK_HZ, FRAME_HZ = 800 * 12**BODY_PLACES, 700 * 8**BODY_PLACES
EDGES = np.array(FRAME_EDGES_SECONDS)
STEPS = 3
TIMES = np.append(EDGES[:-1, None] + np.diff(EDGES)[:, None] * (np.arange(STEPS) + 0.5) / STEPS, 0.6)
HIGH_PASS = signal.butter(4, 70, "highpass", fs=RATE, output="sos")
BANDS = [signal.butter(4, band, "bandpass", fs=RATE, output="sos") for band in zip(BAND_EDGES_HZ, BAND_EDGES_HZ[1:])]


def named(values: Array) -> dict[str, Array]:
    parts = SURFACES | OTHERS
    return dict(zip(parts, np.split(values, np.cumsum([len(part) for part in parts.values()]))))


def weights(hz: Array, pitches: Array) -> Array:
    """For each note and frequency, its share in each band, in the whole, and in the three octaves of the halo."""
    hz = np.broadcast_to(hz, (len(pitches), hz.shape[-1]))
    gains = [np.abs(signal.sosfreqz(sos, hz.ravel(), fs=RATE)[1]).reshape(hz.shape) ** 2 for sos in [HIGH_PASS, *BANDS]]
    octave = np.floor(np.log2(np.maximum(hz, 1) / np.maximum(500, 0.7 * pitches[:, None])))
    shares = np.stack([*gains[1:], np.ones_like(hz), *(octave == n for n in range(3))], axis=-1)
    return np.asarray(shares * (gains[0] * (hz < RATE / 2))[..., None])


@dataclass
class Pictures:
    cells: Array  # notes by bands by frames
    halos: Array


class Predictor:
    def __init__(self, kind: str, notes: list[Note]) -> None:
        keys, velocities = np.array([note[1:] for note in notes]).T
        u, s = np.clip((keys - 62) / 32, -1.1, 1.1), velocities / 127 - 0.7
        self.terms = np.array([u**0, u, u * u, s, u * s, s * s]).T
        self.pitches = 440 * 2 ** ((keys - 69) / 12)
        orders = np.fft.fftfreq(CYCLE, 1 / CYCLE)
        self.lines = [np.abs(self.pitches[:, None] * (ratio + orders)) for ratio in (0, *RATIOS[kind])]
        self.is_audible = [self.pitches * ratio < 16_000 for ratio in RATIOS[kind]]
        self.weights = [weights(hz, self.pitches) for hz in (*self.lines, KNOCK_HZ, FRAME_HZ)]

    def __call__(self, values: Array) -> Pictures:
        part = named(values)
        value = {name: np.exp(self.terms[:, : len(part[name])] @ part[name])[:, None] for name in SURFACES}
        first, second, corner, q = np.exp(part["tone"])

        def tone(hz: Array) -> Array:
            low_pass = 1 / ((1 - (hz / corner) ** 2) ** 2 + (hz / corner / q) ** 2)
            return np.asarray(hz**4 / (hz**2 + first**2) / (hz**2 + second**2) * low_pass)[:, None]

        def fall(name: str) -> Array:
            return np.asarray(value[f"{name}_level"] * np.exp(-value[f"{name}_decay"] * TIMES))

        swing = np.minimum(value["swing"], MAX_SWING_HZ / self.pitches[:, None])
        envelope = (np.exp(-value["decay"] * TIMES) + fall("prompt")) / (1 + value["prompt_level"])
        x = (swing * envelope)[..., None] * np.sin(2 * np.pi * np.arange(CYCLE) / CYCLE) - value["offset"][..., None]
        flux = 1 / (1 + x * x)
        harmonics, sidebands = (np.abs(np.fft.fft(wave) / CYCLE) ** 2 for wave in (flux, 2 * x * flux * flux))
        harmonics *= tone(self.lines[0])
        near, far = harmonics @ self.weights[0], np.zeros(1)
        for index, name in enumerate(["second", "third"]):
            power = (
                0.5
                * (swing * fall(name) * np.exp(-value["prompt_decay"] * TIMES)) ** 2
                * self.is_audible[index][:, None]
            )
            far = far + power[..., None] * ((sidebands * tone(self.lines[1 + index])) @ self.weights[1 + index])
        for name, shares in zip(["knock", "frame"], self.weights[3:]):
            gains = np.exp(np.polyval([*part[f"{name}_gain"][::-1], 0], BODY_PLACES))
            rates = 2 * np.exp(np.polyval(part[f"{name}_decay"][::-1], BODY_PLACES))
            # The mean of each mode's power over the step around each time.
            steps = np.append(np.repeat(np.diff(EDGES) / STEPS, STEPS), 0.3)[:, None]
            fading = np.exp(-rates * (TIMES[:, None] - steps / 2)) * -np.expm1(-rates * steps) / (rates * steps)
            level = value[f"{name}_level"] ** 2 * harmonics[:, 0].sum(axis=1, keepdims=True)
            far = far + level[..., None] * ((0.5 * gains**2 * fading) @ shares)
        frames = (near + far)[:, :-1].reshape(len(near), -1, STEPS, near.shape[-1]).mean(axis=2)
        whole = frames[:, :3, len(BANDS)] @ np.diff(EDGES[:4]) / EDGES[3]
        cells = 10 * np.log10(frames[..., : len(BANDS)] / whole[:, None, None] + 1e-9).transpose(0, 2, 1)
        halos = np.median(10 * np.log10((far[:, -1, -3:] + 1e-30) / (near[:, -1, -3:] + 1e-30) + 1e-6), axis=1)
        return Pictures(cells, halos)


def measured(sounds: list[Array], notes: list[Note]) -> Pictures:
    textures = [texture(sound, key) for sound, (_, key, _) in zip(sounds, notes)]
    return Pictures(np.array([it.picture_db for it in textures]), np.array([it.halo_db for it in textures]))


def fit(predict: Predictor, real: Pictures, counts: Array, missed: Pictures, start: Array) -> Array:
    """`counts` is 1 for each cell that is fitted, and 0 for the others."""

    def errors(values: Array) -> Array:
        ours = predict(values)
        cells = (np.logaddexp(ours.cells + missed.cells, FLOOR_DB) - real.cells) * counts
        halos = np.clip(ours.halos + missed.halos - real.halos, -30, 30) * counts[:, 0, 0]
        # The square root makes the sum of squares a sum of distances, as the judge's is.
        cells, halos = (distances / (distances**2 + 4) ** 0.25 for distances in (cells.ravel(), halos))
        return np.concatenate([cells, np.sqrt(HALO_CELLS) * halos, np.sqrt(PULLS) * (values - START)])

    return np.asarray(optimize.least_squares(errors, start, max_nfev=30, ftol=1e-4).x)


def write(kind: str, values: Array) -> None:
    rows = []
    for name, part in named(values).items():
        numbers = ", ".join(f"{x:.3f}" for x in np.pad(part, (0, 6 - len(part) if name in SURFACES else 0)))
        rows.append(f"    {name}: Surface([{numbers}]),\n" if name in SURFACES else f"    {name}: [{numbers}],\n")
    table = f"const {kind.upper()}: Design = Design {{\n    ratios: {list(RATIOS[kind])},\n{''.join(rows)}}};"
    path = common.ROOT / SOURCE
    path.write_text(re.sub(rf"const {kind.upper()}: .*?\n}};", table, path.read_text(), flags=re.DOTALL))


def render_anew(kind: str, notes: list[Note]) -> list[Array]:
    """Plays the notes through `render`, since this process could not load a newly built bundle a second time."""
    sounds = []
    with tempfile.TemporaryDirectory() as folder:
        midi, out = Path(folder) / "note.mid", Path(folder) / "note.wav"
        for _, key, velocity in notes:
            common.write_midi(midi, [(0, 0x90, key, velocity), (SECONDS, 0x80, key, 0)])
            common.xtask("render", "piano", f"--preset=Dry {kind}", f"--seconds={SECONDS}", "--midi", midi, "-o", out)
            sounds.append(sf.read(out)[0])
    return sounds


def judged(sounds: list[Array], notes: list[Note]) -> dict[str, float]:
    in_turn = iter(sounds)
    return keyboards.score(lambda _key, _velocity, _seconds: next(in_turn), notes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=RATIOS)
    parser.add_argument("table", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=2)
    arguments = parser.parse_args()
    notes = keyboards.listed(arguments.table, arguments.folder)
    recordings = [keyboards.read(path) for path, _, _ in notes]
    real, predict = measured(recordings, notes), Predictor(arguments.kind, notes)
    counts = np.array([EDGES[1:] <= len(sound) / RATE for sound in recordings], dtype=np.float64)[:, None]
    values, missed = START, Pictures(np.zeros(1), np.zeros(1))
    for _ in range(arguments.rounds):
        values = fit(predict, real, counts, missed, values)
        write(arguments.kind, values)
        subprocess.run(["cargo", "xtask", "bundle", "piano"], cwd=common.ROOT, check=True)
        sounds = render_anew(arguments.kind, notes)
        print(judged(sounds, notes), flush=True)
        ours, expected = measured(sounds, notes), predict(values)
        # Below the floor, the render tells nothing of what was missed.
        is_heard = (ours.cells > FLOOR_DB) | (expected.cells > FLOOR_DB)
        missed = Pictures((ours.cells - expected.cells) * is_heard, ours.halos - expected.halos)


if __name__ == "__main__":
    main()
