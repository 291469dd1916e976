#!/usr/bin/env python3
"""Runs the paper's examples, and rewrites the tables of docs/replication.md. Usage: scripts/replicate-paper.py [PATH-TO-PUPL]"""

import csv
import functools
import math
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/replication.md"
PUPL = sys.argv[1] if len(sys.argv) > 1 else "pupl"

REGRESSION = ("best", "noadj", "ols", "plupI", "plupD")
FACTOR = ("best", "noadj", "pca", "plupI", "plupD")
CROSS = ("best", "noadj", "pca", "known", "lasso")
Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Block:
    """Five printed rows. Each half of them is one measure in one cell of an example's grid."""

    printed: str
    title: str
    example: str
    predictors: tuple[str, ...]
    halves: tuple[tuple[int, str], ...]
    edits: Pairs = ()
    horizons: Pairs = ()


def errors(cell: int) -> tuple[tuple[int, str], ...]:
    return (cell, "bias"), (cell, "mse")


def coverage(free: int, given: int) -> tuple[tuple[int, str], ...]:
    return (free, "coverage"), (given, "coverage")


TABLE_1 = [
    Block("1-ar1", "AR(1)", "table1", REGRESSION, errors(1)),
    Block("1-ar2", "AR(2)", "table1", REGRESSION, errors(2)),
    Block("1-ar1-given", "AR(1), given the last errors", "table1", REGRESSION, errors(3)),
    Block("1-ar2-given", "AR(2), given the last errors", "table1", REGRESSION, errors(4)),
]
TABLE_1B = [
    Block("1b-200-ar1", "T=200, AR(1)", "table1b", REGRESSION, coverage(5, 6)),
    Block("1b-200-ar2", "T=200, AR(2)", "table1b", REGRESSION, coverage(7, 8)),
    Block("1b-50-ar1", "T=50, AR(1)", "table1b", REGRESSION, coverage(1, 2)),
    Block("1b-50-ar2", "T=50, AR(2)", "table1b", REGRESSION, coverage(3, 4)),
]
TABLE_2 = [
    Block("2-serial", "Serial", "table2", FACTOR, errors(1)),
    Block("2-serial-given", "Serial, given the last error", "table2", FACTOR, errors(2), horizons=(("5", "3"), ("10", "4"))),
    Block("2-cross", "Cross-section", "table2-cross", CROSS, errors(1)),
    Block("2-cross-given", "Cross-section, given different paths of the partner", "table2-cross", CROSS, errors(3)),
]
TABLE_2B = [
    Block("2b-serial-50", "Serial, (50, 20)", "table2b", FACTOR, coverage(1, 2)),
    Block("2b-serial-200", "Serial, (200, 50)", "table2b", FACTOR, coverage(3, 4)),
    Block("2b-cross-50", "Cross-section, (50, 20)", "table2-cross", CROSS, coverage(1, 3)),
    Block("2b-cross-200", "Cross-section, (200, 50)", "table2-cross", CROSS, coverage(2, 4)),
]

# These change a design to find out why cells differ. The page sets them apart from the replication.
LONGER = [replace(block, edits=(("pre=200", "pre=500"),)) for block in TABLE_1]
LONGER += [replace(block, edits=(("over 50, 200", "over 500, 200"),)) for block in TABLE_1B[2:]]
QUIETER = [replace(block, edits=(("shock_variance=0.25", "shock_variance=0.15"),)) for block in (TABLE_2[2], TABLE_2B[3])]


@functools.cache
def run(example: str, edits: Pairs) -> dict[tuple[int, str, str], dict[str, str]]:
    text = (ROOT / f"examples/paper-{example}.pupl").read_text(encoding="utf-8")
    for old, new in edits:
        if old not in text:
            sys.exit(f"paper-{example}.pupl no longer says {old}.")
        text = text.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "study.pupl")
        spec.write_text(text, encoding="utf-8")
        done = subprocess.run([PUPL, "run", spec, "--format", "csv"], capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        sys.exit(done.stderr)
    rows = csv.DictReader(done.stdout.splitlines())
    return {(int(row["cell"]), row["predictor"].removesuffix(" given"), row["h"] or "avg"): row for row in rows}


def compare(block: Block) -> list[tuple[str, list[tuple[str, bool]]]]:
    """Each row's label, and for each of its cells the text and whether the two figures agree."""
    ours = run(block.example, block.edits)
    columns = [(cell, measure, predictor) for cell, measure in block.halves for predictor in block.predictors]
    rows = []
    for name, label, *printed in csv.reader((ROOT / "tests/reference/paper-tables.csv").read_text().splitlines()):
        if name != block.printed:
            continue
        horizon = dict(block.horizons).get(label, label)
        cells = []
        for (cell, measure, predictor), theirs in zip(columns, printed, strict=True):
            value, error = (float(ours[cell, predictor, horizon][measure + suffix]) for suffix in ("", "_se"))
            agrees = abs(value - float(theirs)) <= 0.005 + 3 * math.sqrt(2) * error
            shown = f"{round(value, 2) + 0:.2f}"
            cells.append((f"{theirs} / {shown if agrees else f'**{shown}**'}", agrees))
        rows.append((label if horizon == label else f"{label} / {horizon}", cells))
    return rows


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] + ["--:"] * (len(header) - 1), *rows])


def in_full(blocks: list[Block]) -> str:
    parts = []
    for block in blocks:
        halves = ["Bias", "MSE"] if block.halves[0][1] == "bias" else ["Free", "Given"]
        header = [f"{half}: {name}" if name == "best" else name for half in halves for name in block.predictors]
        rows = [[label, *(text for text, _ in cells)] for label, cells in compare(block)]
        parts += [f"### {block.title}", table(["h", *header], rows)]
    return "\n\n".join(parts)


def in_brief(blocks: list[Block]) -> str:
    rows = []
    for block in blocks:
        found = compare(block)
        agreeing = [sum(agrees for _, cells in found for _, agrees in cells[column::5]) for column in range(5)]
        number = block.printed.split("-")[0].replace("b", "(b)")
        rows.append([f"Table {number}: {block.title}", *map(str, agreeing)])
    return table(["Cells that agree, of 10", "best", "noadj", "ols or pca", "plupI", "plupD"], rows)


def main() -> None:
    sections = {
        "summary": in_brief(TABLE_1 + TABLE_1B + TABLE_2 + TABLE_2B),
        "table 1": in_full(TABLE_1),
        "table 1b": in_full(TABLE_1B),
        "table 2": in_full(TABLE_2),
        "table 2b": in_full(TABLE_2B),
        "longer": in_brief(LONGER),
        "quieter": in_brief(QUIETER),
    }
    marked = re.compile(r"<!-- (.+?) -->.*?<!-- end -->", re.DOTALL)
    page = marked.sub(lambda at: f"<!-- {at[1]} -->\n{sections[at[1]]}\n<!-- end -->", PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8")
    print(sections["summary"])


if __name__ == "__main__":
    main()
