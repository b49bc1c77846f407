"""Each VST3 in a headless Ardour 7: scan, insert, play, automate, save, reopen and export."""

import os
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile as sf

import common  # isort: skip
import alias
import repitch

LIBRARIES = "/usr/lib/ardour7"
# A parameter to set before saving, its value, and the key that the export should then have for key 64.
CHANGES = {
    "make-me-better": ("Notes", 1, 64),
    "piano": ("Octave", -1, 52),
    "synth": ("Analog Osc 2 Pitch", -12, 52),
    "sampler": ("Transpose", -12, 52),
}


@pytest.mark.skipif(not shutil.which("ardour7-lua"), reason="Ardour 7 is not installed")
@pytest.mark.parametrize("plugin", common.BUNDLES)
def test_a_session_is_saved_reopened_and_exported(plugin, tmp_path):
    def run(*command):
        environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "LD_LIBRARY_PATH": LIBRARIES}
        done = subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True, timeout=180)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    name, (parameter, value, key) = common.BUNDLES[plugin], CHANGES[plugin]
    bundle = shutil.copytree(common.vst3(plugin), tmp_path / ".vst3" / f"{name}.vst3")
    assert f"Found Plugin: {name}" in run(f"{LIBRARIES}/ardour-vst3-scanner", "-f", bundle)
    shutil.copytree(common.HERE / "ardour", tmp_path / ".config/ardour7/scripts", ignore=lambda *_: ["session.lua"])
    run("ardour7-lua", "--", common.HERE / "ardour/session.lua", tmp_path / "test", name, parameter, value)
    # Ardour 7's Lua cannot set the range that is exported.
    session = ElementTree.parse(tmp_path / "test/test.ardour")
    extent = {"id": "900000", "name": "session", "start": "0", "end": "192000", "flags": "IsSessionRange"}
    ElementTree.SubElement(session.find("Locations"), "Location", extent, locked="0")
    session.write(tmp_path / "test/test.ardour")
    run("ardour7-export", "-b", "float", "-o", tmp_path / "export.wav", tmp_path / "test", "test")
    audio, rate = sf.read(tmp_path / "export.wav")
    before, held, faded = (audio[round(a * rate) : round(b * rate), 0] for a, b in [(0, 0.45), (0.6, 1.9), (2.3, 3.4)])
    assert common.decibels(np.abs(held).max()) > -40
    assert abs(1200 * np.log2(repitch.median_pitch(held, rate) / alias.key_hz(key))) < 10
    assert common.decibels(np.abs(np.r_[before, faded]).max()) < -90
