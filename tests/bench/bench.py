"""Measures the firmware and the simulator, and writes the figures to build/bench.json.

It fails if one misses its goal, or is missing from a run of all parts. The profiles of the worst
cases are left in build/bench/.
"""

import argparse
import json
import sys

import declared
import emulation
import goals
import page
import simulator
import sizes
from layout import BUILD, BUSES, PROFILES

PARTS = (*BUSES, "sizes", "paint", "endurance", "simulator")
FAST_BUSES = ("powerlink", "profinet", "ethercat")


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"measure only these, of: {', '.join(PARTS)}")
    parser.add_argument("--cycles", type=int, default=1_000_000,
                        help="the length of each endurance run (default: %(default)s)")
    parser.add_argument("--update-docs", action="store_true",
                        help="put the figures into docs/performance.md")
    chosen = parser.parse_args()
    if unknown := [part for part in chosen.parts if part not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'; the parts are: {', '.join(PARTS)}")
    if chosen.cycles < 1:
        parser.error("--cycles must be at least 1")
    return chosen


def main() -> int:
    chosen = options()
    parts = chosen.parts or PARTS
    buses = [bus for bus in BUSES if bus in parts]
    figures: dict[str, float] = {}

    def add(found: dict[str, int] | dict[str, float]) -> None:
        figures.update(found)
        (BUILD / "bench.json").write_text(json.dumps(figures, indent=2) + "\n")
        for name, value in found.items():
            print(f"{name:44}{page.spelt(value):>12}", flush=True)

    PROFILES.mkdir(exist_ok=True)
    if "sizes" in parts:
        add(sizes.figures())
    if "paint" in parts:
        add({"image.painted_stack_bytes": sizes.painted_on_the_stm32()})
    if buses:
        add(emulation.counts(buses))
    if len(buses) == len(BUSES):
        add(emulation.worst_of_all(figures))
        add(declared.figures(figures))
    if "simulator" in parts:
        add(simulator.figures())
    if "endurance" in parts:
        print(f"bench: running {chosen.cycles:,} cycles on each of three buses", file=sys.stderr)
        add(emulation.endurance(FAST_BUSES, chosen.cycles))

    if chosen.update_docs:
        page.update(figures)
    misses = goals.misses(figures)
    for name, goal in misses.items():
        print(f"bench: {name} is {page.spelt(figures[name])}, and should be {goal}",
              file=sys.stderr)
    unmeasured = goals.unmeasured(figures) if set(parts) == set(PARTS) else []
    for name in unmeasured:
        print(f"bench: {name} has a goal, and was not measured", file=sys.stderr)
    return 1 if misses or unmeasured else 0


if __name__ == "__main__":
    sys.exit(main())
