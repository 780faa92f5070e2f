"""The sizes of the images, of their stacks, and of each folder's code."""

import json
import subprocess
from pathlib import Path

import stack
from layout import ARM_BUILD, BUILD, PROFILES, image


def totals(*paths: Path) -> list[int]:
    """Code with constants, data, and zeroed data, summed over the files and their objects."""
    table = subprocess.check_output(["arm-none-eabi-size", "-t", *paths], text=True)
    return [int(word) for word in table.splitlines()[-1].split()[:3]]


def painted_on_the_stm32() -> int:
    """The tests of its buses paint the emulated chip's stack, and record how deep it got."""
    report = PROFILES / "stm32f767-tests.json"
    subprocess.run([BUILD / "test/tests/test_stm32f767", "--gtest_filter=-Board.*",
                    f"--gtest_output=json:{report}"], stdout=subprocess.DEVNULL, check=True)
    return max(int(test.get("stack_bytes", 0)) for suite in
               json.loads(report.read_text())["testsuites"] for test in suite["testsuite"])


def figures() -> dict[str, int]:
    found: dict[str, int] = {}
    for name, board in (("image", "stm32f767"), ("mps2", "mps2")):
        code, data, zeroed = totals(image(board))
        depth = stack.analyse(image(board))
        (PROFILES / f"stack-{board}.txt").write_text(depth.listing)
        found |= {f"{name}.flash_bytes": code + data, f"{name}.ram_bytes": data + zeroed,
                  f"{name}.stack_bytes": depth.size, f"{name}.worst_stack_bytes": depth.worst}
    for archive in sorted(ARM_BUILD.glob("protocols/*/libslot51_*.a")):
        found[f"{archive.parent.name}.code_bytes"] = sum(totals(archive)[:2])
    found["profiles.code_bytes"] = sum(totals(ARM_BUILD / "profiles/libslot51_profiles.a",
                                              ARM_BUILD / "profiles/link/libslot51_link.a")[:2])
    return found
