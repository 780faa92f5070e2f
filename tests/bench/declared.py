"""The timing that the description files declare, beside what the instruction counts ask for."""

import math
import re
import subprocess
from collections.abc import Mapping
from xml.etree import ElementTree

from layout import SIM

INSTRUCTIONS_PER_US = 96  # 192 MHz, and two cycles an instruction.
MARGIN = 1.25
# A port with DMA learns of a telegram's end from one character's time of silence.
GAP_BITS = 11
SEND_CLOCK_US = 31.25


def describe(bus: str) -> str:
    return subprocess.check_output([SIM, "describe", "--bus", bus], encoding="latin-1")


def element(bus: str, path: str) -> dict[str, str]:
    found = ElementTree.fromstring(describe(bus).encode("latin-1")).find(path)
    if found is None:
        raise SystemExit(f"bench: the description of {bus} has no {path}")
    return found.attrib


def figures(counts: Mapping[str, float]) -> dict[str, int]:
    """Pairs of X_declared and X_needed. What is needed includes the margin."""
    def needed_us(*names: str) -> float:
        return MARGIN * sum(counts[name] for name in names) / INSTRUCTIONS_PER_US

    pairs = {}
    slowest = max("profibus.longest_request_insns", "profibus.any_reply_insns",
                  key=counts.__getitem__)
    gsd = describe("profibus")
    delays = re.findall(r"^MaxTsdr_([\d.]+)(M?) *= *(\d+)", gsd, re.M)
    rates = re.findall(r"^([\d.]+M?)_supp *= *1", gsd, re.M)
    if not rates or {rate + unit for rate, unit, _ in delays} != set(rates):
        raise SystemExit("bench: the description of profibus has no MaxTsdr for each of its rates")
    for rate, unit, bits in delays:
        bits_per_us = float(rate) / (1 if unit else 1000)
        pairs[f"profibus.max_tsdr_{rate}{unit}"] = (
            int(bits), GAP_BITS + bits_per_us * needed_us(slowest, "profibus.masked_insns"))

    point = element("profinet", ".//{*}DeviceAccessPointItem")
    pairs["profinet.interval_us"] = (
        int(int(point["MinDeviceInterval"]) * SEND_CLOCK_US),
        needed_us("profinet.worst_pass_insns", "profinet.cycle_insns"))

    # PResMaxLatency and ASndMaxLatency. The slowest reply of either kind has to keep both.
    timing = ".//{*}Object[@index='1F98']/{*}SubObject"
    latencies = [element("powerlink", f"{timing}[@subIndex='{sub}']") for sub in ("03", "06")]
    pairs["powerlink.latency_ns"] = (
        min(int(latency["defaultValue"], 0) for latency in latencies),
        1000 * needed_us("powerlink.interrupt_insns", "powerlink.any_reply_insns"))

    found: dict[str, int] = {}
    for name, (declared, needed) in pairs.items():
        found |= {f"{name}_declared": declared, f"{name}_needed": math.ceil(needed)}
    return found
