"""Record what this release promises: `python -m tests.contract.record NAME`.

The folder NAME is made beside this file. Add one for each release, and change none.
"""

import json
import sys
from pathlib import Path

from tests.contract import stored
from tests.contract.api_facts import api_facts
from tests.contract.command_facts import FAILURES, RUNS, flag_facts, run_facts


def record(folder):
    folder.mkdir()
    runs = (fact for line in RUNS + FAILURES for fact in run_facts(line))
    for name, facts in (("api", api_facts()), ("flags", flag_facts()), ("runs", runs)):
        (folder / f"{name}.txt").write_text("".join(f"{fact}\n" for fact in sorted(set(facts))))
    stored.write_all(folder)
    numbers = (f'"{name}": {json.dumps(stored.numbers_from(folder, name))}' for name in stored.READ)
    (folder / "numbers.json").write_text("{\n" + ",\n".join(numbers) + "\n}\n")


if __name__ == "__main__":
    record(Path(__file__).parent / sys.argv[1])
