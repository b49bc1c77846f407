"""The fixtures of the app's tests."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

import app_desktop
import common
import pytest


@pytest.fixture(scope="session")
def program(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The app, from an archive that is made and unpacked now."""
    said = subprocess.run([common.XTASK, "package"], stdout=subprocess.PIPE, text=True, check=True).stdout
    archive, folder = Path(said.splitlines()[-1]), tmp_path_factory.mktemp("unpacked")
    with ZipFile(archive) as files:
        for entry in files.infolist():
            Path(files.extract(entry, folder)).chmod(entry.external_attr >> 16 & 0o777)
    return folder / archive.stem / "quartet"


@pytest.fixture
def screen(program: Path) -> Iterator[app_desktop.AppDesktop]:
    # A socket's path must be short.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        app_desktop.start(Path(folder), program) as screen,
    ):
        yield screen
