"""Drives Ardour 7's window: Lua through a timer hook, and dialogs and plugin editors with the mouse and keyboard."""

import base64
import json
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import common
from daw_desktop import Desktop, Failure

SCRIPTS = common.HERE / "ardour"
RATE = 48_000
BLOCK = 1024
# Ardour's 51 Lua signals as a bit set, in which only the timer of 100 ms is on.
TIMER_SIGNAL = f"{1 << 49:051b}"
# Where the channel strip shows a track's first plugin, in Ardour's main window.
FIRST_PLUGIN = {"midi": (60, 168), "audio": (60, 198)}
# Where the tracks lie on the timeline, to the right of any editor.
CLEAR_OF_EDITORS_X, FIRST_TRACK_Y, TRACK_HEIGHT = 1400, 380, 68
EDITOR_TITLE = f"^({'|'.join(common.BUNDLES.values())})[A-Za-z ]*$"

# Ardour starts a song early by its output latency: here a quarter of a block, and 16 samples for its resampler. So, as
# with a sound card, the song's first sample is no multiple of 32 samples after a plugin's first. Do not round that off
# with `output-latency`: it shows whether the plugins' control ticks follow the song's position.
CONFIG = f"""<Ardour>
  <Config>
    <Option name="hide-dummy-backend" value="0"/>
    <Option name="try-autostart-engine" value="1"/>
    <Option name="discover-plugins-on-start" value="1"/>
    <Option name="ask-setup-instrument" value="0"/>
    <Option name="periodic-safety-backups" value="0"/>
    <Option name="pingback-url" value=""/>
    <Option name="updates-url" value=""/>
    <Option name="resource-index-url" value=""/>
  </Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device="" output-device=""
           sample-rate="{RATE}" buffer-size="{BLOCK}" input-latency="0" output-latency="0" active="1"
           use-buffered-io="0" midi-option="No MIDI I/O"/>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
UI_CONFIG = """<Ardour><UI>
  <Option name="check-announcements" value="0"/>
  <Option name="hide-splash-screen" value="1"/>
</UI></Ardour>"""


class Ardour:
    """A running Ardour, with the project in the file `project` open."""

    def __init__(self, desktop: Desktop, project: Path, process: subprocess.Popen[bytes]) -> None:
        self.desktop, self.project, self.process = desktop, project, process
        self.lua((SCRIPTS / "tracks.lua").read_text())
        self.window = desktop.wait_for("Ardour's window", lambda: desktop.find(f"{project.stem} - Ardour"))
        desktop.run("wmctrl", "-i", "-r", self.window, "-b", "add,maximized_vert,maximized_horz")

    def lua(self, code: str) -> str:
        """Runs Lua on Ardour's GUI thread, and gives its return value as text."""
        home = self.desktop.home
        (home / "reply").unlink(missing_ok=True)
        (home / "request.part").write_text(code)
        (home / "request.part").rename(home / "request.lua")
        self.desktop.wait_for(f"Ardour to run `{code.splitlines()[0]}`", (home / "reply").exists)
        outcome, _, result = (home / "reply").read_text().partition("\n")
        if outcome != "ok":
            raise Failure(f"Ardour's Lua failed: {result}")
        return result

    def call(self, function: str, *arguments: str | Path | float) -> str:
        """Calls a function of tracks.lua."""
        listed = ", ".join(json.dumps(argument, ensure_ascii=False, default=str) for argument in arguments)
        return self.lua(f"return {function}({listed})")

    def save(self) -> None:
        """Session > Save."""
        before = self.project.stat().st_mtime_ns
        self.call("Editor:access_action", "Common", "Save")
        self.desktop.wait_for("the project to be saved", lambda: self.project.stat().st_mtime_ns != before)

    def play(self, seconds: float) -> None:
        """Plays the song from its start for at least this long, and stops."""
        self.call("Editor:access_action", "Transport", "GotoZero")
        self.call("Editor:access_action", "Transport", "Roll")
        self.desktop.wait_for("the song to play", lambda: int(self.call("Session:transport_sample")) >= seconds * RATE)
        self.call("Editor:access_action", "Transport", "Stop")

    def quit(self) -> None:
        """Session > Quit, for a project with no unsaved changes. Fails if Ardour crashes while unloading."""
        self.desktop.press(self.window, "ctrl+q")
        self.desktop.wait_for("Ardour to quit", lambda: self.process.poll() is not None)
        if self.process.returncode:
            raise Failure(f"Ardour quit with status {self.process.returncode}")

    @contextmanager
    def editor(self, track: str) -> Iterator[int]:
        """Opens the editor of a track's plugin with a double-click, and gives the plugin's own X window."""
        desktop = self.desktop
        kind = self.call("show_strip", track)
        desktop.click(self.window, *FIRST_PLUGIN[kind], times=2)
        frame = desktop.wait_for(f"the plugin window of {track}", lambda: desktop.find(f"{track}: "))
        window = desktop.wait_for(f"the editor of {track}", lambda: desktop.find_nested(EDITOR_TITLE))
        desktop.wait_for(f"the editor of {track} to be drawn", lambda: desktop.is_drawn(window))
        yield window
        desktop.close(frame)

    def drop_on_track(self, source: tuple[int, int, int], track: str) -> None:
        """Drags a clip from a point of a window onto a track, and moves it to the start of the song."""
        before = self.call("region_count", track)
        y = FIRST_TRACK_Y + TRACK_HEIGHT * int(self.call("track_index", track))
        self.desktop.drag(source, (self.window, CLEAR_OF_EDITORS_X, y))
        self.desktop.wait_for(f"the clip to appear on {track}", lambda: self.call("region_count", track) != before, 20)
        self.call("move_last_region_to_start", track)

    def export_stems(self, folder: Path) -> None:
        """Session > Export > Stem Export, for every track. The stems end up in `folder`, as TRACK.wav."""
        self.lua("Editor:select_all_tracks()")
        self.desktop.press(self.window, "alt+shift+e")
        dialog = self.desktop.wait_for("the export dialog", lambda: self.desktop.find("Stem Export"))
        self.desktop.press(dialog, "Return")
        self.desktop.wait_for("the export", lambda: dialog not in self.desktop.windows())
        folder.mkdir()
        for stem in (self.project.parent / "export").glob("*.wav"):
            stem.rename(folder / stem.name)


def _configure(home: Path) -> None:
    """Installs the VST3s, and sets Ardour up to start with no questions, sound card or network."""
    for plugin in common.BUNDLES:
        bundle = common.vst3(plugin)
        if not bundle.exists():
            raise Failure(f"{bundle} is missing; run `cargo xtask bundle`")
        if not (home / ".vst3" / bundle.name).exists():
            shutil.copytree(bundle, home / ".vst3" / bundle.name)
        # The first-run guide would take the first click.
        (home / "Quartet" / bundle.stem).mkdir(parents=True, exist_ok=True)
        (home / "Quartet" / bundle.stem / "guide-seen").touch()
    hook = f"s = {{ n = 'Remote', s = '', a = {{}}, f = [==[{(SCRIPTS / 'remote.lua').read_text()}]==] }}"
    files = {
        ".a7": "",
        ".offthegrid": "",
        ".nevernag": "",
        "config": CONFIG,
        "ui_config": UI_CONFIG,
        "instant.xml": "<instant><no-memory-warning/></instant>",
        "ui_scripts": f'<UIScripts><ActionHooks><LuaCallback id="1" name="Remote" signals="{TIMER_SIGNAL}">'
        f"{base64.b64encode(hook.encode()).decode()}</LuaCallback></ActionHooks></UIScripts>",
    }
    folder = home / ".config/ardour7"
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)


@contextmanager
def start(desktop: Desktop, project: Path) -> Iterator[Ardour]:
    """Opens a project in a new Ardour process. An exception leaves a screenshot, failure.png."""
    _configure(desktop.home)
    with desktop.running("ardour", "--no-splash", "--no-announcements", project) as process:
        try:
            yield Ardour(desktop, project, process)
        except Exception:
            desktop.screenshot("failure")
            raise
