"""The files that users keep: how each is written, and what is computed from it."""

import numpy as np

from tests.support import SAMPLES, run, run_json

_FERTILITY = SAMPLES / "alvsbyn_fertility.csv"
_SMOOTH = ("glid", "smooth", SAMPLES / "spencer_1904.csv", "--weights-file")
_READERS = {
    "FRI2107.50": ((*_SMOOTH, "FRI2107.50"), "graduated"),
    "FST2107.KFF": ((*_SMOOTH, "FST2107.KFF"), "graduated"),
    "punched.deck": (("minsys", "run", "punched.deck"), "fitted"),
    "punched.tape": (("minsys", "run", "tape.deck", "--tape", "punched.tape"), "fitted"),
    "airline.state": (("glid", "arima", "--state", "airline.state", "--forecast", 14), "upper"),
}
READ = list(_READERS)
# A state holds estimates, whose last digits may differ from one machine to another.
SAME_BYTES = [*READ[:4], "tape.deck"]


def write_all(folder):
    run("glid", stdin="3\n2\n1\n50\nNO\n", cwd=folder)
    run("glid", stdin=f"3\n2\n1\n50\nYES\n{SAMPLES / 'RC.DAT'}\n", cwd=folder)
    years = ("--where", "year=2006..2008")
    run("minsys", "punch", _FERTILITY, *years, "-o", "punched.deck", cwd=folder)
    run(
        "minsys",
        "punch",
        _FERTILITY,
        *years,
        "--tape",
        "punched.tape",
        "-o",
        "tape.deck",
        cwd=folder,
    )
    model = ("--log", "--order", "1,1,1", "--seasonal", "1,1,1,12", "--constant")
    run(
        "glid",
        "arima",
        SAMPLES / "airline.csv",
        *model,
        "--save-state",
        "airline.state",
        cwd=folder,
    )


def numbers_from(folder, name):
    command, key = _READERS[name]
    found = run_json(*command, cwd=folder)
    records = found if isinstance(found, list) else [found]
    rows = [row for record in records for row in record.get("table") or record["forecast"]]
    return np.array([row[key] for row in rows], dtype=float).round(9).tolist()
