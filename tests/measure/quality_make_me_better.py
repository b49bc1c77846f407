"""Make Me Better's repitching beside Praat's, through the built VST3. Run this file to print the tables."""

from collections.abc import Callable

import numpy as np
import parselmouth
from numpy.typing import NDArray
from parselmouth.praat import call

import common  # isort: skip
import host
import repitch
import singers

Signal = NDArray[np.float64]
Method = Callable[[Signal, int, int], Signal]  # source, rate, key -> output in line with the source

VOICES = ["singing-female.wav", "soprano-E4.wav", "speech-male.wav"]
SHIFTS = [-12, -5, 4, 7, 12]


def key_hz(key: int) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def ours(source: Signal, rate: int, key: int) -> Signal:
    """`Natural` with one key held, and its reported latency taken out."""
    player = host.Host(common.vst3("make-me-better"), common.state("make-me-better", "Natural"), rate=rate, effect=True)
    seconds = len(source) / rate + 0.05
    output = player.play(seconds, host.note(key, 0, seconds), main=source)[0]
    return np.asarray(output[player.plugin.latency_samples :][: len(source)], np.float64)


def praat(source: Signal, rate: int, key: int) -> Signal:
    manipulation = call(parselmouth.Sound(source, rate), "To Manipulation", 0.01, 60, 600)
    tier = call("Create PitchTier", "flat", 0, len(source) / rate)
    call(tier, "Add point", 0, key_hz(key))
    call([tier, manipulation], "Replace pitch tier")
    return np.asarray(call(manipulation, "Get resynthesis (overlap-add)").values[0], np.float64)


def judge(method: Method, name: str) -> list[repitch.Repitch]:
    source, rate = common.recording(name)
    sung = round(69 + 12 * np.log2(repitch.median_pitch(source, rate) / 440))
    return [repitch.measure(source, method(source, rate, sung + shift), rate, key_hz(sung + shift)) for shift in SHIFTS]


def row(title: str, cases: list[repitch.Repitch]) -> list[str]:
    cents, gross, formants, noise = np.array(
        [
            [case.median_cents, 100 * case.gross_share, case.formant_db, case.hnr_db - case.source_hnr_db]
            for case in cases
        ]
    ).T
    return [
        title,
        f"{np.median(cents):.2f} ({cents.max():.1f})",
        f"{np.median(gross):.1f} % ({gross.max():.1f})",
        f"{np.median(formants):.2f} dB ({formants.max():.1f})",
        f"{np.median(noise):+.1f} dB ({noise.min():+.1f})",
    ]


def lag_ms(hz: float, shift: int) -> float:
    """How far the output trails a vowel that swells five times a second, by the swell's phase."""
    rate = 48_000
    turn = np.exp(2j * np.pi * 5 * np.arange(2 * rate) / rate)
    source = repitch.vowel(hz, rate) * (0.7 + 0.3 * turn.real)
    output = ours(source, rate, round(69 + 12 * np.log2(hz / 440)) + shift)
    steady = slice(round(0.4 * rate), 2 * rate)
    return float(1e3 * np.angle(output[steady] ** 2 @ turn[steady]) / (2 * np.pi * 5))


def report() -> str:
    cases = {name: judge(ours, name) for name in VOICES}
    rows = [
        row("`Natural`, live", [case for voice in cases.values() for case in voice]),
        row("Praat's PSOLA, offline", [case for name in VOICES for case in judge(praat, name)]),
        *(row(f"`Natural` on {name.removesuffix('.wav')}", voice) for name, voice in cases.items()),
    ]
    pitches = [60, 82, 111, 147, 440]
    lags = [f"{max(lag_ms(hz, shift) for shift in (-12, 4, 12)):.1f} ms" for hz in pitches]
    method = (
        "Three recorded voices, each held to keys −12, −5, +4, +7 and +12 semitones from its own: medians, with the "
        "worst case in brackets. The tracker's thresholds were tuned on these recordings. The lag is the worst of "
        "three intervals on a generated vowel, after the reported latency of 34 ms."
    )
    header = ["", "cents", "gross errors", "formant distance", "harmonics-to-noise, against the source"]
    lag_table = common.table(["sung pitch", *(f"{hz} Hz" for hz in pitches)], [["lag of the wet sound", *lags]])
    return "\n\n".join([method, common.table(header, rows), lag_table, singers.report()])


if __name__ == "__main__":
    print(report())
