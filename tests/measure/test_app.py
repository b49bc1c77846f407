"""The standalone app from the unpacked archive, against a JACK server with the dummy driver."""

import json
import re
import subprocess

import common
import numpy as np
import pytest
import soundfile as sf
from app_desktop import RATE


def peak_db(audio):
    return 20 * np.log10(np.abs(audio).max() + 1e-9)


def strongest_hz(audio):
    return np.abs(np.fft.rfft(audio * np.hanning(len(audio)))).argmax() * RATE / len(audio)


def assert_plays_a4(screen):
    heard = screen.listen(1.5, key=69)
    assert peak_db(heard) > -40 and strongest_hz(heard) == pytest.approx(440, abs=3)


def start_recording(screen):
    def has_a_second():
        return any(re.match(r"0:(?!00)\d\d", name) for name, _ in screen.root.descendants())

    screen.press("Record")
    screen.desktop.wait_for("a second of the recording", has_a_second)


def close(screen, process):
    screen.desktop.run("wmctrl", "-i", "-c", screen.window())
    assert process.wait(30) == 0


def test_it_renders_inspects_and_installs_with_nothing_on_the_path(program, tmp_path):
    def run(*words):
        environment = {"PATH": "", "HOME": str(tmp_path)}
        return subprocess.run([program, *words], env=environment, cwd=tmp_path, capture_output=True, text=True)

    tune = common.write_midi(tmp_path / "a.mid", [(0, 0x90, 69, 100), (1, 0x80, 69, 0)])
    assert run("render", "piano", "--midi", tune, "-o", "a.wav").returncode == 0
    assert json.loads(run("inspect", "a.wav").stdout)["pitch_hz"] == pytest.approx(440, abs=2)
    assert run("install").stdout.count("it plays") == 8 and (tmp_path / ".clap/Quartet Piano.clap").exists()
    for words, cause in [
        (["fit-piano", "none", "-o", "a.json"], "none"),
        ([], "display"),
        (["play", "organ"], "synth"),
    ]:
        failed = run(*words)
        assert failed.returncode and cause in failed.stderr and failed.stderr.count("\n") == 1, failed.stderr


def test_it_waits_for_a_device_plays_from_a_midi_port_and_survives_the_server_stopping(screen):
    with screen.app() as process:
        screen.find("No sound")
        for said in ("Playing through JACK", "The recording is in"):
            with screen.jack():
                screen.find(said)
                assert_plays_a4(screen)
                start_recording(screen)
            screen.find("No sound")
        close(screen, process)
    recordings = sorted((screen.home / "Recordings").iterdir())
    assert len(recordings) == 2 and all(sf.info(path).duration > 0.5 for path in recordings)


def test_it_plays_a_file_and_the_computers_keys_and_records_them(screen):
    tune = common.write_midi(screen.desktop.folder / "a.mid", [(0, 0x90, 81, 100), (60, 0x80, 81, 0)])
    with screen.jack(), screen.app("play", "piano", "--midi", tune):
        assert strongest_hz(screen.listen(1)) == pytest.approx(880, abs=6)
        screen.press("Play File")
        screen.listen(2)
        start_recording(screen)
        # H is A4. It is held for long enough to repeat.
        screen.desktop.run(
            "xdotool", "windowactivate", "--sync", screen.window(), "keydown", "h", "sleep", 2, "keyup", "h"
        )
        screen.desktop.press(screen.window(), "ctrl+r")
        screen.find("The recording is in")
    audio = sf.read(screen.home / "Recordings/Quartet Piano 1.wav")[0][:, 0]
    after_the_attack = audio[np.abs(audio).argmax() :]
    assert strongest_hz(audio) == pytest.approx(440, abs=3)
    assert peak_db(after_the_attack[RATE:]) < peak_db(audio) - 6


def test_the_microphone_is_muted_until_it_is_switched_on_and_again_at_the_next_start(screen):
    with screen.jack():
        with screen.app("play", "make-me-better") as process:
            screen.find("The microphone is muted")
            assert peak_db(screen.listen(1, hum_hz=220)) < -100
            screen.press("Microphone")
            screen.find("Playing through JACK")
            assert peak_db(screen.listen(2, hum_hz=220)) > -30
            close(screen, process)
        with screen.app():
            screen.find("The microphone is muted")


def test_it_remembers_its_instrument_each_sound_and_its_devices(screen):
    with screen.jack():
        with screen.app("play", "piano") as process:
            screen.find("Hardness").set_value(0.75)
            screen.desktop.wait_for("the sound to be saved", (screen.home / "App/piano.json").exists)
            screen.desktop.press(screen.window(), "ctrl+2")
            screen.find("Preset: First Light")
            screen.desktop.press(screen.window(), "ctrl+comma")
            screen.find("Look for Devices")
            [output] = [found for name, found in screen.root.descendants() if name.startswith("Output:")]
            output.call("Action.DoAction", "i", 0)
            screen.press("JACK Output")
            screen.find("Output: JACK Output")
            # The settings are written once the device is open again.
            screen.desktop.wait_for("the device", lambda: "jack:" in (screen.home / "App/settings.json").read_text())
            assert peak_db(screen.listen(1, key=60)) > -40
            close(screen, process)
        with screen.app():
            screen.find("Preset: First Light")
            screen.desktop.press(screen.window(), "ctrl+1")
            assert screen.find("Hardness").get("Value.CurrentValue") == 0.75
    assert json.loads((screen.home / "App/settings.json").read_text())["audio"]["output"]["id"] == "jack:output"


def test_the_window_and_the_editor_follow_each_others_size(screen):
    def size():
        return screen.desktop.run("xdotool", "getwindowgeometry", screen.window()).split()[-1]

    with screen.app():
        screen.skip_guide()
        assert size() == "1120x740"
        for now, zoom, wanted in [("100 %", "125 %", "1400x925"), ("125 %", "75 %", "840x555")]:
            screen.press(f"Zoom: {now}")
            screen.press(zoom)
            screen.desktop.wait_for(wanted, lambda wanted=wanted: size() == wanted, 20)
        # The window's own answer to the last request must be over before the user drags it.
        screen.find("Zoom: 75 %")
        screen.desktop.run("xdotool", "sleep", 1, "windowsize", screen.window(), 1800, 1110)
        screen.find("Zoom: 150 %")
