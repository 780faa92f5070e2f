"""What the figures are held to."""

from collections.abc import Mapping

AT_MOST = {
    "modbus.read_insns": 5_000,
    "profinet.cycle_insns": 2_500,
    "profibus.reply_insns": 500,
    "powerlink.pres_insns": 400,
    "ethercat.cycle_insns": 1_500,
    "devicenet.poll_insns": 800,
    "link.command_insns": 1_500,
    "loop.worst_insns": 12_000,
    "image.flash_bytes": 163_840,
    "image.ram_bytes": 98_304,
    "modbus.code_bytes": 3_700,
    "profinet.code_bytes": 30_000,
    "profibus.code_bytes": 7_000,
    "devicenet.code_bytes": 9_000,
    "ethercat.code_bytes": 10_400,
    "powerlink.code_bytes": 13_500,
    "canopen.code_bytes": 8_000,
    "profinet.missed_cycles": 0,
    "powerlink.missed_cycles": 0,
    "ethercat.missed_cycles": 0,
    "sim.idle_percent": 1,
    "plant.failed_requests": 0,
    "plant.drive_rss_bytes": 10 << 20,
}
AT_LEAST = {"sim.modbus_ratio": 1, "plant.running_drives": 100}
BOARDS = ("image", "mps2")


def upper_limits(figures: Mapping[str, float]) -> dict[str, float]:
    """AT_MOST, and the limits that other figures set."""
    limits: dict[str, float] = dict(AT_MOST)
    for name, value in figures.items():
        if name.endswith("_declared"):
            limits[name.removesuffix("declared") + "needed"] = value
        elif name.endswith(".stack_bytes"):
            board = name.partition(".")[0]
            limits[f"{board}.worst_stack_bytes"] = value * 3 // 4
            # If the paint went deeper than the analysis, the analysis would be wrong.
            limits[f"{board}.painted_stack_bytes"] = figures[f"{board}.worst_stack_bytes"]
    return limits


def unmeasured(figures: Mapping[str, float]) -> list[str]:
    """The figures that have a goal, or set one, and are not among these."""
    wanted = (*upper_limits(figures), *AT_LEAST, *(f"{board}.stack_bytes" for board in BOARDS))
    return [name for name in wanted if name not in figures]


def misses(figures: Mapping[str, float]) -> dict[str, str]:
    """For each of these figures that misses its goal, the goal."""
    return ({name: f"at most {limit:,}" for name, limit in upper_limits(figures).items()
             if figures.get(name, limit) > limit} |
            {name: f"at least {limit:,}" for name, limit in AT_LEAST.items()
             if figures.get(name, limit) < limit})
