"""Each editor as a screen reader finds it through AT-SPI, with the app as its host."""

import common
import pytest
from jeepney import MatchRule, message_bus

VALUED = {"slider", "combo box", "spin button"}


@pytest.mark.parametrize("plugin", common.BUNDLES)
def test_controls_have_roles_names_and_values_and_follow_requests_and_keys(screen, plugin):
    wait_for = screen.desktop.wait_for
    with screen.app("play", plugin):
        screen.skip_guide()
        screen.press("Control by keyboard")
        wait_for("keyboard control", (screen.home / "keyboard-control").exists)
        editor = dict(screen.root.descendants())
        roles = {name: found.call("Accessible.GetRoleName") for name, found in editor.items()}
        valued = [name for name, role in roles.items() if role in VALUED]
        assert len(valued) > 8 and "page tab" in roles.values()
        assert all(name and editor[name].get("Value.Text") for name in valued)

        output = editor["Output"]
        output.set_value(-6)
        wait_for("the new value", lambda: output.get("Value.Text") == "-6.0 dB")
        output.call("Component.GrabFocus")
        wait_for("the focus", output.is_focused)
        rule = MatchRule(type="signal", member="PropertyChange", path=output.path)
        screen.root.bus.send_and_get_reply(message_bus.AddMatch(rule))
        with screen.root.bus.filter(rule) as events:
            screen.desktop.run("xdotool", "key", "Up")
            event = screen.root.bus.recv_until_filtered(events, timeout=30)
        assert event.body[0] == "accessible-value" and event.body[3][1] > -6

        preset = screen.find("Preset: ").get("Accessible.Name").removesuffix(" *")
        screen.press("Next preset")
        wait_for("another preset", lambda: not screen.find("Preset: ").get("Accessible.Name").startswith(preset))
