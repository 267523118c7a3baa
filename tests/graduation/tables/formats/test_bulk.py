"""Long plain files are split in bulk, and read just as they are line by line."""

import csv

import numpy as np
import pytest

from graduation.errors import InputError
from graduation.tables.formats import body, delimited
from graduation.tables.formats.bulk import split_plain
from graduation.tables.formats.opening import open_table
from graduation.tables.request import TableRequest

LABELS = ["a", "Älvsbyn", " north ", "a label of more than sixteen letters", "a label of more", ""]


@pytest.mark.parametrize("seed", range(5))
def test_cells_are_those_of_the_csv_module(seed):
    rng = np.random.default_rng(seed)
    lines = [";".join(rng.choice(LABELS, 3)) for _ in range(200)]
    columns = split_plain([*lines, ["x;y", 'a;"b";c', "a;b;c;d", "", "x"][seed], *lines], ";", 3)
    expected = zip(*csv.reader(lines, delimiter=";"), strict=True)
    for (texts, places), cells in zip(columns, expected, strict=True):
        assert texts == list(dict.fromkeys(cells))
        assert tuple(texts[place] for place in places) == cells


@pytest.mark.parametrize(
    "odd",
    [
        "",
        "# a comment",
        '"two\nlines",5,1.5',
        "a,NA,2",
        "a,7",
        "a,1,2,3",
        "region,age,rate",
        "Source: an office,,",
        '"open,1,2',
        "b" * 200 + ",1,2",
    ],
)
@pytest.mark.parametrize("place", [1100, 2000])
def test_an_odd_line_is_treated_alike(tmp_path, monkeypatch, odd, place):
    rng, path = np.random.default_rng(0), tmp_path / "long.csv"
    lines = [f"{rng.choice(LABELS[:5])},{n % 50}, {rng.random():.3f}" for n in range(2000)]
    lines.insert(place, odd)
    path.write_text("\n".join(["A title", "region,age,rate", *lines, ""]), encoding="utf-8")

    def read():
        notes = []
        try:
            table = open_table(
                str(path), TableRequest((str(path),)), notes, lambda rows: None, None
            )
        except InputError as error:
            return str(error)
        cells = [(column.name, column.texts[column.codes].tolist()) for column in table.columns]
        return cells, table.lines.tolist(), table.footer, notes

    monkeypatch.setattr(delimited, "_BATCH_LETTERS", 1000)
    monkeypatch.setattr(body, "_MOST_LOOKED_UP", 100)
    in_bulk = read()
    monkeypatch.setattr(delimited, "_PLAIN_SEPARATORS", ())
    assert in_bulk == read()
