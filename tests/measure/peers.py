"""What the peers take to play given keys, held, in CPU nanoseconds a sample. Each is set up as in `peer_speed.py`."""

import ctypes
import time
from collections.abc import Callable, Sequence

import dexed
import numpy as np
import parselmouth
import python_stretch
from parselmouth.praat import call

import common  # noqa: F401  # isort: skip
import peer_speed
import repitch
from peer_speed import RATE, SECONDS

Event = tuple[float, int, int, int]
VOWEL_KEY = 57


def vowel(seconds: int) -> np.ndarray:
    return np.resize(repitch.vowel(220, RATE, 20), seconds * RATE)


def cost(job: Callable[[], object]) -> float:
    """The better of two runs, so that neither a cold cache nor a first allocation counts."""
    times = []
    for _ in range(2):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return 1e9 * min(times) / (SECONDS * RATE)


def vital(keys: Sequence[int]) -> float:
    if list(keys) != [48]:
        raise ValueError("Vital is timed on key 48 alone")
    return peer_speed.vital()


def dexed_fm(keys: Sequence[int]) -> float:
    patch, synth = dexed.Patch(name="six ops"), dexed.DexedSynth(sample_rate=RATE)
    patch.algorithm, patch.feedback = 4, 6
    for index, level in enumerate((90, 70) * 3):
        patch.op[index].output_level = level
        patch.op[index].envelope.rates, patch.op[index].envelope.levels = [99, 99, 99, 60], [99, 99, 99, 0]
    synth.load_patch(patch)
    return cost(lambda: [synth.render(key, 100, SECONDS + 1, SECONDS).size for key in keys])


def signalsmith(keys: Sequence[int]) -> float:
    source, engines = vowel(SECONDS)[None].astype(np.float32), [python_stretch.Signalsmith.Stretch() for _ in keys]
    for engine, key in zip(engines, keys):
        engine.preset(1, RATE)
        engine.setTransposeSemitones(key - VOWEL_KEY)
    return cost(lambda: [np.size(engine.process(source)) for engine in engines])


def praat(keys: Sequence[int]) -> float:
    """It finds the pitch once, for all the voices."""
    sound = parselmouth.Sound(vowel(SECONDS), RATE)

    def sing() -> None:
        manipulation = call(sound, "To Manipulation", 0.01, 60, 600)
        for key in keys:
            tier = call("Create PitchTier", "flat", 0, SECONDS)
            call(tier, "Add point", 0, 440 * 2 ** ((key - 69) / 12))
            call([tier, manipulation], "Replace pitch tier")
            call(manipulation, "Get resynthesis (overlap-add)")

    return cost(sing)


class FluidSynth:
    """Its sampled stereo piano, with effects off."""

    def __init__(self) -> None:
        self.lib = lib = ctypes.CDLL("libfluidsynth.so.3")
        lib.new_fluid_settings.restype = lib.new_fluid_synth.restype = ctypes.c_void_p
        settings = ctypes.c_void_p(lib.new_fluid_settings())
        lib.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
        for effect in b"synth.reverb.active", b"synth.chorus.active":
            lib.fluid_settings_setint(settings, effect, 0)
        self.synth = ctypes.c_void_p(lib.new_fluid_synth(settings))
        if lib.fluid_synth_sfload(self.synth, peer_speed.SOUNDFONT, 1) < 0:
            raise FileNotFoundError(peer_speed.SOUNDFONT)

    def seconds(self, events: list[Event], length: int) -> float:
        """The time spent rendering, without that of Python's loop."""
        lib, synth, done, spent = self.lib, self.synth, 0, 0.0
        left, right = ((ctypes.c_float * (length * RATE))() for _ in range(2))
        lib.fluid_synth_system_reset(synth)
        for at, status, first, second in [*events, (length, 0x80, 0, 0)]:
            frames, start = round(at * RATE) - done, time.perf_counter()
            lib.fluid_synth_write_float(synth, frames, left, 0, 1, right, 0, 1)
            done, spent = done + frames, spent + time.perf_counter() - start
            send = lib.fluid_synth_cc if status & 0xF0 == 0xB0 else lib.fluid_synth_noteon
            send(synth, 0, first, 0 if status & 0xF0 == 0x80 else second)
        return spent


def fluidsynth(keys: Sequence[int]) -> float:
    peer, events = FluidSynth(), [(0.0, 0x90, key, 100) for key in keys]
    spent = min(peer.seconds(events, SECONDS) for _ in range(2))
    peer.lib.delete_fluid_synth(peer.synth)
    return 1e9 * spent / (SECONDS * RATE)
