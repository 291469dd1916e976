#!/usr/bin/env python3
"""Writes examples/data/markets.csv: invented daily sales, with a campaign of known lift in a few markets."""

import datetime
import math
import pathlib
import random

MARKETS = (
    "Alder Ash Aspen Beech Birch Cedar Cherry Elm Fir Hazel Holly Juniper "
    "Larch Laurel Linden Maple Oak Olive Pine Poplar Rowan Spruce Willow Yew"
).split()
FIRST_DAY = datetime.date(2025, 1, 6)
DAYS_BEFORE, DAYS_TESTED = 140, 21
TREATED = {"Alder", "Laurel", "Willow"}
LIFT, DAILY_SPEND = 0.08, 450


def persistent(rng: random.Random, rho: float, spread: float) -> list[float]:
    values = [0.0]
    for _ in range(DAYS_BEFORE + DAYS_TESTED):
        values.append(rho * values[-1] + rng.gauss(0, spread))
    return values[1:]


def main() -> None:
    rng = random.Random(1)
    week = [-0.10, -0.12, -0.08, -0.02, 0.12, 0.22, -0.02]
    shared, regional = persistent(rng, 0.9, 0.02), persistent(rng, 0.95, 0.01)
    lines = ["market,date,orders,spend"]
    for market in MARKETS:
        size, weekly, loading = 2000 * math.exp(rng.gauss(0, 0.4)), rng.gauss(1, 0.1), rng.gauss(0, 1)
        for day, noise in enumerate(persistent(rng, 0.3, rng.uniform(0.025, 0.06))):
            is_on = market in TREATED and day >= DAYS_BEFORE
            orders = size * math.exp(weekly * week[day % 7] + shared[day] + loading * regional[day] + noise)
            date = FIRST_DAY + datetime.timedelta(day)
            lines.append(f"{market},{date},{orders * (1 + LIFT * is_on):.0f},{DAILY_SPEND * is_on}")
    path = pathlib.Path(__file__).parent.parent / "examples" / "data" / "markets.csv"
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
