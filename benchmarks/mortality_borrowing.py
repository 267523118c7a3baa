"""Mortality around a shape, over years and regions, and from groups, on deaths that were left out.

The constants were set on other years and seeds of the UK and Australia, and on Sweden. Denmark had
no part in that, and is reported apart.
"""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks import mortality
from benchmarks.measure import best_time, run_program, trial, verdict
from benchmarks.mortality import SEXES, Thinned, in_words, schedule, summary
from graduation import MortalityFits, Schedules, graduate_mortality, life_table
from graduation.arrays import Floats
from graduation.engine.mortality.surface import whittaker_surface

AGES = np.arange(100.0)
SEED = 1984
ALONE = {5_000: (0.33, 0.27), 50_000: (0.20, 0.165), 500_000: (0.105, 0.085)}
SURFACE = {50_000: 0.095, 500_000: 0.053, 5_000_000: 0.028}


def as_schedules(deaths: Floats, exposure: Floats) -> Schedules:
    return Schedules.of(
        AGES, events=np.reshape(deaths, (-1, 100)), exposure=np.reshape(exposure, (-1, 100))
    )


def scores(fits: MortalityFits, case: Thinned) -> Floats:
    logs, se = (
        each[:, :100].reshape(case.deaths.shape)
        for each in (np.log(fits.rates), fits.se / fits.rates)
    )
    return case.scores(logs, se)


def expectancies(fits: MortalityFits, case: Thinned) -> Floats:
    """For each schedule the squared error of e0, net of the rest's own variance, and its cover."""
    rest, found = as_schedules(case.rest, case.rest_exposure), []
    for index in range(len(fits)):
        ours, theirs = life_table(fits, index), life_table(rest, index)
        own, noise = (((t.ex_upper[0] - t.ex_lower[0]) / 3.92) ** 2 for t in (ours, theirs))
        square = (ours.ex[0] - theirs.ex[0]) ** 2
        found.append((square - noise, square <= 1.96**2 * (own + noise)))
    return np.array(found)


def judge(what: str, found: list[Floats], e0: list[Floats], target: float) -> None:
    error, cover = summary(found)
    square, cover["e0"] = np.concatenate(e0).mean(axis=0)
    verdict(
        f"{what}: RMSE", f"{error:.4f}, of e0 {np.sqrt(square):.2f}", str(target), error <= target
    )
    verdict(f"{what}: cover", in_words(cover), "90% each", min(cover.values()) >= 0.9)


def standard_for(country: str, year: int, sex: str) -> Schedules:
    """The other country's last ten years, as they would have been known at the time."""
    other, last = ("Australia", year) if country == "UK" else ("UK", min(year, 2013))
    return as_schedules(*sum(schedule(other, each, sex) for each in range(last - 9, last + 1)))


def alone(years: dict[str, tuple[int, ...]]) -> None:
    for size, targets in ALONE.items():
        cases = defaultdict(list)
        for *key, case in mortality.thinned_schedules(years, size, 10, SEED):
            cases[tuple(key)].append(vars(case).values())
        for with_standard, target in enumerate(targets):
            found, e0 = [], []
            for key, own in cases.items():
                case = Thinned(*map(np.array, zip(*own, strict=True)))
                standard = standard_for(*key) if with_standard else None
                fits = graduate_mortality(
                    as_schedules(case.deaths, case.exposure), standard=standard
                )
                found.append(scores(fits, case))
                e0.append(expectancies(fits, case))
            what = f"{' and '.join(years)}, {size:,}, {'a' if with_standard else 'no'} standard"
            judge(what, found, e0, target)


def surfaces() -> None:
    rng = np.random.default_rng(SEED)
    for country, years in (("UK", np.arange(1964, 2014)), ("Australia", np.arange(1971, 2021))):
        table = np.stack([schedule(country, year, "male") for year in years], axis=1)
        for size, target in SURFACE.items():
            found, e0 = [], []
            for _ in range(3):
                share = np.minimum(size / table[1].sum(axis=1, keepdims=True), 0.5)
                case = Thinned.of(table, share, rng)
                fits = graduate_mortality(as_schedules(case.deaths, case.exposure), years=years)
                found.append(scores(fits, case))
                e0.append(expectancies(fits, case))
            judge(f"{country} men, 50 years at {size:,}", found, e0, target)


def counties() -> None:
    rng, tables, e0 = np.random.default_rng(SEED), mortality.tables("Sweden"), []
    for sex in SEXES * 2:
        keys = [key for key in tables if key[2] == sex]
        table = np.stack([tables[key][:, :100] for key in keys], axis=1)
        case = Thinned.of(table, 10_000 / table[1].sum(axis=1, keepdims=True), rng)
        regions, years, _ = zip(*keys, strict=True)
        fits = graduate_mortality(
            as_schedules(case.deaths, case.exposure), regions=regions, years=years
        )
        e0.append(expectancies(fits, case))
    square, cover = np.concatenate(e0).mean(axis=0)
    measured = f"{np.sqrt(square):.3f} years, cover {cover:.1%}"
    verdict(
        "Swedish counties at 10,000: e0", measured, "0.40, 90%", square <= 0.16 and cover >= 0.9
    )


def groups() -> None:
    firsts, rng, found, e0 = np.r_[0, 1, 5:90:5], np.random.default_rng(SEED), [], []
    for country, years in mortality.REPORTED.items():
        table = np.stack(
            [schedule(country, y, sex, 111) for y in years for sex in SEXES * 5], axis=1
        )
        case = Thinned.of(table, 0.5, rng)
        deaths, exposure = (
            np.add.reduceat(a, firsts, axis=1) for a in (case.deaths, case.exposure)
        )
        data = Schedules.of(
            firsts, events=deaths, exposure=exposure, widths=np.diff([*firsts, 111])
        )
        fits = graduate_mortality(data)
        case = Thinned(*(each[:, :100] for each in vars(case).values()))
        found.append(scores(fits, case))
        e0.append(expectancies(fits, case))
    judge("abridged groups", found, e0, 0.045)


def speed() -> None:
    peer, years, rng = trial("mortality"), np.arange(1964, 2014), np.random.default_rng(SEED)
    table = np.stack([schedule("UK", year, "male") for year in years], axis=1)
    for size in SURFACE:
        case = Thinned.of(table, size / table[1].sum(axis=1, keepdims=True), rng)
        d, e = case.deaths, case.exposure
        works = {
            "a surface": (
                lambda d=d, e=e: graduate_mortality(as_schedules(d, e), years=years),
                lambda d=d, e=e: peer.surface(d, e, AGES),
                1,
            ),
            "Whittaker's": (
                lambda d=d, e=e: whittaker_surface(d[:, 1:], e[:, 1:], lambda: None),
                lambda d=d, e=e: peer.wh2d(d[:, 1:], e[:, 1:]),
                1,
            ),
            "50 schedules": (
                lambda d=d, e=e: graduate_mortality(as_schedules(d, e)),
                lambda d=d, e=e: [peer.schedule(*one, AGES) for one in zip(d, e, strict=True)],
                3,
            ),
        }
        for name, (ours, theirs, times) in works.items():
            seconds, peers = best_time(ours, 2), best_time(theirs, 2)
            verdict(
                f"{name} at {size:,}",
                f"{seconds:.2f} s against {peers:.2f} s",
                f"{times} times as fast",
                times * seconds <= peers,
            )


def country() -> None:
    rng, years, times = np.random.default_rng(0), np.arange(1994, 2014), []
    table = np.stack([schedule("UK", year, "male") for year in years], axis=1)
    for count in (100, 300):
        exposure = (table[1] * rng.uniform(1e-4, 1e-3, (count, 1, 1))).round(1)
        deaths = rng.poisson(exposure * table[0] / table[1] * rng.lognormal(0, 0.08, (count, 1, 1)))
        places = np.indices(deaths.shape).reshape(3, -1).T + np.array([1, years[0], 0])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "country.csv"
            cells = np.c_[places, deaths.ravel(), exposure.ravel()]
            np.savetxt(
                path, cells, "%.6g", ",", header="region,year,age,deaths,exposure", comments=""
            )
            seconds, memory, status = run_program(
                "glid", "lifetable", path, "--pool", "region,year"
            )
        times.append(seconds)
    measured = f"{times[1]:.1f} s, {times[1] / times[0]:.1f} times that of 100; {memory:.0f} MB"
    met = memory < 1000 and times[1] < 3.6 * times[0] and not status
    verdict("life tables of 300 regions by 20 years", measured, "linear, under 1 GB", met)


if __name__ == "__main__":
    alone(mortality.REPORTED)
    alone(mortality.KEPT_ASIDE)
    for part in (surfaces, counties, groups, speed, country):
        part()
