"""`Hard Tune` in Live beside x42's fat1: how near each gets to its notes, and how late it is.

    python tests/measure/live_tuning.py FOLDER

FOLDER is that of `vocals.py`, of which the held-out takes are used. fat1 needs Debian's x42-plugins and lv2file.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray
from scipy.signal import resample_poly

import common  # isort: skip
import repitch
import singers
import takes

Signal = NDArray[np.float64]
Tuner = Callable[[Path, Path], object]  # writes the first file's sound, tuned and with its lag, to the second

RATE = 48_000
PITCHES_HZ = [84, 113, 151, 226, 450]


def ours(source: Path, output: Path) -> None:
    flags = ["--preset=Hard Tune", "--set=timing=Live", "--set=report_latency=Off"]
    common.xtask("render", "make-me-better", "--input", source, *flags, "-o", output)


def fat1(is_fast: bool, source: Path, output: Path) -> None:
    """Chromatic, with full correction, no bias to the present note, and its quickest filter."""
    controls = {"mode": 2, "corr": 1, "bias": 0, "filter": 0.02, "fastmode": int(is_fast)}
    flags = [text for name, value in controls.items() for text in ("-p", f"{name}:{value}")]
    command = ["lv2file", "-i", str(source), "-o", str(output), *flags, "http://gareus.org/oss/lv2/fat1"]
    subprocess.run(command, check=True, capture_output=True)


def run(tuner: Tuner, source: Signal) -> Signal:
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder) / "in.wav", Path(folder) / "out.wav"
        sf.write(paths[0], np.pad(source, (0, RATE // 10)), RATE, "FLOAT")
        tuner(*paths)
        return np.asarray(sf.read(paths[1], always_2d=True)[0].mean(axis=1))


def on_note(tuner: Tuner, files: list[Path]) -> str:
    frames = []
    for file in files:
        audio, rate = sf.read(file)
        source = resample_poly(audio, RATE, rate)
        output = run(tuner, source)
        lag = max(0, takes.lag_ms(source[: 10 * RATE], output[: 10 * RATE], RATE)) * RATE // 1000
        frames.append(singers.on_note_frames(source, output[lag:], RATE))
    return f"{100 * np.mean(np.concatenate(frames)):.0f} %"


def lag_ms(tuner: Tuner, hz: float) -> str:
    """By the phase of a vowel's swell, five times a second."""
    turn = np.exp(2j * np.pi * 5 * np.arange(2 * RATE) / RATE)
    output, steady = run(tuner, repitch.vowel(hz, RATE) * (0.7 + 0.3 * turn.real)), slice(2 * RATE // 5, 2 * RATE)
    return f"{1e3 * np.angle(output[steady] ** 2 @ turn[steady]) / (2 * np.pi * 5):.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    amateurs = sorted(parser.parse_args().folder.glob("*.flac"))[1::2]
    sets = [amateurs, *([common.recording_path(name)] for name in singers.SINGERS)]
    tuners: dict[str, Tuner] = {"Live": ours, "fat1, fast": partial(fat1, True), "fat1": partial(fat1, False)}
    names = ["amateurs", *(name.split(".")[0] for name in singers.SINGERS)]
    rows = (
        [name, *(on_note(tuner, files) for files in sets), *(lag_ms(tuner, hz) for hz in PITCHES_HZ)]
        for name, tuner in tuners.items()
    )
    print(common.table(["", *names, *(f"ms at {hz} Hz" for hz in PITCHES_HZ)], rows))


if __name__ == "__main__":
    main()
