"""Keeps the figures in docs/performance.md, where a comment with its name follows each."""

import re
from collections.abc import Mapping

from layout import ROOT

PAGE = ROOT / "docs/performance.md"
FIGURE = re.compile(r"[\d,.?]+(<!--([\w.]+)-->)")


def spelt(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


def update(figures: Mapping[str, float]) -> None:
    """A figure that was not measured stays as it is."""
    PAGE.write_text(FIGURE.sub(
        lambda old: spelt(figures[old[2]]) + old[1] if old[2] in figures else old[0],
        PAGE.read_text()))
