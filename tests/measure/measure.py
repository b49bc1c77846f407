"""`cargo xtask measure`: print the tables of docs/measurements.md, and with --write put them there."""

import argparse
import importlib
import os
import platform
import re
import sys
from pathlib import Path

import common

PAGE = common.ROOT / "docs" / "measurements.md"
MODULES = {"speed": "speed"} | {plugin: f"quality_{plugin.replace('-', '_')}" for plugin in common.BUNDLES}


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = found[1] if found else platform.processor()
    return f"Timed on {processor} ({platform.machine()}, {os.cpu_count()} cores) under {platform.system()}."


def report(part: str) -> str:
    text = importlib.import_module(MODULES[part]).report().strip()
    return f"{hardware()}\n\n{text}" if part == "speed" else str(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(MODULES))
    parser.add_argument("--write", action="store_true")
    arguments, failed = parser.parse_args(), False
    for part in arguments.parts:
        print(f"measuring {part} …", file=sys.stderr)
        try:
            text = report(part)
        except (OSError, RuntimeError) as error:
            print(f"error: {part} was not measured: {error} (see docs/measurements.md)", file=sys.stderr)
            failed = True
            continue
        print(f"## {common.BUNDLES.get(part, 'Speed')}\n\n{text}\n", flush=True)
        if arguments.write:
            start, end = f"<!-- {part} -->", f"<!-- end of {part} -->"
            before, rest = PAGE.read_text("utf-8").split(start)
            PAGE.write_text(f"{before}{start}\n{text}\n{end}{rest.split(end)[1]}", "utf-8")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
