"""`minsys` alone at a terminal."""

import shlex
import shutil
import time

from tests.support import SAMPLES, Terminal, run, run_json

TABLE = SAMPLES / "alvsbyn_fertility.csv"


def converse(folder, *replies, status=0):
    """The screen after these replies, and the arguments of the command that ends it."""
    with Terminal("minsys", cwd=folder, columns=160) as terminal:
        for count, reply in enumerate(replies):
            wait_for_prompt(terminal, count)
            terminal.send(reply + "\r")
        assert terminal.finish() == status
        program, *arguments = shlex.split(terminal.text.splitlines()[-1])
        assert program == "minsys"
        return terminal.text, arguments


def wait_for_prompt(terminal, answered):
    deadline = time.monotonic() + 120
    while terminal.text.count("\n>") <= answered:
        assert terminal._read() and time.monotonic() < deadline, terminal.text


def total_line(text):
    return next(line for line in text.splitlines() if line.startswith("Total fertility")).split()


def test_the_printed_command_repeats_the_fit(tmp_path):
    name = "Älvsbyn's $rates.csv"
    shutil.copy(TABLE, tmp_path / name)
    years = ["year=1800", "year=2010..2012", "year=2010"]
    text, arguments = converse(tmp_path, name, *years, "be", "gam", "chi2")
    for shown in ("19 schedules", "15 to 49", "could be several choices", "95% band"):
        assert shown in text
    assert total_line(run("minsys", *arguments, cwd=tmp_path).stdout) == total_line(text)
    (fit,) = run_json("minsys", *arguments, cwd=tmp_path)
    assert (fit["curve"], fit["method"], fit["group"]["year"]) == ("gamma", "chi2", "2010")


def test_a_bad_file_is_asked_again_and_enter_takes_the_defaults(tmp_path):
    (tmp_path / "letter.txt").write_text("Dear reader\n")
    bad = ["?", "", "absent.csv", "letter.txt", "-", "a --nonsense"]
    text, arguments = converse(tmp_path, *bad, str(TABLE), "", "", "", "")
    assert "Tab completes names" in " ".join(text.split())
    assert text.count("error: ") == 5
    assert arguments == ["fit", str(TABLE), "--curve", "hadwiger", "--method", "poisson", "--plot"]


def test_pooling_asks_for_no_method(tmp_path):
    text, arguments = converse(tmp_path, str(TABLE), "", "pool", "")
    assert "pooled over year" in text
    assert arguments[2:] == ["--pool", "year", "--curve", "hadwiger", "--plot"]


def test_a_failed_fit_still_ends_with_its_command(tmp_path):
    (tmp_path / "few.csv").write_text("mother,rate\n20,0.1\n21,0.2\n")
    text, arguments = converse(tmp_path, "few.csv --x mother", "", status=1)
    assert "fewer usable points" in text
    assert arguments == ["fit", "few.csv", "--x", "mother", "--curve", "hadwiger", "--plot"]
