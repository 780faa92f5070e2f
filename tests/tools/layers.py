"""Checks that the given files include only what their layer may."""

import re
import sys
from pathlib import Path

LAYERS = ["hal", "profiles", "protocols", "firmware", "host-sim", "tests"]
SHARED_PROTOCOLS = {"ip", "cia301", "cip"}
PORTABLE_HAL = {"support", "storage"}
# It is a drive's program and no part of the adapter, so it picks its own hardware.
EXAMPLE_MAIN = ("profiles", "link", "example", "main.cpp")


def complaint(source: tuple[str, ...], included: tuple[str, ...]) -> str | None:
    if included[0] not in LAYERS:
        return None
    if LAYERS.index(included[0]) > LAYERS.index(source[0]):
        return "a higher layer"
    if source[0] == included[0] == "protocols" and included[1] not in {source[1],
                                                                       *SHARED_PROTOCOLS}:
        return "another bus"
    if (source[0] in ("profiles", "protocols") and included[0] == "hal" and len(included) > 2
            and included[1] not in PORTABLE_HAL and source != EXAMPLE_MAIN):
        return "a chip or a board"
    return None


def main() -> int:
    failed = False
    for path in map(Path, sys.argv[1:]):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
            if what := complaint(path.parts, Path(name).parts):
                print(f"{path}: includes {name}, which is {what}")
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
