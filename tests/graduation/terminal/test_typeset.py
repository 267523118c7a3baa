"""How report blocks are set."""

from graduation.terminal.report import Grid, aligned, number
from graduation.terminal.typeset import Page, typeset


def lines(block, width=30, fitted=True):
    (result,) = typeset([block], Page(width, fitted, unicode=False))
    return ["".join(text for text, _ in line) for line in result]


def test_a_wide_table_continues_below_with_its_key():
    grid = Grid(["age", "observed", "graduated", "standard\nerror"], [["15", "1.5", "1.25", "0.1"]])
    assert lines(grid) == [
        "",
        "age  observed  graduated",
        "------------------------",
        " 15       1.5       1.25",
        "",
        "     standard",
        "age     error",
        "-------------",
        " 15       0.1",
    ]
    assert lines(grid, fitted=False)[-1] == " 15       1.5       1.25       0.1"


def test_a_last_column_of_prose_is_wrapped():
    grid = Grid(["no", "why"], [["1", "the rates rise to the very last age"]], left=[1])
    assert lines(grid)[2:] == [" 1  the rates rise to the very", "    last age"]


def test_wide_and_hostile_labels_keep_the_columns_in_line():
    grid = Grid(["place", "n"], [["東京", "1"], ["a\tb", "2"]], left=[0])
    assert lines(grid)[2:] == ["東京   1", "a\\tb   2"]


def test_numbers():
    assert [number(v, 4) for v in (1.5, 1234.0, 1e-7, -0.0, None)] == [
        "1.500", "1234", "1.000e-07", "0.000", "-",
    ]  # fmt: skip
    assert aligned([0.0123456, 0.2, -1e-12, float("nan")], 3) == ["0.0123", "0.2000", "0.0000", "-"]
