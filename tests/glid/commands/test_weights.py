"""glid weights, as users run it."""

from tests.glid.legacy.test_dialogue import FRI, FST
from tests.support import SAMPLES, Terminal, run, run_json


def test_the_command_gives_the_same_tables():
    settings = "weights", "-a", 3, "-G", 2, "-z", 1, "-m", 50
    assert run("glid", *settings).stdout == FRI
    assert run("glid", *settings, "--main", SAMPLES / "RC.DAT").stdout == FST
    result = run_json("glid", *settings)
    assert [result[key] for key in ("a", "G", "z", "m")] == [3, 2, 1, 50]
    assert result["trace"] == 9.037141781582308
    rows = run("glid", *settings, "--csv").stdout.splitlines()[1:]
    assert [[float(cell) for cell in row.split(",")] for row in rows] == result["table"]
    shown = run("glid", *settings, "--properties", "--plot").stdout
    assert all(word in shown for word in ("roughness", "gain", "phase"))


def test_an_inexact_main_is_warned_of():
    done = run("glid", "weights", "-G", 4, "-z", 3, "--main", "spencer15")
    assert "only up to degree 3" in done.stderr


def test_a_table_too_wide_for_the_terminal_continues_below():
    command = ("glid", "weights", "-a", 12, "-G", 3, "-z", 3, "-m", 99)
    first_row = run(*command).stdout.splitlines()[0].split()
    with Terminal(*command) as terminal:
        assert terminal.finish() == 0
        rows = [line.split() for line in terminal.text.splitlines()]
    assert [cell for row in rows if row[:1] == ["1"] for cell in row[1:]] == first_row
