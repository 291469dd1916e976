#!/usr/bin/env python3
"""Scores specs on placebo studies cut from real panels, as docs/accuracy.md describes.

The folder holds index.csv, with each panel's name and horizon, and NAME.csv for each: a column of
periods and then one for each unit. With baseline.csv (cell, error, score) the baseline is not run.
"""

import argparse
import csv
import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

DESIGNS = ("one", "random", "alike")
STUDIES = 60
LONGEST = 120
BASELINE = "model sdid; infer placebo"

Paths = list[list[float]]


@dataclass(frozen=True)
class Study:
    """The treated units come first."""

    paths: Paths
    before: int
    treated: int


@dataclass(frozen=True)
class Score:
    error: float
    score: float
    coverage: float = math.nan
    answered: float = math.nan


def mean(values: Iterable[float]) -> float:
    """Of those that are known."""
    known = [value for value in values if not math.isnan(value)]
    return fmean(known) if known else math.nan


def rows_of(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8") as text:
        return list(csv.DictReader(text))


def likeness(paths: Paths, before: int) -> list[int]:
    """The units by how closely they moved with the first one before treatment."""
    centred = []
    for path in paths:
        level = fmean(path[:before])
        centred.append([value - level for value in path[:before]])
    return sorted(range(len(paths)), key=lambda unit: math.dist(centred[unit], centred[0]))


def draw(panel: Paths, horizon: int, design: str, generator: random.Random) -> Study:
    periods = len(panel[0])
    most = min(periods, LONGEST) - horizon
    before = generator.randint(max(5, math.ceil(0.6 * most)), most)
    first = generator.randint(0, periods - horizon - before)
    size = min(len(panel), 60 if periods >= 12 else 300)
    paths = [path[first : first + before + horizon] for path in generator.sample(panel, size)]
    treated = 1 if design == "one" else max(3, size // 5)
    order = likeness(paths, before) if design == "alike" else list(range(size))
    return Study([paths[unit] for unit in order[:treated] + sorted(order[treated:])], before, treated)


def cells_of(folder: Path) -> dict[str, list[Study]]:
    cells = {}
    for entry in rows_of(folder / "index.csv"):
        with (folder / f"{entry['name']}.csv").open(encoding="utf-8") as text:
            table = list(csv.reader(text))[1:]
        panel = [[float(row[unit]) for row in table] for unit in range(1, len(table[0]))]
        for design in DESIGNS:
            generator = random.Random(f"{entry['name']} {design}")
            cells[f"{entry['name']}/{design}"] = [
                draw(panel, int(entry["horizon"]), design, generator) for _ in range(STUDIES)
            ]
    return cells


def write(studies: list[Study], file: Path) -> None:
    with file.open("w", encoding="utf-8") as text:
        text.write("study,unit,time,outcome,treated\n")
        for number, study in enumerate(studies):
            for unit, path in enumerate(study.paths):
                for period, value in enumerate(path):
                    is_treated = unit < study.treated and period >= study.before
                    text.write(f"{number},u{unit},{period},{value!r},{is_treated:d}\n")


def score_of(pupl: str, spec: str, folder: Path) -> Score:
    """The true effect is zero. The baseline's interval is 1.96 standard errors, as synthdid's is."""
    (folder / "arena.pupl").write_text(f'data "studies.csv"; each study; {spec}', encoding="utf-8")
    command = [pupl, "run", str(folder / "arena.pupl"), "--format", "json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if not done.stdout:
        sys.exit(done.stderr)
    tests = [test for analysis in json.loads(done.stdout)["analyses"] for test in analysis["tests"][:1]]
    tests = [test for test in tests if test["estimate"] is not None]
    if spec == BASELINE:
        ends = [(t["estimate"] - 1.96 * t["se"], t["estimate"] + 1.96 * t["se"]) for t in tests if t["se"]]
    else:
        ends = [(t["lower"], t["upper"]) for t in tests if None not in (t["lower"], t["upper"])]
    return Score(
        error=math.sqrt(mean(test["estimate"] ** 2 for test in tests)),
        score=mean(upper - lower + 40 * max(lower, -upper, 0) for lower, upper in ends),
        coverage=mean(lower <= 0 <= upper for lower, upper in ends),
        answered=len(ends) / STUDIES,
    )


def summary(spec: str, scores: dict[str, Score], baseline: dict[str, Score]) -> str:
    answered = fmean(score.answered for score in scores.values())
    errors = [math.log(score.error / baseline[cell].error) for cell, score in scores.items()]
    interval = mean(math.log(score.score / baseline[cell].score) for cell, score in scores.items())
    worst = max((error for error in errors if not math.isnan(error)), default=math.nan)
    coverages = [
        mean(score.coverage for cell, score in scores.items() if cell.endswith(design)) for design in DESIGNS
    ]
    figures = [f"{math.exp(mean(errors)):.3f}", f"{math.exp(worst):.2f}", f"{math.exp(interval):.3f}"]
    return f"| `{spec}` | " + " | ".join(figures + [f"{share:.1%}" for share in (*coverages, answered)]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", type=Path, help="the folder of panels")
    parser.add_argument("specs", nargs="+", help='statements to score, such as "model sc; correct pooled"')
    parser.add_argument("--pupl", default="pupl", help="the command to run")
    arguments = parser.parse_args()

    stored = arguments.panels / "baseline.csv"
    rows = rows_of(stored) if stored.exists() else []
    baseline = {row["cell"]: Score(float(row["error"]), float(row["score"])) for row in rows}
    scores: dict[str, dict[str, Score]] = {spec: {} for spec in arguments.specs}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for cell, studies in cells_of(arguments.panels).items():
            write(studies, folder / "studies.csv")
            if cell not in baseline:
                baseline[cell] = score_of(arguments.pupl, BASELINE, folder)
            for spec in arguments.specs:
                scores[spec][cell] = score_of(arguments.pupl, spec, folder)

    print("| Spec | Error | Worst cell | Interval score | Covers: one | random | alike | Answered |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for spec in arguments.specs:
        print(summary(spec, scores[spec], baseline))


if __name__ == "__main__":
    main()
