"""`cargo xtask demos`: renders the audio demos in docs/demos, from factory presets and notes that are written here."""

import tempfile
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray
from scipy import signal

import common  # isort: skip

RATE = 48_000
PEAK_DB = -3
FADE_S = 1.0
Audio = NDArray[np.float64]
Event = tuple[float, int, int, int]

# A bass note and a chord for each bar.
PROGRESSION = [(41, [57, 60, 64, 67]), (38, [57, 60, 62, 65]), (46, [57, 62, 65, 69]), (36, [55, 62, 64, 72])]
# The singer's keys, some of them well out of tune, and each note's length in seconds.
SUNG = [(57.35, 0.5), (59.7, 0.5), (62.3, 0.5), (64.4, 1.0), (61.65, 0.5), (60.3, 0.5), (56.7, 1.3)]
# The frequency and the bandwidth of each formant of "ah", in Hz.
FORMANTS = [(750, 90), (1180, 110), (2700, 160), (3500, 220)]


def render(folder: Path, plugin: str, preset: str, seconds: float, *flags: str | Path) -> Audio:
    common.xtask("render", plugin, "--preset", preset, f"--seconds={seconds}", *flags, "-o", folder / "part.wav")
    return np.asarray(sf.read(folder / "part.wav")[0])


def broken_chords(bar_s: float) -> list[Event]:
    events: list[Event] = []
    for bar, (bass, chord) in enumerate(PROGRESSION):
        start, keys = bar * bar_s, [bass, bass + 7, *chord, chord[2] + 12, chord[1] + 12]
        events += [(start + 0.05, 0xB0, 64, 127), (start + bar_s - 0.02, 0xB0, 64, 0)]
        for step, key in enumerate(keys):
            at, velocity = start + step * bar_s / len(keys), 52 + 5 * step + 6 * bar
            events += [(at, 0x90, key, velocity), (at + bar_s / 10, 0x80, key, 0)]
    return sorted(events)


def singer() -> Audio:
    """A synthetic voice: pulses with a vibrato, through the formants of one vowel."""
    steps = np.concatenate([np.full(round(seconds * RATE), key) for key, seconds in SUNG])
    time = np.arange(len(steps)) / RATE
    keys = signal.filtfilt(*signal.butter(1, 8, fs=RATE), steps) + 0.2 * np.sin(2 * np.pi * 5.4 * time)
    turns = np.cumsum(440 * 2 ** ((keys - 69) / 12)) / RATE
    voice = sum(np.sin(2 * np.pi * harmonic * turns) / harmonic for harmonic in range(1, 30))
    for hz, width in FORMANTS:
        radius = np.exp(-np.pi * width / RATE)
        voice = signal.lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * hz / RATE), radius**2], voice)
    edges = np.minimum(np.minimum(time, time[-1] - time) / 0.08, 1)
    return np.asarray(0.3 * edges * voice / np.abs(voice).max())


def parts_of(plugin: str, folder: Path) -> list[Audio]:
    if plugin == "make-me-better":
        voice, take = singer(), folder / "voice.wav"
        sf.write(take, voice, RATE)
        flags = f"--input={take}", "--set=key=A", "--set=scale=Minor"
        tuned = [render(folder, plugin, preset, 6, *flags) for preset in ("Hard Tune", "Trio")]
        return [np.pad(np.column_stack([voice, voice]), ((0, RATE), (0, 0))), *tuned]
    if plugin == "piano":
        tune = common.write_midi(folder / "tune.mid", broken_chords(2))
        return [render(folder, plugin, preset, 9.5, "--midi", tune) for preset in ("Concert Grand", "Suitcase")]
    return [render(folder, plugin, {"synth": "Demo Tram Lines", "sampler": "Demo Porch Light"}[plugin], 18)]


def main() -> None:
    demos = common.ROOT / "docs" / "demos"
    demos.mkdir(exist_ok=True)
    fade = np.linspace(1, 0, round(FADE_S * RATE))[:, None]
    for plugin in common.BUNDLES:
        with tempfile.TemporaryDirectory() as folder:
            parts = parts_of(plugin, Path(folder))
        for part in parts:
            part[-len(fade) :] *= fade
            part *= 10 ** (PEAK_DB / 20) / np.abs(part).max()
        path = demos / f"{plugin}.mp3"
        sf.write(path, np.concatenate(parts), RATE, bitrate_mode="CONSTANT", compression_level=0.75)
        print(f"{path.relative_to(common.ROOT)}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
