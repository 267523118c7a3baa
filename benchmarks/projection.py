"""Backtest of projections, beside holding the last observed rates fixed."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import shared, verdict
from graduation.engine.fitting import fit_schedules
from graduation.engine.projection import project_curves
from graduation.errors import InputError
from graduation.tables.read import read_series
from graduation.tables.request import FERTILITY, TableRequest
from minsys.commands.schedules import as_schedules, pools_of

HORIZONS = (5, 10)
FEWEST_PAST_YEARS = 20
ORIGIN_EVERY = 3


def trials(name: str) -> Iterator[tuple[float, ...]]:
    """The horizon; our and the peer's squared errors in rates and total; and what was covered."""
    found = read_series(TableRequest((str(shared(f"real/fertility_{name}.csv")),)), FERTILITY)
    schedules, pools = as_schedules(found), pools_of(found, "year")
    fits = fit_schedules(schedules)
    years = np.array([float(labels[found.by_index("year")]) for labels in found.labels])
    ages = (schedules.ages >= 15) & (schedules.ages <= 49)
    for rows in (np.flatnonzero(pools == pool) for pool in range(pools.max() + 1)):
        for count in range(FEWEST_PAST_YEARS, len(rows), ORIGIN_EVERY):
            past = rows[:count]
            try:
                future = project_curves(years[past], fits.take(past), max(HORIZONS))
            except InputError:
                continue  # Just after a long gap in the years.
            bands, last = (
                np.array(future.rates(schedules.ages[ages])),
                schedules.rates[past[-1], ages],
            )
            for ahead in HORIZONS:
                for row in rows[years[rows] == years[past[-1]] + ahead]:
                    truth, (rates, low, high) = schedules.rates[row, ages], bands[:, ahead - 1]
                    total, lower, upper = future.total[ahead - 1]
                    yield (
                        ahead,
                        *(np.mean((guess - truth) ** 2) for guess in (rates, last)),
                        *((guess - truth.sum()) ** 2 for guess in (total, last.sum())),
                        np.mean(((low <= truth) & (truth <= high))[5:26]),
                        lower <= truth.sum() <= upper,
                    )


def main() -> None:
    for name in ("sweden_counties", "hfd_nordic"):
        results = np.array(list(trials(name)))
        for ahead in HORIZONS:
            chosen = results[results[:, 0] == ahead, 1:]
            ours, held, total, held_total = np.sqrt(chosen[:, :4].mean(axis=0))
            what = f"{name}, {ahead} years, {len(chosen)} trials"
            verdict(f"{what}: RMSE of rates", f"{ours:.4f}", f"under {held:.4f}", ours < held)
            rates, totals = chosen[:, 4:].mean(axis=0)
            print(
                f"        RMSE of total {total:.3f} (held: {held_total:.3f}); 95% intervals "
                f"cover {rates:.0%} of rates at 20-40 and {totals:.0%} of totals"
            )


if __name__ == "__main__":
    main()
