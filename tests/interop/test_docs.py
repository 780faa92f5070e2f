"""Runs the `console` blocks of the README and the docs, each page in a network of its own.

`./dev run`, or a plant, is started in the background, in place of any earlier one, and awaited
until it is ready. One with --adapter joins the earlier one instead. Every other command must
succeed. If lines stand under it, it is repeated until its output has them all.
"""

import contextlib
import re
import shlex
import signal
import subprocess
import sys

import pytest

from harness import PATIENCE_S, ROOT, run, until

PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
         if "```console" in page.read_text()]


def steps(page):
    """Each command, with the lines that it has to print."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S):
        for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
            command, *expected = step.splitlines()
            yield command, [" ".join(line.split()) for line in expected if line.strip()]


def missing(expected, output):
    return [line for line in expected if line not in " ".join(output.split())]


@contextlib.contextmanager
def simulator(command, expected):
    # What ./dev run would start, without its look at the build, which other tests are using.
    words = shlex.split(command, comments=True)[1:]
    with subprocess.Popen([ROOT / "build/host/slot51-sim", *words], cwd=ROOT,
                          stdout=subprocess.PIPE, text=True) as process:
        try:
            ready = process.stdout.readline()
            assert ready.startswith("ready") and not missing(expected, ready), ready
            yield
        finally:
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_S) == 0


def prints(command, expected):
    result = run("bash", "-o", "pipefail", "-c", command, cwd=ROOT)
    output = result.stdout + result.stderr
    print(output, flush=True)
    assert expected or result.returncode == 0
    return result.returncode == 0 and not missing(expected, output)


def follow(page):
    with contextlib.ExitStack() as running:
        for command, expected in steps(page):
            print("$", command, flush=True)
            if command.startswith(("./dev run", "build/host/slot51-sim plant")):
                if " --adapter " not in command:
                    running.close()
                running.enter_context(simulator(command, expected))
            else:
                until(lambda: prints(command, expected), expected)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, own_network, image, request):
    if any("--tap" in command for command, _ in steps(page)):
        request.getfixturevalue("may_tap")
    subprocess.run(["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "-",
                    sys.executable, __file__, page], check=True, timeout=8 * PATIENCE_S)


def test_readme_needs_no_privileges(own_network, image):
    subprocess.run(["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "-",
                    "unshare", "--map-user=1000", "--map-group=1000",
                    sys.executable, __file__, ROOT / "README.md"], check=True,
                   timeout=8 * PATIENCE_S)


if __name__ == "__main__":
    follow(ROOT / sys.argv[1])
