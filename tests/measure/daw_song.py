"""The song that `daw.py` plays: its tracks, and what `render` makes of each."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

import common  # isort: skip
import repitch
from daw_ardour import RATE
from host import Event, note

SECONDS = 6
BPM = 120  # the tempo of a new Ardour project


@dataclass(frozen=True)
class Ramp:
    """Automation from the song's start to its end, in plain values."""

    id: str
    name: str  # the parameter's name in a host
    start: float
    end: float


@dataclass(frozen=True)
class Track:
    name: str
    plugin: str  # as `render` names it
    preset: str
    # The region: MIDI events, or audio as (frames, channels). One channel makes a mono track.
    region: list[Event] | NDArray[np.float64]
    settings: dict[str, float | str] = field(default_factory=dict)  # for `--set`
    ramp: Ramp | None = None
    variant: str | None = None  # the name of another plugin in the same bundle

    @property
    def plugin_name(self) -> str:
        return self.variant or common.BUNDLES[self.plugin]

    @property
    def is_mono(self) -> bool:
        return not isinstance(self.region, list) and self.region.shape[1] == 1

    def state(self) -> bytes:
        return common.state(self.plugin, self.preset, **self.settings)

    def write_region(self, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        if isinstance(self.region, list):
            return common.write_midi(folder / f"{self.name}.mid", self.region)
        sf.write(folder / f"{self.name}.wav", self.region, RATE, "FLOAT")
        return folder / f"{self.name}.wav"

    def render(self, region: Path, folder: Path) -> None:
        """Writes the stem that a DAW should export, as NAME.wav. A mono track has the mean of left and right."""
        folder.mkdir(exist_ok=True)
        stem = folder / f"{self.name}.wav"
        flags = [f"--preset={self.preset}", f"--rate={RATE}", f"--bpm={BPM}", f"--seconds={SECONDS}"]
        flags += [f"--set={name}={value}" for name, value in self.settings.items()]
        if self.ramp:
            flags.append(f"--automate={self.ramp.id}={self.ramp.start}..{self.ramp.end}")
        source = "--midi" if isinstance(self.region, list) else "--input"
        common.xtask("render", self.plugin, *flags, source, region, "-o", stem)
        if self.is_mono:
            sf.write(stem, np.tile(sf.read(stem)[0].mean(axis=1, keepdims=True), 2), RATE, "FLOAT")


def phrase(keys: list[int], step: float, seconds: float) -> list[Event]:
    """One key every `step` seconds from 0.25 s, each held for `seconds`, at changing velocities."""
    notes = (note(key, 0.25 + index * step, seconds, 70 + 15 * (index % 3)) for index, key in enumerate(keys))
    return [event for events in notes for event in events]


def pedal(down: float, up: float) -> list[Event]:
    return [(down, 0xB0, 64, 127), (up, 0xB0, 64, 0)]


def voice(channels: int) -> NDArray[np.float64]:
    """Two sung notes of two seconds with vibrato: an A3 that is 20 cents flat, and a C4 that is 20 cents sharp."""
    fade = np.minimum(np.arange(2 * RATE) / (0.03 * RATE), 1)
    notes = [0.5 * repitch.vowel(hz, RATE, vibrato_cents=25) * fade * fade[::-1] for hz in (217.5, 264.7)]
    rest = np.zeros(RATE // 4)
    sung = np.concatenate([rest, notes[0], rest, notes[1]])
    return np.tile(np.pad(sung, (0, SECONDS * RATE - len(sung)))[:, None], channels)


TRACKS = [
    Track("Tines", "piano", "Suitcase", phrase([48, 55, 64, 70], 0.5, 0.3) + pedal(1, 3)),
    Track(
        "Piano",
        "piano",
        "Jazz Club",
        phrase([48, 55, 64, 67, 53, 60, 69, 72], 0.5, 0.25) + pedal(0.375, 2.125) + pedal(2.375, 4.5),
    ),
    Track(
        "Synth",
        "synth",
        "Round Bass",
        phrase([36, 43, 48, 43, 41, 48, 53, 48, 36], 0.5, 0.375),
        ramp=Ramp("analog_filter_cutoff", "Analog Filter Cutoff", 200, 4000),
    ),
    Track("Sampler", "sampler", "Steel String", phrase([60, 64, 67, 65, 69, 72], 0.75, 0.625)),
    Track("Voice", "make-me-better", "Trio", voice(channels=2)),
    # The track has no channels for the part's own output, so the part must stay on the main one.
    Track(
        "Multi",
        "synth",
        "Poly Brass",
        phrase([60, 64, 67, 72], 1, 0.75),
        settings={"own_analog": "On"},
        variant="Quartet Synth Multi",
    ),
    # The harmony is lost if the mono output is only the left channel.
    Track("Mono", "make-me-better", "Third Above", voice(channels=1), settings={"harmony1_pan": 1}),
]
