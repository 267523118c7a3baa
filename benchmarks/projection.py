"""Backtests of projections and of completed cohorts, beside holding the last rates fixed."""

from collections.abc import Iterator

import numpy as np

from benchmarks.fertility import Fertility, read_fertility
from benchmarks.measure import verdict
from graduation import InputError, Schedules, complete_cohorts, project_curves

HORIZONS = (5, 10)
FEWEST_PAST_YEARS = 20
ORIGIN_EVERY = 3


def trials(table: Fertility) -> Iterator[tuple[float, ...]]:
    """The horizon; our and the peer's squared errors; and the cover of rates, total and mean."""
    schedules = Schedules.of(table.ages, events=table.births, exposure=table.exposure)
    for rows in (np.flatnonzero(table.regions == region) for region in np.unique(table.regions)):
        for count in range(FEWEST_PAST_YEARS, len(rows) - HORIZONS[0] + 1, ORIGIN_EVERY):
            past = rows[:count]
            try:
                future = project_curves(table.years[past], schedules.take(past), max(HORIZONS))
            except InputError:
                continue  # Just after a long gap in the years.
            bands, last = np.array(future.rates(table.ages)), schedules.rates[past[-1]]
            for ahead in HORIZONS:
                for row in rows[table.years[rows] == table.years[past[-1]] + ahead]:
                    truth, (rates, low, high) = schedules.rates[row], bands[:, ahead - 1]
                    total, mean = future.total[ahead - 1], future.mean_age[ahead - 1]
                    yield (
                        ahead,
                        *(np.mean((guess - truth) ** 2) for guess in (rates, last)),
                        np.mean(((low <= truth) & (truth <= high))[5:26]),
                        total[1] <= truth.sum() <= total[2],
                        mean[1] <= truth @ table.ages / truth.sum() <= mean[2],
                    )


def cohort_trials(table: Fertility, last_age: int) -> Iterator[tuple[float, float, bool]]:
    """Cohorts are the diagonals of the period rates: our error, that of frozen rates, and cover."""
    for region in np.unique(table.regions):
        years, rates = (
            a[table.regions == region] for a in (table.years, table.births / table.exposure)
        )
        born = np.arange(years[0] - 49, years[-1] - 14)
        diagonal = np.full((len(born), 35), np.nan)
        diagonal[years[:, None] - table.ages.astype(int) - born[0], np.arange(35)] = rates
        for row in np.flatnonzero(np.isfinite(diagonal).all(axis=1)):
            then = np.where(born[:, None] + table.ages <= born[row] + last_age, diagonal, np.nan)
            total, lower, upper = complete_cohorts(born, Schedules.of(table.ages, then)).total[row]
            frozen = rates[years == born[row] + last_age][0, table.ages > last_age].sum()
            truth = diagonal[row].sum()
            yield total - truth, np.nansum(then[row]) + frozen - truth, lower <= truth <= upper


def main() -> None:
    for name in ("hfd_world", "hfd_nordic", "sweden_counties"):
        table = read_fertility(name).fertile()
        results = np.array(list(trials(table)))
        for ahead in HORIZONS:
            chosen = results[results[:, 0] == ahead, 1:].mean(axis=0)
            (ours, held), cover = np.sqrt(chosen[:2]), chosen[2:]
            what = f"{name}, {ahead} years"
            verdict(f"{what}: RMSE of rates", f"{ours:.4f}", f"under {held:.4f}", ours < held)
            measured = "rates {:.0%}, totals {:.0%} (mean ages {:.0%})".format(*cover)
            verdict(f"{what}: cover", measured, "90-97%", all(0.9 <= c <= 0.97 for c in cover[:2]))
        for last_age, target in ((25, np.inf), (30, 0.09), (35, 0.025), (40, np.inf)):
            found = np.array(list(cohort_trials(table, last_age)))
            (ours, frozen), cover = np.sqrt((found[:, :2] ** 2).mean(axis=0)), found[:, 2].mean()
            measured = f"{ours:.3f} (frozen rates {frozen:.3f}), cover {cover:.0%}"
            met = ours <= target and cover >= 0.9
            verdict(f"{name}, cohorts from age {last_age}", measured, f"{target}, 90%", met)


if __name__ == "__main__":
    main()
