"""Each editor from its VST3 in a real window, with the mouse. Needs an X display, a window manager and xdotool."""

import subprocess
import sys
import time

import pytest

import common  # isort: skip

# A knob on each editor's first page: the parameter's name, and where it is.
KNOBS = {
    "make-me-better": ("Formant", 1005, 160),
    "piano": ("Hardness", 73, 168),
    "synth": ("Macro 1 Value", 142, 200),
    "sampler": ("Stretch", 52, 540),
}
HOST = """
import sys, dawdreamer, numpy
engine = dawdreamer.RenderEngine(48000, 256)
plugin = engine.make_plugin_processor("plugin", sys.argv[1])
index = next(p["index"] for p in plugin.get_parameters_description() if p["name"] == sys.argv[2])
before = plugin.get_parameter(index)
plugin.open_editor()
print(before, plugin.get_parameter(index))
"""


def xdotool(*words):
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True, timeout=60).stdout


@pytest.mark.parametrize("plugin", common.BUNDLES)
def test_the_mouse_turns_a_knob_and_the_host_sees_it(plugin, tmp_path, monkeypatch):
    name, x, y = KNOBS[plugin]
    monkeypatch.setenv("QUARTET_HOME", str(tmp_path))
    command = [sys.executable, "-c", HOST, common.vst3(plugin), name]
    player = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        window = xdotool("search", "--sync", "--name", f"^{common.BUNDLES[plugin]}$").split()[-1]
        guide_seen = tmp_path / common.BUNDLES[plugin] / "guide-seen"
        # A click beside the first-run guide dismisses it, which also tells that the editor is up.
        for _ in range(60):
            xdotool("mousemove", "--window", window, 4, 670, "sleep", 0.2, "click", 1, "sleep", 0.3)
            if guide_seen.exists():
                break
        assert guide_seen.exists()
        xdotool("mousemove", "--window", window, x, y, "sleep", 0.5, "mousedown", 1, "sleep", 0.3)
        for _ in range(4):
            xdotool("mousemove_relative", "--", 0, -11, "sleep", 0.2)
        xdotool("sleep", 0.3, "mouseup", 1)
        time.sleep(0.5)
        xdotool("key", "alt+F4")
        before, after = map(float, player.communicate(timeout=60)[0].split()[-2:])
    finally:
        player.kill()
    assert after - before == pytest.approx(0.2, abs=0.06)
