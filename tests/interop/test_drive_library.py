"""The installed drive library, as a drive builder uses it: far from the checkout."""

import os
import shutil
from pathlib import Path

import pytest

from harness import must

pytestmark = pytest.mark.skipif(not shutil.which("arm-none-eabi-g++"), reason="no ARM compiler")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("installed")
    must("cmake", "--install", Path(os.environ["SLOT51_SIM"]).parent, "--component", "drive",
         "--prefix", prefix)
    source, build = prefix / "share/slot51/drive/example", prefix / "build"
    must("cmake", "-S", source, "-B", build, "-GNinja", "-DCMAKE_BUILD_TYPE=MinSizeRel",
         "--toolchain", source / "toolchain-arm-none-eabi.cmake", f"-DCMAKE_PREFIX_PATH={prefix}")
    must("cmake", "--build", build)
    return build


def test_example_links_for_a_cortex_m(example):
    assert "DriveEnd::receive" in must("arm-none-eabi-nm", "-C", example / "example-drive")


def test_library_keeps_to_4_kib_and_has_no_static_data(example):
    totals = must("arm-none-eabi-size", "-t", example / "libslot51_drive.a").splitlines()[-1]
    code, data, zeroed = map(int, totals.split()[:3])
    assert code <= 4096
    assert data == zeroed == 0


def test_library_needs_nothing_but_the_memory_functions(example):
    def symbols(which):
        return set(must("arm-none-eabi-nm", "-j", which, example / "libslot51_drive.a").split())

    assert symbols("--undefined-only") - symbols("--defined-only") <= {"memcpy", "memset", "memcmp"}
