"""`glid smooth` on 420 life tables, beside the first release in the same run."""

import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path

from benchmarks.measure import shared, verdict

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "e94bbe4"
ROUNDS = 4


def unpack_release(folder: Path) -> None:
    """Without git or the commit, the benchmark is skipped."""
    command = ["git", "archive", RELEASE, "glid", "graduation"]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"skipped: needs git and the first release, commit {RELEASE}")
        sys.exit(0)
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def seconds(source: Path, bytecode: str, *arguments: object) -> tuple[float, float]:
    """Wall and CPU time of the whole command from `source`, with bytecode kept as for a user."""
    settings = {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": bytecode}
    settings |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": "", "OPENBLAS_NUM_THREADS": "1"}
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "glid", "smooth", *map(str, arguments)],
        cwd=source,
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return time.perf_counter() - started, used


def main() -> None:
    arguments = shared("real/mortality_sweden_counties.csv"), "--method", "best", "--csv"
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(Path(folder))
        # Taking turns spreads other load over both; the least time is the least disturbed.
        rounds = [
            [seconds(source, f"{folder}/bytecode", *arguments) for source in (ROOT, Path(folder))]
            for _ in range(ROUNDS)
        ]
    (ours, our_cpu), (peer, peer_cpu) = map(min, zip(*rounds, strict=True))
    verdict(
        "420 series of 101 ages, best, CSV",
        f"{ours:.1f} s against {peer:.1f} s, {peer / ours:.2f} times as fast on {os.cpu_count()} "
        f"cores; {peer_cpu / our_cpu:.2f} times by CPU time",
        "three times as fast as the first release",
        peer >= 3 * ours,
    )


if __name__ == "__main__":
    main()
