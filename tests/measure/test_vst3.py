"""The VST3 bundles in a host that we did not write, with real input."""

import mido
import numpy as np
import pytest
import soundfile as sf

import common  # isort: skip
import alias
import host
import repitch

INSTRUMENTS = ["piano", "synth", "sampler"]
needs_recordings = pytest.mark.skipif(not common.RECORDINGS.exists(), reason="the recordings are not here")


def assert_plays(audio):
    assert np.isfinite(audio).all()
    assert common.decibels(np.abs(audio).max()) <= 0
    assert common.decibels(np.sqrt(np.mean(audio**2))) > -40


@pytest.mark.parametrize("plugin", common.BUNDLES)
def test_notes_pedal_automation_and_state_arrive(plugin):
    effect = plugin == "make-me-better"
    preset = {"make-me-better": "Natural", "piano": "Dry Grand", "synth": "Init Saw", "sampler": "Init"}[plugin]
    player = host.Host(common.vst3(plugin), common.state(plugin, preset), effect=effect)
    events = [(0, 0xB0, 64, 127), *host.note(64, 0.1, 0.1)]
    audio = player.play(1, events, main=repitch.vowel(220, 48_000))
    assert common.decibels(np.abs(audio[:, 24_000:]).max()) > -40
    assert abs(1200 * np.log2(repitch.median_pitch(audio[0, 24_000:].astype(float), 48_000) / alias.key_hz(64))) < 10
    player.plugin.set_param(player.plugin.find_param("Output"), 0.0)
    assert not player.play(0.2, main=repitch.vowel(220, 48_000))[:, 4800:].any()
    assert b'"output":{"f32":-60.0}' in player.save()


def test_a_preset_is_chosen_by_the_hosts_list_and_by_a_midi_program_change():
    names = common.xtask("presets", "piano").splitlines()
    player = host.Host(common.vst3("piano"), common.state("piano"))
    assert [player.plugin.get_program_name(number) for number in range(player.plugin.num_programs)] == names
    player.plugin.program = 5
    player.play(0.1, [(0, 0xC0, 2, 0)])
    assert names[5].encode() in player.save(), "Program Change is off, so only the list counts"
    player = host.Host(common.vst3("piano"), common.state("piano", program_change="on"))
    player.play(0.1, [(0, 0xC0, 2, 0)])
    assert names[2].encode() in player.save()


@needs_recordings
@pytest.mark.parametrize("plugin", INSTRUMENTS)
def test_chopin_plays_as_vst3_and_through_render(plugin, tmp_path):
    path, now, events = common.recording_path("chopin-op10-no3.mid"), 0.0, []
    for message in mido.MidiFile(path):
        now += message.time
        if not message.is_meta and len(message.bytes()) == 3:
            events.append((now, *message.bytes()))
    assert_plays(host.Host(common.vst3(plugin)).play(now + 3, events))
    common.xtask("render", plugin, "--midi", path, "-o", tmp_path / "out.wav")
    assert_plays(sf.read(tmp_path / "out.wav")[0])


@needs_recordings
@pytest.mark.parametrize("bus", ["main", "sidechain"])
@pytest.mark.parametrize("key", [60, 67, 72])
def test_a_real_voice_comes_out_at_the_held_key(bus, key):
    voice, rate = common.recording("singing-female.wav")
    player = host.Host(common.vst3("make-me-better"), common.state("make-me-better", "Natural"), rate=rate, effect=True)
    audio = player.play(len(voice) / rate, host.note(key, 0, 60), **{bus: voice})
    assert_plays(audio)
    assert abs(1200 * np.log2(repitch.median_pitch(audio[0].astype(float), rate) / alias.key_hz(key))) < 10
