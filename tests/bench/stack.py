"""The deepest that an image's stack can get: the compiler's frames along its call graph.

A virtual call may go to any function of that name in that slot of any virtual table. Other calls
through pointers are in CALLBACKS; one that is not stops the analysis. Where calls go round in a
circle, no function is counted twice: the firmware has no recursion.
"""

import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from disassembly import Image
from layout import ROOT

# Who calls through a plain pointer, and whom, among the functions whose address is taken.
CALLBACKS = {
    r"sys_check_timeouts": r"lwip_cyclic_timer|tcpip_tcp_timer",
    r"lwip_cyclic_timer": r".*_tmr",
    r"netif_add": r".*Interface::init",
    r"ethernet_output": r".*Interface::output",
    r"ip4_output.*": r"etharp_output|netif_null_output_ip4",
    r"udp_input": r"dhcp_recv|.*rpc::Socket::.*",
    # The port's groups are set from the services' declarations, so lwIP's hook for that is null.
    r"igmp_.*": r"",
    r"acd_.*": r"dhcp_conflict_callback|.*Addressing::.*",
    r"tcp_(input|process_refused_data)": r"tcp_\w+_null|.*modbus::.*",
    r"tcp_(abandon|slowtmr|input_delayed_close)": r".*modbus::.*error.*",
    # The hooks in an object dictionary's rows; and the getters and units, which call no hook.
    r".*cia301::(Transfer::run|Dictionary::(advance|poll))": r".*(cia301|ethercat|powerlink)::.*",
    r".*cia301::(Pdos::\w+_drive|.*(_quantity|read_computed))": r".*cia301::(k\w+|velocity).*",
    r"slot51_reset|.*start_runtime": r"_GLOBAL__sub_I.*",
    # This call is virtual, but a board that has no jobs has no table to find it in.
    r".*Adapter::run": r".*Job::step",
}
# Eight registers, and a word to align them.
EXCEPTION_FRAME = 36
# The handlers of the lower priority, into which any of the others may cut.
LOW_PRIORITY = r".*on_serial_interrupt"


class Depth(NamedTuple):
    size: int
    path: tuple[int, ...] = ()


@cache
def names_called(file: str, line: int) -> set[str]:
    """The names before a bracket in the statement that has this line."""
    path = ROOT / file
    lines = path.read_text().splitlines() if path.is_file() else []
    first = last = line - 1
    if not 0 <= first < len(lines):
        return set()
    while first > 0 and not re.search(r"(^|[;{}])\s*(//.*)?$", lines[first - 1]):
        first -= 1
    while last + 1 < len(lines) and not re.search(r"[;{}]\s*(//.*)?$", lines[last]):
        last += 1
    return set(re.findall(r"(\w+)\(", " ".join(lines[first:last + 1])))


def may_call(file: str, callee: str) -> bool:
    """Rules out methods that only share their name and their slot with the one that is meant."""
    path = ROOT / file
    if path.is_relative_to(ROOT / "protocols"):  # A bus sees the core, and not the link under it.
        return not re.search(r"\blink::\w*Transport::", callee)
    if path.is_relative_to(ROOT / "profiles/link"):  # The link knows only itself and the HAL.
        return bool(re.search(r"\b(link|hal)::", callee))
    return True


def resolve_indirect_calls(image: Image, pointers: dict[int, int]) -> None:
    virtuals: set[tuple[str, int, int]] = set()
    plain = {place: target for place, target in pointers.items() if place not in image.vectors()}
    for start, size, name in image.objects:
        if name.startswith("vtable"):
            # Each base class has a part: two words that are no functions, and then the slots.
            first = start
            for place in range(start, start + size, 4):
                if (target := plain.pop(place, None)) is not None:
                    method = image.functions[target].short_name.split("::")[-1]
                    virtuals.add((method, place - first, target))
                else:
                    first = place + 4
    sites = [(function, site) for function in image.functions.values()
             for site in function.indirect]
    for (function, site), source in zip(sites, image.sources([site for _, site in sites])):
        named = [(slot, target) for method, slot, target in virtuals
                 if method in names_called(*source) and
                 may_call(source[0], image.functions[target].short_name)]
        in_slot = [target for slot, target in named if slot == function.indirect[site]]
        function.calls.update(in_slot or [target for _, target in named])
        patterns = [callees for callers, callees in CALLBACKS.items()
                    if re.fullmatch(callers, function.short_name)]
        if not named and not patterns:
            raise SystemExit(f"bench: whom does {function.short_name} call at {source[0]}:"
                             f"{source[1]}? Add it to CALLBACKS in {__file__}")
        function.calls.update(
            target for target in plain.values() for pattern in patterns
            if not in_slot and re.fullmatch(pattern, image.functions[target].short_name))


class Walker:
    """Finds the deepest path that has no function twice."""

    def __init__(self, image: Image) -> None:
        self.functions = image.functions
        self.reach: dict[int, frozenset[int]] = {}
        self.known: dict[tuple[int, frozenset[int]], Depth] = {}

    def reachable(self, start: int) -> frozenset[int]:
        if start not in self.reach:
            seen, waiting = {start}, [start]
            while waiting:
                function = self.functions[waiting.pop()]
                waiting += (new := (function.calls | function.jumps) - seen)
                seen |= new
            self.reach[start] = frozenset(seen)
        return self.reach[start]

    def deepest(self, start: int, callers: frozenset[int] = frozenset()) -> Depth:
        callers &= self.reachable(start)
        if (start, callers) not in self.known:
            function, inside = self.functions[start], callers | {start}
            options = [Depth(function.frame)]
            for callee in (function.calls | function.jumps) - inside:
                below = self.deepest(callee, inside)
                kept = function.frame if callee in function.calls else 0
                options.append(Depth(kept + below.size, below.path))
            size, path = max(options)
            self.known[start, callers] = Depth(size, (start, *path))
        return self.known[start, callers]


class Stack(NamedTuple):
    size: int
    worst: int
    listing: str


def analyse(path: Path) -> Stack:
    """The loop at its deepest, and on top of it the deepest interrupt of each priority."""
    image = Image(path)
    pointers = image.pointers()
    resolve_indirect_calls(image, pointers)
    walker = Walker(image)
    reset, *handlers = (target for place, target in pointers.items() if place in image.vectors())
    low = {handler for handler in handlers
           if re.fullmatch(LOW_PRIORITY, image.functions[handler].short_name)}
    levels = [max(map(walker.deepest, level)) for level in ({reset}, low, set(handlers) - low)
              if level]
    listings = ["".join(f"{function.frame:6}  {function.short_name[:100]}\n"
                        for function in (image.functions[start] for start in level.path))
                for level in levels]
    return Stack(image.symbols["slot51_stack_top"] - image.symbols["slot51_stack_bottom"],
                 sum(level.size for level in levels) + EXCEPTION_FRAME * (len(levels) - 1),
                 f"{EXCEPTION_FRAME:6}  (an interrupt)\n".join(listings))


if __name__ == "__main__":
    found = analyse(Path(sys.argv[1]))
    print(f"{found.listing}{found.worst} of {found.size} bytes")
    sys.exit(found.worst > found.size * 3 // 4)
