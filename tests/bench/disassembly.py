"""An ARM image's functions, as binutils show them: their frames, calls and pointers."""

import re
import struct
import subprocess
import tempfile
from dataclasses import dataclass, field
from os.path import normpath
from pathlib import Path


@dataclass
class Function:
    name: str
    frame: int = 0
    calls: set[int] = field(default_factory=set)
    # Those that it jumps to, having given up its own frame.
    jumps: set[int] = field(default_factory=set)
    # The address of each call through a register, and the offset that the register was loaded from.
    indirect: dict[int, int | None] = field(default_factory=dict)

    @property
    def short_name(self) -> str:
        return self.name.replace("(anonymous namespace)::", "").split("(")[0]


def tool(name: str, *arguments: str | Path) -> str:
    return subprocess.check_output([f"arm-none-eabi-{name}", *arguments], text=True)


class Image:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.functions: dict[int, Function] = {}
        self.symbols: dict[str, int] = {}
        self.objects: list[tuple[int, int, str]] = []
        self._read_symbols()
        self._read_code()
        self._read_frames()

    def _read_symbols(self) -> None:
        for line in tool("readelf", "--syms", "--wide", "--demangle", self.path).splitlines():
            if found := re.match(r" *\d+: (\w+) +(\w+) (\w+) +\w+ +\w+ +\w+ (.+)", line):
                address, size, kind, name = int(found[1], 16), int(found[2], 0), found[3], found[4]
                self.symbols[name] = address
                if kind == "FUNC":
                    self.functions.setdefault(address & ~1, Function(name))
                elif kind == "OBJECT":
                    self.objects.append((address, size, name))

    def _read_code(self) -> None:
        branches: list[tuple[int, str, int]] = []
        owner: dict[int, int] = {}
        offsets: dict[str, int | None] = {}
        start = None
        for line in tool("objdump", "--disassemble", "--no-show-raw-insn", self.path).splitlines():
            if label := re.match(r"([0-9a-f]+) <", line):
                start = int(label[1], 16) if int(label[1], 16) in self.functions else None
                offsets.clear()
            found = re.match(r" *([0-9a-f]+):\t([a-z]\S*)\t?([^@]*)", line)
            if found is None or start is None:
                continue
            function, address = self.functions[start], int(found[1], 16)
            operation, operands = found[2].split(".")[0], found[3].strip()
            owner[address] = start
            if target := re.fullmatch(r"(?:r\d, )?([0-9a-f]+) <.*", operands):
                branches.append((start, operation, int(target[1], 16)))
                offsets.clear()
            elif operation.startswith(("blx", "bx")) and operands != "lr":
                function.indirect[address] = offsets.get(operands)
            elif load := re.fullmatch(r"(\w+), \[(?!sp|pc)\w+(?:, #(\d+))?\]", operands):
                if operation.startswith("ldr"):
                    # Of two conditional loads either may be the one.
                    offsets[load[1]] = int(load[2] or 0) if operation == "ldr" else None
            elif not operation.startswith(("str", "cmp", "tst")):
                offsets.pop(operands.split(",")[0], None)
            function.frame += pushed(operation, operands)
        for start, operation, to in branches:
            is_call = re.fullmatch("bl(eq|ne|cs|cc|mi|pl|hi|ls|ge|lt|gt|le)?", operation)
            if to in owner and is_call:
                self.functions[start].calls.add(owner[to])
            elif to in owner and owner[to] != start:
                self.functions[start].jumps.add(owner[to])

    def _read_frames(self) -> None:
        """The compiler's own account of each frame. Only code in assembler has none."""
        table = tool("readelf", "--debug-dump=frames-interp", self.path)
        for start, rows in re.findall(r"FDE cie=\w+ pc=(\w+)\.\..*\n((?:.+\n)*)", table):
            if function := self.functions.get(int(start, 16)):
                frames = re.findall(r"^[0-9a-f]{8} (r\d+)\+(\d+)", rows, re.M)
                if any(base != "r13" for base, _ in frames):
                    raise SystemExit(f"bench: {function.name} has a frame of no fixed size")
                function.frame = max((int(size) for _, size in frames), default=function.frame)

    def vectors(self) -> range:
        """Where the vector table is. It begins the image."""
        start, size, _ = min(self.objects)
        return range(start, start + size)

    def pointers(self) -> dict[int, int]:
        """Each word of the image that holds a function's address, by its place in flash."""
        with tempfile.NamedTemporaryFile() as binary:
            tool("objcopy", "-O", "binary", self.path, binary.name)
            flash = binary.read()
        base = self.vectors()[0]
        words = struct.unpack_from(f"<{len(flash) // 4}I", flash)
        return {base + 4 * index: word - 1 for index, word in enumerate(words)
                if word - 1 in self.functions}

    def sources(self, addresses: list[int]) -> list[tuple[str, int]]:
        """The file and line of each address."""
        lines = tool("addr2line", "-e", self.path, *map(hex, addresses)).splitlines()
        places = [line.split(" (")[0].rpartition(":") for line in lines]
        return [(normpath(file).removeprefix("build/mps2/"), int(number) if number.isdigit() else 0)
                for file, _, number in places]


def pushed(operation: str, operands: str) -> int:
    """The bytes that an instruction takes from the stack."""
    if operation == "push" or (operation == "stmdb" and operands.startswith("sp!")):
        return 4 * (operands.split("{")[1].count(",") + 1)
    found = re.fullmatch(r"sp, (?:sp, )?#(\d+)" if operation.startswith("sub")
                         else r".*\[sp, #-(\d+)\]!", operands)
    return int(found[1]) if found else 0
