#!/usr/bin/env python3
"""Turns the coverage study's Markdown, on standard input, into docs/coverage-cells.csv and its figure."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parent.parent / "docs"
FIGURES = re.compile(r"([\d.]+) \(([\d.]+); ([\d.]+)×(?:; (\d+) unbounded)?\)")

# The sections that measure the default, with their names in the figure.
SHOWN = {
    "corrections": "Corrections",
    "lengths": "Lengths of the past",
    "models": "Models",
    "errors": "Other errors",
    "pooled": "Several treated units",
    "real": "Real placebos",
    "others": "Real placebos, other models",
}
ROW, TOP = 30, 16


class Cell(NamedTuple):
    section: str
    setting: str
    estimand: str
    coverage: str
    width: str
    over_shortest: str
    unbounded: str


def cells_of(lines: Iterable[str]) -> Iterator[Cell]:
    section = ""
    header: list[str] = []
    for line in lines:
        section = line[3:].strip() if line.startswith("## ") else section
        row = [text.strip().replace("`", "") for text in line.strip().strip("|").split("|")]
        if not line.startswith("|") or not header:
            header = row if line.startswith("|") else []
            continue
        found = [FIGURES.fullmatch(text) for text in row]
        first = next((place for place, match in enumerate(found) if match), 0)
        setting = "; ".join(f"{name}: {text}" for name, text in zip(header, row[:first]))
        for estimand, match in zip(header, found):
            if match:
                yield Cell(section, setting, estimand, match[1], match[2], match[3], match[4] or "0")


def panel(cells: list[Cell], field: str, left: int, ticks: list[float], mark: float, title: str) -> Iterator[str]:
    def x(value: float) -> float:
        return round(left + 240 * (value - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    bottom = TOP + ROW * len(SHOWN)
    for tick in ticks:
        colour = "#555" if tick == mark else "#e4e4e4"
        yield f'<path d="M{x(tick)} {TOP}V{bottom}" stroke="{colour}"/>'
        yield f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle">{tick:g}</text>'
    yield f'<text x="{left + 120}" y="{bottom + 36}" text-anchor="middle">{title}</text>'
    for number, cell in enumerate(cells):
        y = TOP + ROW * list(SHOWN).index(cell.section) + 9 + 3 * (number % 5)
        yield f'<circle cx="{x(float(getattr(cell, field)))}" cy="{y}" r="2.5" fill="#0072b2" opacity="0.5"/>'


def figure(cells: list[Cell]) -> str:
    shown = [cell for cell in cells if cell.section in SHOWN]
    height = TOP + ROW * len(SHOWN) + 48
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 {height}" font-family="sans-serif" font-size="12">',
        f'<rect width="740" height="{height}" fill="#fff"/>',
        *(
            f'<text x="180" y="{TOP + ROW * place + 19}" text-anchor="end">{name}</text>'
            for place, name in enumerate(SHOWN.values())
        ),
        *panel(shown, "coverage", 195, [90, 92.5, 95, 97.5, 100], 95, "coverage, per cent"),
        *panel(shown, "over_shortest", 480, [0.5, 1, 1.5, 2, 2.5, 3], 1, "width, over the shortest that covers"),
    ]
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    cells = list(cells_of(sys.stdin.buffer.read().decode("utf-8").splitlines()))
    with (DOCS / "coverage-cells.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Cell._fields, *cells])
    (DOCS / "images" / "coverage.svg").write_text(figure(cells), encoding="utf-8")


if __name__ == "__main__":
    main()
