"""A virtual X display with a window manager, and the programs, mouse and keyboard on it."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# Each program that is needed, with the Debian package that has it.
PROGRAMS = {
    "ardour": "ardour",
    "ardour7-new_session": "ardour",
    "Xvfb": "xvfb",
    "openbox": "openbox",
    "xdotool": "xdotool",
    "wmctrl": "wmctrl",
    "import": "imagemagick",
    "pcmanfm": "pcmanfm",
    "dbus-run-session": "dbus",
}
DISPLAYS = range(60, 70)
TIMEOUT_S = 120
WHEEL_DOWN = 5
# The first file in the file manager's window.
FIRST_FILE = 215, 110


class Failure(RuntimeError):
    """A step that did not happen, with a message for the user."""


def require_programs() -> None:
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        packages = " ".join(sorted({PROGRAMS[program] for program in missing}))
        raise Failure(f"cannot find {', '.join(missing)}; on Debian 12: apt install {packages}")


class Desktop:
    """Programs run with `folder`/home as their HOME, and write their output to logs in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.home = folder, folder / "home"
        self.home.mkdir(parents=True, exist_ok=True)
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.home),
            "QUARTET_HOME": str(self.home / "Quartet"),
            "LANG": "C.UTF-8",
            "NO_AT_BRIDGE": "1",
            "LP_NUM_THREADS": "1",
            # This keeps Ardour to SSE2. With its AVX-512 routines, Ardour 7.3 corrupts its heap in stem exports.
            "ARDOUR_FPU_FLAGS": "15",
        }
        self._watched: list[tuple[str, subprocess.Popen[bytes]]] = []

    def run(self, *command: str | Path | float, check: bool = True) -> str:
        """Runs a program to its end, and returns its output."""
        words = list(map(str, command))
        try:
            done = subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=TIMEOUT_S)
        except subprocess.TimeoutExpired:
            raise Failure(f"`{' '.join(words)}` did not end within {TIMEOUT_S} s") from None
        if check and done.returncode:
            raise Failure(f"`{' '.join(words)}` failed: {(done.stdout + done.stderr).strip()}")
        return done.stdout

    @contextmanager
    def running(self, program: str, *arguments: str | Path) -> Iterator[subprocess.Popen[bytes]]:
        """Keeps a program running, and afterwards ends it with its children."""
        with (self.folder / f"{program}.log").open("ab") as log:
            process = subprocess.Popen(
                [program, *arguments],
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._watched.append((program, process))
        try:
            yield process
        finally:
            self._watched.remove((program, process))
            for request in signal.SIGTERM, signal.SIGKILL:
                with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, request)
                    process.wait(5)

    def wait_for(self, what: str, condition: Callable[[], T | None], seconds: float = TIMEOUT_S) -> T:
        """Returns the condition's first true value. Fails at once if a running program ends."""
        deadline = time.monotonic() + seconds
        while True:
            # This is asked first, since the end of a program may be the condition.
            ended = [(program, process.returncode) for program, process in self._watched if process.poll() is not None]
            if value := condition():
                return value
            for program, status in ended:
                raise Failure(f"{program} ended with status {status} while waiting for {what}")
            if time.monotonic() > deadline:
                raise Failure(f"waited {seconds:.0f} s for {what}; the windows are {list(self.windows().values())}")
            time.sleep(0.1)

    def windows(self) -> dict[int, str]:
        """The titles of the visible top-level windows, by ID."""
        rows = (line.split(None, 3) for line in self.run("wmctrl", "-l", check=False).splitlines())
        return {int(row[0], 16): "".join(row[3:]) for row in rows}

    def find(self, title: str) -> int | None:
        """A window whose title contains `title`."""
        return next((window for window, text in self.windows().items() if title in text), None)

    def find_nested(self, pattern: str) -> int | None:
        """A visible window at any depth whose title matches a regular expression."""
        found = self.run("xdotool", "search", "--onlyvisible", "--name", pattern, check=False).split()
        return int(found[0]) if found else None

    def is_drawn(self, window: int) -> bool:
        """Whether a window shows more colours than a blank one."""
        colours = self.run("import", "-silent", "-window", window, "-format", "%k", "info:", check=False)
        return int(colours or 0) > 100

    def click(self, window: int, x: int, y: int, times: int = 1, button: int = 1) -> None:
        """Clicks at a point of a window. The pause lets the window see the pointer arrive first."""
        move = "mousemove", "--window", window, x, y
        self.run("xdotool", *move, "sleep", 0.3, "click", "--repeat", times, "--delay", 60, button)

    def drag(self, start: tuple[int, int, int], end: tuple[int, int, int]) -> None:
        """Drags in steps between two places, each a window and a point in it."""

        def on_screen(window: int, x: int, y: int) -> complex:
            self.run("xdotool", "mousemove", "--window", window, x, y)
            left, top = (int(word.split(":")[1]) for word in self.run("xdotool", "getmouselocation").split()[:2])
            return complex(left, top)

        last, first = on_screen(*end), on_screen(*start)
        # It moves a little at first, so that the drag begins inside the window.
        points = (first + (last - first) * min(step / 10, 1) ** 2 for step in range(13))
        moves = [
            word for point in points for word in ("mousemove", round(point.real), round(point.imag), "sleep", 0.15)
        ]
        self.run("xdotool", "sleep", 0.3, "mousedown", 1, *moves, "mouseup", 1)

    @contextmanager
    def file_manager(self, folder: Path) -> Iterator[int]:
        """Gives the window of a file manager that shows a folder."""
        with self.running("dbus-run-session", "pcmanfm", folder):
            window = self.wait_for("the file manager", lambda: self.find(folder.name))
            self.run("wmctrl", "-i", "-r", window, "-e", "0,1250,700,600,400")
            self.wait_for("the file manager to be drawn", lambda: self.is_drawn(window))
            yield window

    def press(self, window: int, keys: str) -> None:
        self.run("xdotool", "windowactivate", "--sync", window, "key", keys)

    def close(self, window: int) -> None:
        self.run("wmctrl", "-i", "-c", window)
        self.wait_for("a window to close", lambda: window not in self.windows())

    def screenshot(self, name: str) -> None:
        self.run("import", "-window", "root", self.folder / f"{name}.png", check=False)


@contextmanager
def start(folder: Path) -> Iterator[Desktop]:
    desktop = Desktop(folder)
    number = next((number for number in DISPLAYS if not Path(f"/tmp/.X{number}-lock").exists()), None)
    if number is None:
        raise Failure(f"the X displays :{DISPLAYS[0]} to :{DISPLAYS[-1]} are all in use")
    desktop.environment["DISPLAY"] = display = f":{number}"
    with ExitStack() as programs:
        programs.enter_context(desktop.running("Xvfb", display, "-noreset", "-screen", "0", "1920x1200x24"))
        desktop.wait_for("the X server", lambda: desktop.run("xdotool", "getdisplaygeometry", check=False))
        programs.enter_context(desktop.running("openbox"))
        desktop.wait_for("the window manager", lambda: desktop.run("wmctrl", "-m", check=False))
        yield desktop
