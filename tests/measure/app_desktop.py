"""The standalone app on a desktop of its own, with a D-Bus session, a JACK server and a screen reader's view."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import daw_desktop
import numpy as np
from daw_desktop import Desktop
from jeepney import DBusAddress, Properties, new_method_call
from jeepney.io.blocking import DBusConnection, open_dbus_connection
from jeepney.wrappers import DBusErrorResponse, unwrap_msg
from numpy.typing import NDArray

RATE = 48_000
PREFIX = "org.a11y.atspi."
# The bit of AT-SPI's state set.
FOCUSED = 12


@dataclass
class Accessible:
    """An object on the accessibility bus."""

    bus: DBusConnection
    owner: str
    path: str

    def _address(self, interface: str) -> DBusAddress:
        return DBusAddress(self.path, self.owner, PREFIX + interface)

    def _send(self, message: object) -> Any:
        return (*unwrap_msg(self.bus.send_and_get_reply(message, timeout=30)), None)[0]

    def call(self, method: str, signature: str | None = None, *arguments: object) -> Any:
        """`method` is such as "Action.DoAction"."""
        interface, member = method.split(".")
        return self._send(new_method_call(self._address(interface), member, signature, arguments))

    def get(self, name: str) -> Any:
        interface, member = name.split(".")
        return self._send(Properties(self._address(interface)).get(member))[1]

    def set_value(self, value: float) -> None:
        self._send(Properties(self._address("Value")).set("CurrentValue", "d", value))

    def is_focused(self) -> bool:
        return bool(self.call("Accessible.GetState")[0] >> FOCUSED & 1)

    def descendants(self) -> Iterator[tuple[str, "Accessible"]]:
        """Each with its name. Those that vanish meanwhile are left out."""
        for owner, path in self.call("Accessible.GetChildren"):
            child = Accessible(self.bus, owner, path)
            try:
                yield child.get("Accessible.Name"), child
                yield from child.descendants()
            except DBusErrorResponse:
                continue


class AppDesktop:
    def __init__(self, desktop: Desktop, program: Path, root: Accessible) -> None:
        self.desktop, self.program, self.root = desktop, program, root
        self.home = Path(desktop.environment["QUARTET_HOME"])

    @contextmanager
    def jack(self) -> Iterator[None]:
        with self.desktop.running("jackd", "--no-realtime", "-d", "dummy", "-r", str(RATE), "-p", "1024"):
            self.desktop.run("jack_wait", "--wait", "--timeout", 30)
            yield

    @contextmanager
    def app(self, *arguments: str | Path) -> Iterator[subprocess.Popen[bytes]]:
        """Runs the app with nothing on its PATH, and waits for its editor."""
        with self.desktop.running("env", "PATH=", self.program, *arguments) as process:
            self.find("Control by keyboard")
            yield process

    def window(self) -> int:
        return self.desktop.wait_for("the app's window", lambda: self.desktop.find("Quartet"))

    def find(self, start: str) -> Accessible:
        """Waits for an object whose name begins with this."""

        def look() -> Accessible | None:
            return next((found for name, found in self.root.descendants() if name.startswith(start)), None)

        return self.desktop.wait_for(repr(start), look, 40)

    def press(self, name: str) -> None:
        assert self.find(name).call("Action.DoAction", "i", 0)

    def skip_guide(self) -> None:
        self.press("Skip")
        self.desktop.wait_for("the guide to close", lambda: "Skip" not in dict(self.root.descendants()))

    def listen(self, seconds: float, key: int | None = None, hum_hz: float = 0) -> NDArray[np.float32]:
        """What the app's first output plays, while its MIDI port gets a note and its input a tone."""
        path = self.desktop.folder / "heard.npy"
        self.desktop.run(sys.executable, Path(__file__).with_name("jack_player.py"), path, seconds, key or 0, hum_hz)
        heard: NDArray[np.float32] = np.load(path)
        return heard


@contextmanager
def start(folder: Path, program: Path) -> Iterator[AppDesktop]:
    with daw_desktop.start(folder) as desktop, ExitStack() as stack:
        socket = folder / "bus"
        session = f"unix:path={socket}"
        desktop.environment |= {
            "DBUS_SESSION_BUS_ADDRESS": session,
            "GSETTINGS_BACKEND": "memory",
            "XDG_RUNTIME_DIR": str(folder),
            "JACK_DEFAULT_SERVER": "quartet-tests",
            "JACK_NO_AUDIO_RESERVATION": "1",
            # With an empty configuration ALSA has no devices, so the app never plays through this machine's own.
            "ALSA_CONFIG_PATH": os.devnull,
        }
        stack.enter_context(desktop.running("dbus-daemon", "--session", "--nofork", f"--address={session}"))
        desktop.wait_for("the session bus", socket.exists)
        connection = stack.enter_context(open_dbus_connection(session))
        launcher = DBusAddress("/org/a11y/bus", "org.a11y.Bus", "org.a11y.Bus")
        status = Properties(launcher.with_interface("org.a11y.Status"))
        unwrap_msg(connection.send_and_get_reply(status.set("IsEnabled", "b", True)))
        (address,) = unwrap_msg(connection.send_and_get_reply(new_method_call(launcher, "GetAddress")))
        bus = stack.enter_context(open_dbus_connection(address))
        yield AppDesktop(desktop, program, Accessible(bus, PREFIX + "Registry", "/org/a11y/atspi/accessible/root"))
