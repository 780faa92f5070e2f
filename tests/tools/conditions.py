"""Checks the given conditions.hpp files, and that docs/ tells of each condition in them.

The compiler cannot see that two conditions have one number, or that one is missing from its
file's kAll, where the simulator looks it up.
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple

DEFINITION = re.compile(
    r'Condition (k\w+)\{\s*(?:core::)?Family::(\w+),\s*(\w+),\s*(?:core::)?Severity::\w+,'
    r'\s*"(\w+)",((?:\s*"(?:[^"\\]|\\.)*")+)\}')
MOST_ARGUMENTS = 4
LONGEST_NOTE = 112
# The most characters that each mark of slot51::format() is likely to give.
MARK_WIDTHS = {"%d": 5, "%x": 8, "%p": 5, "%a": 15}


class Condition(NamedTuple):
    name: str
    number: tuple[str, int]
    id: str
    pattern: str


def conditions_in(text: str) -> list[Condition]:
    return [Condition(name, (family, int(code, 0)), script_id,
                      "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', pieces)))
            for name, family, code, script_id, pieces in DEFINITION.findall(text)]


def complaints(text: str, manual: str, numbers: set[tuple[str, int]]) -> list[str]:
    """`numbers` are those in use so far, and gains this file's."""
    found = []
    conditions = conditions_in(text)
    if len(conditions) != len(re.findall(r"Condition k\w+\{", text)):
        found.append("a condition is not written as {Family, code, Severity, id, sentence}")
    listed = re.findall(r"&(k\w+)", "".join(re.findall(r"\bkAll\b[^;\n]*\{([^}]*)\}", text)))
    for condition in conditions:
        marks = re.findall(r"%[dxpa]", condition.pattern)
        length = len(condition.pattern) + sum(MARK_WIDTHS[mark] - len(mark) for mark in marks)
        checks = {
            "is not in kAll": condition.name not in listed,
            "has the number of another": condition.number in numbers,
            "has an id that docs/ does not list": f"`{condition.id}`" not in manual,
            f"has more than {MOST_ARGUMENTS} arguments": len(marks) > MOST_ARGUMENTS,
            f"may not fit the note's {LONGEST_NOTE} characters": length > LONGEST_NOTE,
        }
        found += [f"{condition.name} {what}" for what, failed in checks.items() if failed]
        numbers.add(condition.number)
    return found


def main() -> int:
    manual = "".join(page.read_text() for page in Path("docs").rglob("*.md"))
    numbers: set[tuple[str, int]] = set()
    failed = False
    for path in map(Path, sys.argv[1:]):
        for complaint in complaints(path.read_text(), manual, numbers):
            print(f"{path}: {complaint}")
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
