"""Tables in Python are those of the commands."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import graduation
from graduation import InputError, fit_schedules, graduate_mortality, life_table, read_table
from tests.support import SAMPLES, run_json

DENMARK, ALVSBYN = SAMPLES / "denmark_mortality.csv", SAMPLES / "alvsbyn_fertility.csv"


def test_fits_and_life_tables_are_the_commands():
    table = read_table(ALVSBYN, subject="fertility", where={"year": [2010, 2011]})
    fits = run_json("minsys", "fit", ALVSBYN, "--where", "year=2010,2011")
    assert list(table.groups) == [fit["group"] for fit in fits]
    assert_allclose(fit_schedules(table.schedules).total, [fit["total_fertility"] for fit in fits])
    deaths = read_table(DENMARK, subject="mortality", where={"sex": "male"}, sum_over="year")
    (record,) = run_json("glid", "lifetable", DENMARK, "--where", "sex=male", "--sum-over", "year")
    ours = life_table(graduate_mortality(deaths.schedules), sex="male")
    assert_allclose(ours.ex, [row["ex"] for row in record["table"]])


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: [frame],
        lambda frame: [frame.sample(frac=1, random_state=0)],
        lambda frame: [frame.set_index(["year", "age"])],
        lambda frame: [frame.drop(columns="exposure"), frame.drop(columns="births")],
    ],
)
def test_a_data_frame_is_read_as_its_file(reshape):
    frame = pd.read_csv(ALVSBYN)
    table = read_table(*reshape(frame), subject="fertility")
    assert table.schedules == read_table(ALVSBYN, subject="fertility").schedules
    assert_allclose(table.events, frame.pivot(index="year", columns="age", values="births"))
    assert pd.DataFrame(table.to_dict()).exposure.tolist() == frame.exposure.tolist()


def test_a_series_with_dates_and_three_decimals():
    values = pd.Series([1.234, 2.345, np.nan, 4.567], pd.date_range("2020", periods=4, freq="MS"))
    table = read_table(values.rename("sales"))
    assert_allclose([table.x, table.y[0]], [2020 + np.arange(4) / 12, values])


def test_doubts_are_warnings_and_mistakes_are_errors():
    frame = pd.read_csv(ALVSBYN)
    frame.loc[3, "exposure"] = -5
    with pytest.warns(UserWarning, match="negative"):
        table = read_table(frame, subject="fertility")
    assert np.isnan(table.y[0]).all() and np.isfinite(table.y[1]).all()
    with pytest.raises(InputError, match="deaths"):
        read_table(DENMARK, subject="fertility")
    with pytest.raises(InputError, match="DataFrame"):
        read_table([1, 2, 3])
    with pytest.raises(TypeError, match="shet"):
        read_table(DENMARK, shet="a")


def test_absent_ages_are_gaps_and_listed_labels_are_literal():
    frame = pd.DataFrame({"age": [1, 2, 3, 6, 7] * 3, "place": np.repeat(["A", "B", "A,B"], 5)})
    table = read_table(frame.assign(y=np.arange(15.0) ** 2), where={"place": ["A", "B"]})
    assert [group["place"] for group in table.groups] == ["A", "B"]
    assert_allclose([table.x, table.y[0]], [range(1, 8), [0, 1, 4, np.nan, np.nan, 9, 16]])
    with pytest.warns(UserWarning, match="not evenly spaced"):
        read_table(pd.Series([3.0, 1, 4, 1], pd.Index([0, 1, 2.5, 7], name="x")))


@pytest.mark.parametrize(
    "function",
    [
        lambda one, other: graduation.graduate(events=one, exposure=other),
        lambda one, other: graduation.Schedules.of(range(20, 40), events=one, exposure=other),
        lambda one, other: graduation.fit_1974(range(20, 40), one / 100, other),
    ],
)
def test_series_in_different_orders_are_not_paired(function):
    births = pd.Series(np.arange(1.0, 21), index=range(20, 40))
    function(births, (100 * births).reset_index(drop=True))
    with pytest.raises(InputError, match="different orders"):
        function(births, 100 * births[::-1])
