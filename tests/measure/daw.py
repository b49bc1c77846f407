"""`cargo xtask daw`: does a producer's jobs in Ardour's own window, and checks their exported stems.

To add a track, list it in `daw_song.TRACKS`. To add a job, write a module like `daw_vocal`, and list it in `PROJECTS`
and in the choices of `--only` in xtask.
"""

import argparse
import json
import shutil
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import common
import daw_ardour
import daw_beat
import daw_compare
import daw_desktop
import daw_library
import daw_project
import daw_vocal
from daw_ardour import Ardour
from daw_desktop import Failure
from daw_song import TRACKS, Track

# Buttons in every editor's header, at a zoom of 100 %.
NEXT_PRESET = 466, 23
UNDO = 939, 63


def change_preset_and_undo(ardour: Ardour, track: Track) -> None:
    """Clicks the next-preset arrow and then Undo, and reads the result of each from the saved project."""

    def saved_preset() -> str:
        ardour.save()
        return json.loads(daw_project.saved_state(ardour.project, track)["fields"]["preset"])["name"]

    desktop = ardour.desktop
    if (loaded := saved_preset()) != track.preset:
        raise Failure(f"{track.name} has the preset {loaded}, not {track.preset}")
    with ardour.editor(track.name) as editor:
        desktop.click(editor, *NEXT_PRESET)
        desktop.wait_for(f"{track.name} to change its preset", lambda: saved_preset() != track.preset)
        changed = saved_preset()
        desktop.click(editor, *UNDO)
        desktop.wait_for(f"{track.name} to undo the change", lambda: saved_preset() == track.preset)
    print(f"{track.name}: changed from {track.preset} to {changed}, and undone", flush=True)


def check_song(folder: Path) -> None:
    stems = [folder / "render"]

    def export(ardour: Ardour, name: str) -> None:
        stems.append(folder / name)
        ardour.export_stems(stems[-1])
        print(f"exported the stems: {name}", flush=True)

    with daw_desktop.start(folder) as desktop:
        project = daw_project.create(desktop)
        with daw_ardour.start(desktop, project) as ardour:
            for track in TRACKS:
                region = track.write_region(folder / "regions")
                track.render(region, stems[0])
                daw_project.add_track(ardour, track, region)
            export(ardour, "built")
            for track in TRACKS:
                change_preset_and_undo(ardour, track)
            export(ardour, "undone")
            ardour.save()
            ardour.quit()
        with daw_ardour.start(desktop, project) as ardour:
            export(ardour, "reopened")
            desktop.screenshot("reopened")
            ardour.save()
            ardour.quit()
    table, passed = daw_compare.report([track.name for track in TRACKS], stems)
    print(f"\n{table}\n", flush=True)
    if not passed:
        raise Failure(f"the stems differ by more than {daw_compare.LIMIT_DB} dB")


def check_job(make: Callable[[Ardour], None], check: Callable[[list[Path]], None], folder: Path) -> None:
    """Does a job in a project of its own, and checks its exports before and after reopening."""
    stems = [folder / "built", folder / "reopened"]
    with daw_desktop.start(folder) as desktop:
        project = daw_project.create(desktop)
        for export in stems:
            with daw_ardour.start(desktop, project) as ardour:
                if export == stems[0]:
                    make(ardour)
                ardour.export_stems(export)
                ardour.save()
                ardour.quit()
    check(stems)


PROJECTS: dict[str, Callable[[Path], None]] = {
    "song": check_song,
    "vocal": partial(check_job, daw_vocal.finish, daw_vocal.check),
    "beat": partial(check_job, daw_beat.make, daw_beat.check),
    "library": partial(check_job, daw_library.make, daw_library.check),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="cargo xtask daw", description="Check the VST3s in Ardour's own window.")
    parser.add_argument("--keep", action="store_true", help="keep the project and its stems after a pass too")
    parser.add_argument("--only", choices=PROJECTS, help="make only this project")
    arguments = parser.parse_args()
    # Exiting through an exception ends Ardour and the X server too.
    for request in signal.SIGTERM, signal.SIGHUP:
        signal.signal(request, lambda number, _: sys.exit(128 + number))
    folder = common.TARGET.resolve() / "daw"
    shutil.rmtree(folder, ignore_errors=True)
    try:
        daw_desktop.require_programs()
        for name in [arguments.only] if arguments.only else PROJECTS:
            PROJECTS[name](folder / name)
    except RuntimeError as failure:
        print(f"error: {failure}", file=sys.stderr)
        if folder.exists():
            print(f"The project, stems, logs and screenshots are kept in {folder}", file=sys.stderr)
        return 1
    if not arguments.keep:
        shutil.rmtree(folder)
    print("All stems match.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
