"""Builds the song as an Ardour project, and reads the plugins' states back from its file."""

import base64
import json
import struct
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from daw_ardour import RATE, Ardour
from daw_desktop import Desktop
from daw_song import SECONDS, Track

# Settings of the Stem Export dialog: Ardour's "BWAV 32float" format, which neither normalises nor trims, and files
# named only after their tracks. A channel that is a port turns "Apply track/bus processing" on.
EXPORT_PROFILE = """<StemExportProfile>
  <ExportFormat id="20b4ab09-6452-4cb3-bd66-b921cdbd2942"/>
  <ExportFilename><Folder relative="1" path="export"/></ExportFilename>
  <ExportChannelConfiguration><Channel><Port name="Master/audio_out 1"/></Channel></ExportChannelConfiguration>
</StemExportProfile>"""
VENDOR = "Quartet"
# A .vstpreset file's header: its mark, version, class ID and the chunk list's offset. The state follows it.
PRESET_HEADER = struct.Struct("<4si32sq")


def create(desktop: Desktop) -> Path:
    """An empty project, with the song's range and the export settings, which Ardour 7's Lua cannot set."""
    project = desktop.folder / "song/song.ardour"
    desktop.run("ardour7-new_session", "--samplerate", RATE, project.parent)
    tree = ElementTree.parse(project)
    extent = {"id": "900000", "name": "session", "start": "0", "end": str(SECONDS * RATE), "flags": "IsSessionRange"}
    ElementTree.SubElement(tree.findall("Locations")[0], "Location", extent, locked="0")
    tree.getroot().set("session-range-is-free", "0")
    ElementTree.SubElement(tree.getroot(), "Extra").append(ElementTree.fromstring(EXPORT_PROFILE))
    tree.write(project)
    return project


def add_track(ardour: Ardour, track: Track, region: Path) -> None:
    ardour.call("import_track", track.name, region)
    class_id = ardour.call("insert_plugin", track.name, track.plugin_name)
    presets = ardour.desktop.home / ".vst3/presets" / VENDOR / track.plugin_name
    presets.mkdir(parents=True, exist_ok=True)
    (presets / f"{track.name}.vstpreset").write_bytes(_vstpreset(class_id, track.state()))
    ardour.call("load_preset", track.name, track.name)
    if track.is_mono:
        ardour.call("bypass_panner", track.name)
    if track.ramp:
        ardour.call("automate", track.name, track.ramp.name, track.ramp.start, track.ramp.end, SECONDS * RATE)


def saved_state(project: Path, track: Track) -> dict[str, Any]:
    """The state of a track's plugin, as the project's file has it."""
    chunk = base64.b64decode(ElementTree.parse(project).findtext(f".//Route[@name='{track.name}']//chunk", ""))
    *_, chunk_list = PRESET_HEADER.unpack_from(chunk)
    offset, size = struct.unpack_from("<qq", chunk, chunk.index(b"Comp", chunk_list) + 4)
    return json.loads(chunk[offset : offset + size])


def _vstpreset(class_id: str, state: bytes) -> bytes:
    header = PRESET_HEADER.pack(b"VST3", 1, class_id.encode(), PRESET_HEADER.size + len(state))
    return header + state + struct.pack("<4si4sqq", b"List", 1, b"Comp", PRESET_HEADER.size, len(state))
