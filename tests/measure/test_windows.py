"""Each editor from its VST3 in a real window, with the mouse. Needs an X display, a window manager and xdotool."""

import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import common  # isort: skip

# A knob on each editor's first page: the parameter's name, and where it is.
KNOBS = {
    "make-me-better": ("Formant", 1005, 160),
    "piano": ("Hardness", 73, 168),
    "synth": ("Macro 1: Open", 92, 222),
    "sampler": ("Stretch", 52, 510),
}
# DawDreamer is asked while the editor is open and then ended, since closing its window sometimes crashes it.
# A signal asks on its main thread. A second thread would hold Python's lock while waiting for that one, and hang.
HOST = """
import signal, sys, dawdreamer
engine = dawdreamer.RenderEngine(48000, 256)
plugin = engine.make_plugin_processor("plugin", sys.argv[1])
index = next(p["index"] for p in plugin.get_parameters_description() if p["name"] == sys.argv[2])
before = plugin.get_parameter_text(index)
answer = lambda *_: print(before.split()[0], plugin.get_parameter_text(index).split()[0], flush=True)
signal.signal(signal.SIGUSR1, answer)
plugin.open_editor()
"""


def xdotool(*words):
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True, timeout=60).stdout


def click(window, x, y):
    xdotool("mousemove", "--window", window, x, y, "sleep", 0.3, "click", 1, "sleep", 0.7)


def wait_for(condition):
    assert any(condition() or time.sleep(0.25) for _ in range(40))


def find(name):
    """Ask repeatedly: a search can end with nothing while windows come and go."""
    found = []
    wait_for(lambda: found.extend(xdotool("search", "--sync", "--name", name).split()) or found)
    return found[-1]


@contextmanager
def editor(plugin, home, monkeypatch):
    """Gives the window, and a list that ends up with the knob's value before and after, as the host has it."""
    monkeypatch.setenv("QUARTET_HOME", str(home))
    command, values = [sys.executable, "-c", HOST, common.vst3(plugin), KNOBS[plugin][0]], []
    player = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        window = find(f"^{common.BUNDLES[plugin]}$")
        # A click beside the first-run guide dismisses it, which also tells that the editor is up.
        wait_for(lambda: click(window, 4, 670) or (home / common.BUNDLES[plugin] / "guide-seen").exists())
        time.sleep(1)
        yield window, values
        player.send_signal(signal.SIGUSR1)
        assert select.select([player.stdout], [], [], 30)[0]
        values.extend(float(word.strip("×")) for word in player.stdout.readline().split())
    finally:
        player.kill()
        player.wait()


@pytest.mark.parametrize("plugin", common.BUNDLES)
def test_the_mouse_turns_a_knob_and_the_host_sees_it(plugin, tmp_path, monkeypatch):
    with editor(plugin, tmp_path, monkeypatch) as (window, values):
        xdotool("mousemove", "--window", window, *KNOBS[plugin][1:], "sleep", 0.5, "mousedown", 1, "sleep", 0.3)
        for _ in range(4):
            xdotool("mousemove_relative", "--", 0, -11, "sleep", 0.2)
        xdotool("sleep", 0.3, "mouseup", 1, "sleep", 0.5)
    assert values[1] > values[0] + 0.5


def test_the_hosts_window_follows_the_zoom(tmp_path, monkeypatch):
    def settles_at(width):
        both = [window, find("^DawDreamer")]
        return all(f"WIDTH={width}\n" in xdotool("sleep", 0.1, "getwindowgeometry", "--shell", w) for w in both * 5)

    with editor("piano", tmp_path, monkeypatch) as (window, _):
        click(window, 1020, 23)
        click(window, 1020, 185)
        wait_for(lambda: settles_at(2240))
        click(window, 44, 46)
        wait_for(lambda: settles_at(1120))
