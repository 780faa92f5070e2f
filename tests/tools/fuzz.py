"""Gives fuzz targets so many CPU seconds each, one on every core, and keeps count of them."""

import argparse
import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INTERRUPTED = 72  # libFuzzer's exit status after Ctrl-C.
PRODUCT = re.compile(r"(?:^|/)((?:hal|profiles|protocols|firmware|host-sim)/\S+\.cpp):(\d+)$")


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def corpus_of(folder: Path, target: str) -> Path:
    corpus = folder / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    return corpus


def fuzz(program: Path, folder: Path, target: str, seconds: float) -> bool:
    """libFuzzer's own limit is in wall time, which says little on a busy machine."""
    corpus, log = corpus_of(folder, target), folder / f"{target}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [program, target, corpus, "-print_final_stats=1", "-entropic_scale_per_exec_time=1",
             f"-artifact_prefix={folder}/{target}-"], stdout=output, stderr=output)
    spent = 0.0
    while process.poll() is None and (spent := cpu_seconds(process.pid)) < seconds:
        time.sleep(0.2)
    process.send_signal(signal.SIGUSR1)  # Asks it to finish.
    clean = process.wait() in (0, INTERRUPTED)

    text = log.read_text(errors="replace")
    runs = int((re.findall(r"number_of_executed_units: (\d+)", text) or [0])[-1])
    with (folder / "runs.jsonl").open("a") as runs_file:
        print(json.dumps({"target": target, "cpu_seconds": spent, "inputs": runs, "clean": clean}),
              file=runs_file)
    verdict = "nothing found" if clean else f"FAILED, see {log}"
    print(f"{target}: {runs:,} inputs in {spent:.0f} CPU seconds: {verdict}", flush=True)
    return clean


def replay(program: Path, folder: Path, target: str) -> str:
    """libFuzzer's report of what the target's seeds and kept inputs cover."""
    return subprocess.run(
        [program, target, corpus_of(folder, target), "-runs=0", "-print_coverage=1"],
        capture_output=True, text=True, errors="replace", check=True).stderr


def print_unreached(reports: Iterable[str]) -> None:
    """The product's functions that no report has as covered, by file."""
    files: dict[str, dict[str, bool]] = {}
    for line in "".join(reports).splitlines():
        if re.match("(UN)?COVERED_FUNC", line) and (place := PRODUCT.search(line.split()[-1])):
            lines = files.setdefault(place[1], {})
            lines[place[2]] = lines.get(place[2], False) or line.startswith("COVERED")
    for name, lines in sorted(files.items()):
        missed = " ".join(sorted((line for line in lines if not lines[line]), key=int))
        print(f"{name}: {sum(lines.values())} of {len(lines)} functions"
              + (f"; not those at {missed}" if missed else ""))


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("target", nargs="?", default="all", help="a target, or all")
    parser.add_argument("seconds", nargs="?", type=float, default=60, help="for each; default 60")
    parser.add_argument("--reach", action="store_true",
                        help="do not fuzz, but list what the seeds and kept inputs reach")
    parser.add_argument("--program", type=Path, help="another build of slot51-fuzz")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/fuzzing",
                        help="for the inputs that are kept, the logs and the findings")
    options = parser.parse_args()
    # In an optimised build, a function that is inlined wherever it is used would count as missed.
    preset = "test" if options.reach else "fuzz"
    options.program = options.program or ROOT / "build" / preset / "slot51-fuzz"

    targets = subprocess.check_output([options.program], text=True).split()
    if options.target not in ["all", *targets]:
        parser.error(f"no target {options.target!r}; they are: {' '.join(targets)}")
    chosen = targets if options.target == "all" else [options.target]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        if options.reach:
            print_unreached(pool.map(partial(replay, options.program, options.folder), chosen))
            return 0
        clean = list(pool.map(
            lambda target: fuzz(options.program, options.folder, target, options.seconds), chosen))
    return int(not all(clean))


if __name__ == "__main__":
    sys.exit(main())
